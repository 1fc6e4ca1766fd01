"""Estimates where the result may still be wrong: where no lit ground nearby resembles it, and where a change is risky.

The terms are summed into a score of doubt, and a logistic function turns that into the confidence.
"""

from __future__ import annotations

import cv2
import numpy as np

from srh.harmonization.penumbra import signed_distance
from srh.harmonization.relighting import Relighting
from srh.imaging.arrays import Array
from srh.imaging.density import kernel_density
from srh.imaging.filters import blur, downscale, extrapolate, ramp, upscale
from srh.imaging.log_colour import brightness, to_log
from srh.imaging.points import at, points_of, scatter

_BLOCK = 4  # cells; confidence is estimated on blocks of this side
_SAMPLES, _DISTANCE = 400, 160.0  # lit blocks that are compared, and the cells within which they count fully
_NEARBY = np.ones((5, 5), np.uint8)

# For two scales: the blur in blocks, how close a colour must be in log colour, and the weight in the score.
_SCALES = (0.7, (0.033, 0.018, 0.009), 0.6), (3.0, (0.024, 0.01, 0.004), 0.35)
_GAIN = 0.33  # the weight of the gain, which magnifies every fault
_OUTSIDE = 0.8  # of lying just outside the shadow, where missed shadow usually is
_MISSED = 0.6  # of being possible shadow that got no light
_ON_SUBJECT, _BESIDE_SUBJECT, _BESIDE_DARK = 0.8, 0.5, 1.2  # of a change in those places
# The usual value, and the weight of its logarithm, for the model's own error, the change, and the stages' share of it.
_ERROR, _CHANGE, _DISAGREEMENT = (0.04, 0.5), (0.7, 0.1), (0.06, 0.14)
_MIDPOINT, _STEEPNESS = 1.62, 2.4  # of the logistic function


def estimate_confidence(result: Array, relighting: Relighting, source: Array, touched: Array) -> Array:
    """A weight for the picture `result`. It is 1 outside the mask `touched`, except on shadow that was missed.

    `source` is the mask of the lit ground to compare with.
    """
    judged = touched | relighting.missed
    if not judged.any():
        return np.ones(touched.shape, np.float32)
    blocks, wanted = downscale(result, _BLOCK), downscale(judged, _BLOCK) > 0
    lit = downscale(source & (relighting.prediction.shadow < 0.2), _BLOCK)
    doubt = _novelty(blocks, wanted, lit >= lit.max()) + _risk(blocks, relighting)[wanted]
    confidence = np.ones(wanted.shape, np.float32)
    confidence[wanted] = 0.5 - 0.5 * np.tanh(_STEEPNESS / 2 * (doubt - _MIDPOINT))
    return np.where(judged, upscale(extrapolate(confidence, wanted), _BLOCK, touched.shape), 1)


def _novelty(blocks: Array, wanted: Array, lit: Array) -> Array:
    """For each block in the mask `wanted`: how rare its colour is among the blocks nearby in the mask `lit`."""
    points, samples, scale = points_of(wanted), scatter(lit, _SAMPLES), _BLOCK / _DISTANCE
    novelty = np.zeros(len(points))
    for sigma, widths, weight in _SCALES:
        colours = blur(blocks, sigma) / widths
        density = kernel_density(points * scale, colours[wanted], samples * scale, at(colours, samples))
        novelty += weight * np.log(1 - np.log(0.9 * density + 1e-4))
    return novelty


def _risk(blocks: Array, relighting: Relighting) -> Array:
    """For every block: the doubt that comes of how the result was made."""
    prediction, grey = relighting.prediction, brightness(blocks)
    relit, shadow, subject, error = (downscale(values, _BLOCK) for values in prediction)
    change = blur(np.abs(blocks - downscale(relighting.removal, _BLOCK)).sum(axis=2), 0.5) + 0.03
    disagreement = np.abs(blur(grey - brightness(to_log(relit)), 0.75)) + 0.02
    sizes = (np.minimum(blur(error, 2), 0.1), _ERROR), (change, _CHANGE), (disagreement, _DISAGREEMENT)
    risk = sum(weight * np.log(size / usual) for size, (usual, weight) in sizes)
    risk += _GAIN * (grey - brightness(downscale(relighting.photo, _BLOCK)))
    risk += _OUTSIDE * ramp(signed_distance(shadow > 0.5), 0, -1)
    risk += _MISSED * downscale(np.broadcast_to(relighting.missed, prediction.shadow.shape), _BLOCK)
    darkness = np.maximum(blur(grey, 8) - cv2.erode(grey, _NEARBY), 0)
    beside = (_BESIDE_DARK * darkness + _BESIDE_SUBJECT * cv2.dilate(subject, _NEARBY)) * (1.3 - shadow)
    return risk + (beside + _ON_SUBJECT * ramp(subject, 0.5, 0.9)) * ramp(change, 0.08, 0.2)
