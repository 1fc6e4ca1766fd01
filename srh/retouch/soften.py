"""The soft finish: a light shadow without an edge stays, deepest where it meets what casts it."""

from __future__ import annotations

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import blur, smoothstep
from srh.imaging.masks import distance_to
from srh.render.correction import Correction
from srh.render.solution import Solution

_AT_CONTACT, _AFAR = 0.8, 0.25  # the shares of the shadow that stay
_PENUMBRA, _CONTACT = 0.12, 0.25  # their widths, as shares of the side of a square of the shadow's area


def softened(correction: Correction) -> Correction:
    """Only the correction is faded, so nothing gets darker than it was."""

    def fade(solution: Solution) -> Solution:
        shadow, subject = solution.repair.shadow, solution.repair.subject
        return solution.faded(1 - soft_share(shadow > 0.5, (subject > 0.5) & (shadow < 0.5)))

    return correction.each(fade)


def soft_share(shadow: Array, things: Array) -> Array:
    """(rows, cols) in 0..1: the share of a shadow that stays, from the bool masks of it and of what casts it."""
    size = np.sqrt(np.count_nonzero(shadow) + 1)
    inside = smoothstep(blur(shadow | things, max(_PENUMBRA * size, 2)), 0.55, 1)
    near = np.exp(-blur(distance_to(things), 2) / np.float32(_CONTACT * size))
    return inside * (_AFAR + (_AT_CONTACT - _AFAR) * near)
