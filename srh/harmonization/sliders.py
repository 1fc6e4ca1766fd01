"""Splits a correction into the three parts that the sliders Colour, Texture and Edge scale.

Up to 100% a slider fades its part in. Twice that part would blow the shadow out, blur it, or draw its outline anew. So
beyond 100% each slider adds a bounded change of its own, which is computed only if it is wanted.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from srh.harmonization.fine_edges import detail_gains
from srh.harmonization.lost_detail import Patches
from srh.harmonization.relighting import Relighting
from srh.harmonization.repair import Change
from srh.harmonization.texture import Texture
from srh.imaging.arrays import Array, packed
from srh.imaging.contours import Contours
from srh.imaging.exponential import exp
from srh.imaging.filters import blur, multiply, multiply_add, ramp
from srh.imaging.log_colour import brightness, from_log
from srh.preprocess.scene import Scene

_OUTLINE = 8  # cells; near the penumbra, light that varies faster than this belongs to the Edge slider
_MOST_COLOUR = 0.09  # in sRGB: the most that Colour adds beyond 100%
_CONTRAST = 0.65, 1.5  # the least and the greatest factor on the contrast that Texture adds beyond 100%


def split(
    scene: Scene, relighting: Relighting, texture: Texture, result: Array, patches: Patches | None, ground: Array
) -> dict[str, Change]:
    """The way from the removal to `result`, in three steps. Only the weight `ground` gets more texture or edge."""
    smooth = relighting.relit - _outline_light(relighting)
    stages = [from_log(it) for it in (relighting.removal, smooth, smooth + texture.change, result)]
    colour, detail, edge = (Change(after - before) for before, after in pairwise(stages))
    final, own_gain = stages[-1], np.zeros_like(ground)
    if scene.grain is not None:
        relit, photo = brightness(relighting.relit), from_log(relighting.photo)
        own_gain, photo_gain = (exp(relit - brightness(it)) for it in (relighting.removal, relighting.photo))
        colour = Change(colour.shift, *detail_gains(colour.shift + edge.shift, stages[0], photo, own_gain - 1))
        detail = Change(detail.shift, own_gain * texture.own_grain, photo_gain * texture.photo_grain)
    if patches is not None:
        shift, own = from_log(result + patches.shift) - final, 1 - patches.outline - patches.blank
        colour, detail, edge = (
            Change(it.shift, it.own_detail * own, it.photo_detail * own) for it in (colour, detail, edge)
        )
        detail, edge = _with_patches(detail, shift, patches.blank), _with_patches(edge, shift, patches.outline)
        final = multiply_add(final, shift, 1 - own)
    colour = replace(colour, beyond=_colour_headroom(colour.shift))
    if relighting.match is None:
        return {"colour": colour, "texture": replace(detail, beyond=0.0), "edge": replace(edge, beyond=0.0)}
    # These maps are kept as long as the correction is, so they are held in half the bits.
    penumbra, more = relighting.match.penumbra, np.clip(texture.scale, *_CONTRAST) - 1
    maps = (
        final,
        more,
        more * own_gain * np.minimum(texture.scale, 1),
        penumbra.depth,
        ground * ramp(penumbra.beyond, 4, 1),
    )
    final, more, grain, depth, outline = (np.asarray(it, np.float16) for it in maps)
    return {
        "colour": colour,
        "texture": replace(detail, beyond=partial(_more_texture, final, more, grain)),
        "edge": replace(edge, beyond=partial(_more_edge, final, depth, outline)),
    }


def _outline_light(relighting: Relighting) -> Array:
    """The part of the correction, in log colour, that only mends the shadow's outline."""
    if relighting.match is None:
        return np.zeros_like(relighting.relit)
    light = relighting.relit - relighting.removal
    uneven = light - relighting.match.through_matte(light)
    return multiply(uneven - blur(uneven, _OUTLINE), ramp(relighting.match.penumbra.beyond, _OUTLINE, _OUTLINE / 2))


def _with_patches(change: Change, shift: Array, weight: Array) -> Change:
    """Adds the lit patches' detail, in place of the picture's own."""
    return Change(multiply_add(change.shift, shift, weight), change.own_detail - weight, change.photo_detail, weight)


def _colour_headroom(shift: Array) -> float:
    """The share of an sRGB shift that may be added again. A change of hue counts twice."""
    some = np.ascontiguousarray(shift[::4, ::4].reshape(-1, 3).T)
    size = np.abs(some).max(axis=0) + np.ptp(some, axis=0)
    return _MOST_COLOUR / max(float(np.average(size, weights=size + 1e-9)), _MOST_COLOUR)


def _more_texture(result: Array, more: Array, grain: Array) -> Change:
    """Adds the share `more` of the fine contrast of the sRGB `result`, and `grain` times the removal's."""
    colours = packed(result)
    return Change(multiply(colours - blur(colours, 2.5), np.broadcast_to(more, result.shape[:2])), packed(grain))


def _more_edge(result: Array, depth: Array, weight: Array) -> Change:
    """Erases every line of the sRGB `result` that follows the contours of `depth`, be it a halo or not."""
    colours = packed(result)
    lines = Contours.of(packed(depth)).mean(colours - blur(colours, _OUTLINE), weight > 0, 4, 1.5)
    return Change(multiply(lines, -weight))
