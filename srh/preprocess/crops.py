"""Divides the work on a large picture into crops, so that each shadow is solved at its own scale.

The model sees every crop at about the same size. A small or a thin shadow therefore needs a crop of its own. But the
model must also see whole objects, or it takes their markings for shadows, so a crop is no closer than it has to be.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import ramp
from srh.imaging.grid import Grid, Window, around
from srh.imaging.masks import distance_to

CONTEXT = 240  # cells that the model sees around the work

_LEAST_CONTEXT, _CONTEXT_SHARE = 80, 0.8  # in a close crop: cells, and the share of the work's side
_THIN_CONTEXT = 8  # Long, thin work gets at most this multiple of its points' mean distance from its edge.
_ENOUGH_CELLS = 50_000  # of area; work with this many cells needs no finer ones
_THIN = 0.04  # of a crop's side: work whose points lie closer than this to its edge, on average, is cut up
_CLOSER = 0.8  # a cut is made only if it leads to a crop with at most this share of the side
_PLANNED_CELLS = 9_000_000  # in all crops together, at most, while they are cut. This bounds their number.
_SOLVED_CELLS = 2_500_000  # Their cells are then enlarged until there are no more than this, which bounds the memory.
_FEATHER = 12  # cells of the overview, on each side of a cut


class Crop(NamedTuple):
    grid: Grid  # what is worked on: a part of the work, and its surroundings
    core: Window  # the pixels that this crop answers for. The cores of all crops tile the picture.
    feather: int  # pixels on each side of a core's border, over which two crops are blended

    def weight(self, grid: Grid) -> Array:
        """(rows, cols) on a grid: this crop's share of the result. The shares of all crops sum to 1."""
        starts = zip(grid.window[:2], grid.shape, strict=True)
        centres = (first + (np.arange(count) + 0.5) * grid.cell for first, count in starts)
        down, across = (
            ramp(np.minimum(pixels - core.start, core.stop - pixels), -self.feather, self.feather)
            for pixels, core in zip(centres, self.core.slices, strict=True)
        )
        return np.outer(down, across).astype(np.float32)


def single_crop(shape: tuple[int, ...], overview: Grid, work: Array) -> Grid:
    """The grid on which to solve the work in one piece. The arguments are those of `plan_crops`."""
    box = overview.pixels_of(around(work, 0))
    cell = math.ceil(overview.cell * math.sqrt(np.count_nonzero(work) / _ENOUGH_CELLS))
    close = _grid_around(box, shape, cell, _CONTEXT_SHARE * box.side)
    return close if 2 * close.cell <= overview.cell else overview.part(around(work, CONTEXT))


def plan_crops(shape: tuple[int, ...], overview: Grid, work: Array) -> list[Crop]:
    """Cuts the work at its widest gap, or in the middle if it is thin, and so on with each half (a k-d tree).

    Args:
        shape: the picture's rows and columns.
        overview: a coarse grid that holds all the work.
        work: the mask of what is selected or changed, on that grid.

    Returns:
        Two or more crops, or none if the work is best solved in one piece.
    """
    if Grid.covering(shape[0], shape[1]).cell == 1 or not work.any():
        return []
    depth = distance_to(~work)

    def divide(cells: Window, least_cell: int) -> list[Crop]:
        box = around(work[cells.slices], 0).placed_in(cells)
        pixels, width = overview.pixels_of(box), depth[box.slices][work[box.slices]].mean() * overview.cell
        grid = _grid_around(pixels, shape, least_cell, min(_CONTEXT_SHARE * pixels.side, _THIN_CONTEXT * width))
        thin = width < _THIN * grid.window.side
        halves = _halves(work, cells, box, through=thin and grid.cell > least_cell)
        crops = [crop for half in halves for crop in divide(half, least_cell)]
        if any(crop.grid.window.side <= _CLOSER * grid.window.side for crop in crops):
            return crops
        return [Crop(grid, _core(cells, overview, shape), _FEATHER * overview.cell)]

    plans = (divide(Window(0, 0, *work.shape), least_cell) for least_cell in itertools.count(1))
    crops = next(crops for crops in plans if _cells(crops) <= _PLANNED_CELLS)
    factor = max(math.sqrt(_cells(crops) / _SOLVED_CELLS), 1)
    crops = [crop._replace(grid=Grid(crop.grid.window, math.ceil(factor * crop.grid.cell))) for crop in crops]
    return crops if len(crops) > 1 else []


def _cells(crops: list[Crop]) -> int:
    return sum(math.prod(crop.grid.shape) for crop in crops)


def _grid_around(box: Window, shape: tuple[int, ...], cell: int, wanted: float) -> Grid:
    """The finest grid, from `cell` upwards, of the working size that holds a box and `wanted` pixels around it."""
    while True:
        context = np.clip(wanted / cell, _LEAST_CONTEXT, CONTEXT)
        window = box.widened(round(context) * cell, shape)
        if Grid.covering(window.rows, window.cols).cell <= cell:
            return Grid(window, cell)
        cell += 1


def _halves(work: Array, cells: Window, box: Window, through: bool) -> tuple[Window, ...]:
    """Cuts the window `cells`, whose work lies in `box`. Work without a gap is left whole, unless `through`."""
    gaps = []
    for axis in 0, 1:
        used = np.flatnonzero(work[box.slices].any(axis=1 - axis))
        gaps += [(after - before, axis, (before + after + 1) // 2) for before, after in itertools.pairwise(used)]
    width, axis, place = max(gaps, default=(0, 0, 0))
    if width <= _FEATHER:
        if not (through and max(box.rows, box.cols) > 4 * _FEATHER):
            return ()
        axis = int(box.cols > box.rows)
        place = box[2 + axis] // 2
    return cells.split(axis, int(box[axis] + place))


def _core(cells: Window, overview: Grid, shape: tuple[int, ...]) -> Window:
    """The cells as pixels. At the overview's border, the core goes on far enough for no feather to fall inside it."""
    far, bounds = 2 * max(shape), []
    for piece, first, count in zip(cells.slices, overview.window, overview.shape, strict=False):
        start, stop = (first + index * overview.cell for index in (piece.start, piece.stop))
        bounds.append((start - far * (piece.start == 0), stop + far * (piece.stop == count)))
    (top, bottom), (left, right) = bounds
    return Window(top, left, bottom - top, right - left)
