"""The shade map: how much light each pixel lost, how much a removal gave back, and how sure that is."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from srh.imaging import blur, mixed, ramp, scaled
from srh.imaging.layout import Array
from srh.model.sight import Reading
from srh.shade.match.matching import Match

REACH = 20  # cells; texture and seam are mended no further than this from the shadow

_OUTLINE = 8  # cells; near the penumbra, light that varies faster than this belongs to the outline


@dataclass(frozen=True)
class ShadeMap:
    """Pictures are (rows, cols, 3) in log colour, and the other maps (rows, cols)."""

    photo: Array
    removal: Array  # less the photo, this is the light that was given back
    relit: Array  # less the photo, this is the light that was lost
    match: Match | None  # None where there is no umbra to measure
    reading: Reading
    painted: Array | float = 0.0  # 0..1: content that the photo does not have
    missed: Array | bool = False  # may be shadow that was asked for, and gets no light

    @property
    def region(self) -> Array:
        """Bool: the shadow, up to the middle of its penumbra."""
        return self.reading.shadow > 0.5

    def outline(self) -> Array:
        """The part of `relit` that only mends the shadow's outline."""
        if self.match is None:
            return np.zeros_like(self.relit)
        uneven = self.relit - self.removal - self.match.through_matte(self.relit - self.removal)
        near = ramp(self.match.penumbra.beyond, _OUTLINE, _OUTLINE / 2)
        return scaled(uneven - blur(uneven, _OUTLINE), near)

    def returned(self, share: Array) -> ShadeMap:
        """With a (rows, cols) share of each pixel handed back to the photo."""
        removal, relit = (mixed(logs, self.photo, share) for logs in (self.removal, self.relit))
        return replace(self, removal=removal, relit=relit)
