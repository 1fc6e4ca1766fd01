"""Holds the caller's pictures and masks, checked and at full size."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.grid import Grid, Window, around
from srh.imaging.threads import parallel_map
from srh.preprocess.crops import CONTEXT
from srh.preprocess.inputs import as_mask, as_picture, as_removal

NEARLY_ALL = 0.98  # a selection of this share of the picture counts as none

_SPREAD = 12  # cells by which the region may reach past what was changed or marked
_COMPARED_VALUES = 2**20  # in one go


@dataclass(frozen=True)
class Originals:
    """Pictures are (rows, cols, channels), both in the same form. Masks are (rows, cols), of any dtype."""

    photo: Array
    removal: Array
    mask: Array | None = None
    source: Array | None = None
    mark: Array | None = None
    keep: Array | None = None
    heal: Array | None = None
    picked: Array | None = None  # with nothing selected, it touches the shadows to remove
    uncovered: Array | None = None  # where a reframed removal does not reach
    limit: Array | None = None  # Harmonize's `mask`, by which the whole correction is faded
    focus: Window | None = None  # the only part to search, in whole cells of the picture's grid
    flat: bool = False  # the caller's photo had no channel axis

    @classmethod
    def for_harmonizing(cls, photo: Array, removal: Array, mask: Array | None = None) -> Originals:
        picture = as_picture(photo, "photo")
        mask = as_mask(mask, "mask", picture)
        aligned, uncovered = as_removal(removal, picture)
        return cls(picture, aligned, mask, uncovered=uncovered, limit=mask, flat=np.ndim(photo) == 2)

    @classmethod
    def for_removing(cls, photo: Array, selection: Array | None) -> Originals:
        picture = as_picture(photo, "photo")
        return cls(picture, picture, as_mask(selection, "selection", picture), flat=np.ndim(photo) == 2)

    @property
    def selects_all(self) -> bool:
        return self.mask is None or int(np.count_nonzero(self.mask)) > NEARLY_ALL * self.mask.size

    def with_masks(self, **given: Array | None) -> Originals:
        checked: dict[str, Any] = {name: as_mask(mask, name, self.photo) for name, mask in given.items()}
        return replace(self, **checked)

    @staticmethod
    def stroked(strokes: Array | None, grid: Grid) -> Array:
        """The bool mask of the cells that a full-size mask of strokes runs through."""
        return np.zeros(grid.shape, bool) if strokes is None else grid.coverage(strokes) > 0.25

    def working_grid(self) -> Grid:
        """The overview: the part of the whole picture's grid that lies around what was changed or marked."""
        grid = Grid.covering(*self.photo.shape[:2])
        marks = [mask[..., None] for mask in (self.mask, self.source, self.mark) if mask is not None]
        places = _differences(self.photo, self.removal, grid.cell), *map(_marked, marks)
        rows, cols = (np.concatenate(indices) // grid.cell for indices in zip(*places, strict=True))
        if not len(rows) or (self.mask is None and self.removal is self.photo):
            return grid
        corners = np.zeros(grid.shape, bool)
        corners[rows.min(), cols.min()] = corners[rows.max(), cols.max()] = True
        return grid.part(around(corners, CONTEXT + _SPREAD))


def _differences(photo: Array, removal: Array, cell: int) -> tuple[Array, Array]:
    """The rows and columns in which the pictures differ, judged as `Working.differs` does: by the cells' middles."""
    if removal is photo:
        return np.empty(0, int), np.empty(0, int)
    looked_at = np.minimum(np.arange(0, len(photo), cell) + cell // 2, len(photo) - 1)
    size = max(_COMPARED_VALUES // photo[0].size, 1)

    def compare(start: int) -> tuple[Array, Array]:
        some = looked_at[start : start + size]
        rows, cols = _marked(photo[some] != removal[some])
        return some[rows], cols

    rows, cols = zip(*parallel_map(compare, range(0, len(looked_at), size)), strict=True)
    return np.concatenate(rows), np.concatenate(cols)


def _marked(marks: Array) -> tuple[Array, Array]:
    """The rows and columns of (rows, cols, channels) that are not all zero."""
    lines = marks.reshape(len(marks), -1)
    return np.flatnonzero(lines.max(axis=1) > 0), np.flatnonzero(lines.max(axis=0) > 0) // marks.shape[2]
