"""Says where the result may still be wrong: where it looks like no lit ground nearby, and where much was changed."""

from __future__ import annotations

import numpy as np

from srh.imaging import blur, enlarge, fill, ramp, shrink
from srh.imaging.layout import Array
from srh.imaging.likeness import likeness
from srh.imaging.log_colour import brightness, to_log
from srh.imaging.points import at, points_of, scatter
from srh.imaging.threads import each
from srh.shade.penumbra import signed_distance
from srh.shade.shade_map import ShadeMap

_CELL = 4
_SAMPLES, _DISTANCE = 400, 200.0

# Each view of the result: its blur in cells, how close a colour must be, and the view's weight.
_VIEWS = (0.7, (0.033, 0.018, 0.009), 0.6), (3.0, (0.024, 0.01, 0.004), 0.35)
# The weights of the gain, which magnifies faults, of lying just outside the shadow, and of being a thing that changed.
_GAIN, _BEYOND, _THING = 0.33, 0.8, 1.2
# Each size's usual value, and the weight of its logarithm.
_ERROR, _CHANGE, _DISAGREEMENT = (0.03, 0.22), (0.7, 0.23), (0.06, 0.14)
_HALF_TRUSTED = 6.3  # the exponential of the weighted sum at which confidence is a half


def estimate_confidence(result: Array, shade: ShadeMap, lit: Array, touched: Array) -> Array:
    """(rows, cols) in 0..1, from the result in log colour."""
    if not touched.any():
        return np.ones(touched.shape, np.float32)
    cells, wanted = shrink(result, _CELL), shrink(touched, _CELL) > 0
    reading, points, scale = shade.reading, points_of(wanted), _CELL / _DISTANCE
    depth = _CELL * signed_distance(shrink(shade.region, _CELL) > 0.5)[wanted]
    # Shadow that the removal missed lies just outside its outline.
    doubt = _BEYOND * ramp(depth, 0, -_CELL)
    judges = shrink(lit & (reading.shadow < 0.2), _CELL)
    samples = scatter(judges >= judges.max(), _SAMPLES)

    def doubt_in(view: tuple[float, tuple[float, ...], float]) -> Array:
        sigma, widths, weight = view
        colours = blur(cells, sigma)
        density = likeness(points * scale, colours[wanted] / widths, samples * scale, at(colours, samples) / widths)
        return weight * np.log(1 - np.log(0.9 * density + 1e-4))

    doubt += sum(each(doubt_in, _VIEWS)) + _GAIN * brightness(cells - shrink(shade.photo, _CELL))[wanted]
    error, subject = (shrink(it, _CELL)[wanted] for it in (reading.error, reading.subject))
    change = blur(np.abs(cells - shrink(shade.removal, _CELL)).sum(axis=2), 0.5)[wanted] + 0.03
    from_model = np.abs(blur(brightness(cells - to_log(shrink(reading.relit, _CELL))), 0.75))[wanted] + 0.02
    for size, (usual, weight) in (np.minimum(error, 0.1), _ERROR), (change, _CHANGE), (from_model, _DISAGREEMENT):
        doubt += weight * np.log(size / usual)
    doubt += _THING * ramp(subject, 0.5, 0.9) * ramp(change, 0.08, 0.2)
    confidence = np.ones(wanted.shape, np.float32)
    confidence[wanted] = 1 / (1 + (np.exp(doubt) / _HALF_TRUSTED) ** 6)
    return np.where(touched, enlarge(fill(confidence, wanted), _CELL, touched.shape), 1)
