"""Says where a result should be checked. A result with no such place is good."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import blur
from srh.imaging.grid import Grid, Window, around
from srh.imaging.masks import dilate, label

DOUBTFUL = 0.03  # the confidence below which a cell counts

_GAP = 12  # cells; doubts that are nearer than this are one place
_LEAST = 60.0  # a place's doubt, summed over its cells
_SPOT = 4  # cells over which doubt is averaged, so that no speck is taken for the worst of a place
_MOST_PLACES = 8


class Place(NamedTuple):
    window: Window  # in the picture's pixels
    worst: tuple[int, int]  # the (row, col) to look at. A place can be larger than a preview, and sound in its middle.

    @classmethod
    def whole(cls, window: Window) -> Place:
        top, left, rows, cols = window = Window(*map(int, window))
        return cls(window, (top + rows // 2, left + cols // 2))


def doubtful_places(maps: Iterable[tuple[Grid, Array]]) -> list[Place]:
    """The places of low confidence, the worst first. Each map is (rows, cols) in 0..1, and comes with its grid."""
    found = []
    for grid, confidence in maps:
        doubtful, smooth = confidence < DOUBTFUL, blur(confidence, _SPOT)
        count, labels = label(dilate(doubtful, _GAP / 2))
        doubts = np.bincount(labels[doubtful], 1 - confidence[doubtful], count)
        for index in np.flatnonzero(doubts >= _LEAST):
            box = around(doubtful & (labels == index), 0)
            row, col = divmod(int(smooth[box.slices].argmin()), box.cols)
            worst = grid.pixels_of(Window(row, col, 1, 1).placed_in(box))
            found.append((-doubts[index], Place(grid.pixels_of(box), worst[:2])))
    return [place for _, place in sorted(found)[:_MOST_PLACES]]
