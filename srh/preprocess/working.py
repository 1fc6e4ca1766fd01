"""The caller's pictures and masks on a working grid."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import cv2
import numpy as np

from srh.errors import NoLitGroundError
from srh.imaging.arrays import Array
from srh.imaging.grid import Grid, Window, around
from srh.preprocess.originals import NEARLY_ALL, Originals
from srh.preprocess.scene import Scene

NO_LIT_AREA = "No lit area is left to learn from, so leave some lit ground unchanged beside the shadow."
_NO_SAMPLES = "The area marked for lit samples is empty or lies in the shadow, so mark some lit ground."

_ROUNDING = 0.002  # half a level of 8 bits


@dataclass(frozen=True)
class Working:
    """`Originals` on a grid. Pictures are (rows, cols, 3) float32 sRGB, and masks are (rows, cols) bool."""

    grid: Grid
    photo: Array
    removal: Array  # in Remove Shadow, the photo again
    centres: tuple[Array, Array]  # the middle pixel of each cell, in the photo and in the removal
    opaque: Array
    chosen: Array  # inside the caller's selection or mask
    allowed: Array  # may be learnt from
    mark: Array  # under the Shadow strokes
    picked: Array  # under those and under the clicks, which choose the shadows when nothing is selected
    uncovered: Array  # not reached by a removal that was reframed
    marked_source: bool  # the caller said what may be learnt from
    all_chosen: bool  # the caller selected nothing, or everything

    @classmethod
    def of(cls, originals: Originals, grid: Grid) -> Working:
        photo = grid.reduce(originals.photo)
        removal = photo if originals.removal is originals.photo else grid.reduce(originals.removal)
        opaque = photo.alpha > 0
        chosen = opaque if originals.mask is None else opaque & (grid.coverage(originals.mask) > 0)
        all_chosen = bool(np.count_nonzero(chosen) > NEARLY_ALL * np.count_nonzero(opaque))
        mark = opaque & originals.stroked(originals.mark, grid)
        return cls(
            grid,
            photo.means,
            removal.means,
            (photo.centres, removal.centres),
            opaque,
            chosen,
            allowed=opaque if originals.source is None else opaque & (grid.coverage(originals.source) >= 0.5),
            mark=mark,
            picked=mark | opaque & originals.stroked(originals.picked, grid),
            uncovered=opaque & originals.stroked(originals.uncovered, grid),
            marked_source=originals.source is not None,
            all_chosen=all_chosen,
        )

    @cached_property
    def differs(self) -> Array:
        """The mask of where the two pictures are not equal to within rounding."""
        return cv2.inRange(cv2.absdiff(*self.centres), (0, 0, 0), (_ROUNDING,) * 3) == 0

    def with_strokes(self, region: Array) -> Array:
        """The mask of all that a run on `region` must see: that, the Shadow strokes and the marked lit ground."""
        return region | self.mark | self.allowed & self.marked_source

    def cells_of(self, grid: Grid) -> Window:
        """The cells that a grid with cells of the same size shares with this one, without any transparent border."""
        top, left, *_ = grid.window.seen_from(self.grid.window)
        cells = Window(top // grid.cell, left // grid.cell, *grid.shape).widened(0, self.grid.shape)
        opaque = around(self.opaque[cells.slices], 0)
        return opaque.placed_in(cells) if min(opaque.rows, opaque.cols) > 1 else cells

    def cut(self, cells: Window) -> Working:
        box, names = cells.slices, ("photo", "removal", "opaque", "chosen", "allowed", "mark", "picked", "uncovered")
        parts: dict[str, Any] = {name: np.ascontiguousarray(getattr(self, name)[box]) for name in names}
        return replace(self, grid=self.grid.part(cells), centres=(self.centres[0][box], self.centres[1][box]), **parts)

    def scene(self, region: Array, resampled: bool = False) -> Scene:
        """Raises NoLitGroundError if the mask `region` leaves no lit ground to learn from."""
        source = self.allowed & ~region
        if not source.any():
            raise NoLitGroundError(_NO_SAMPLES if self.marked_source else NO_LIT_AREA)
        grain = (self.centres[0] - self.photo, self.centres[1] - self.removal) if self.grid.cell > 1 else None
        return Scene(self.photo, self.removal, region & self.opaque, source, self.opaque, grain, resampled)
