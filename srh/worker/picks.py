"""Turns the designer's clicks on whole shadows into marks.

A click is a stroke of the brush "take" or "leave", with a point in each shadow that it affects. Clicks are not drawn
with the painted strokes, so that neither a Keep stroke nor the eraser can wipe one out.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from srh.harmonization.detection import Detections
from srh.imaging.arrays import Array
from srh.imaging.grid import Window
from srh.worker.landmarks import deepest
from srh.worker.strokes import Stroke, draw

_LARGEST_DAB = 6  # cells of radius


class Choice(NamedTuple):
    """The arrays hold one bool for each shadow label."""

    taken: Array  # the shadows to remove
    clicked: Array  # those of them that were clicked, and so need a dab
    dropped: list[int]  # the indices of Shadow strokes that lay on a shadow which was then left out
    paint: list[Stroke]  # the other strokes of the brushes
    empty: bool  # there is nothing to remove
    is_default: bool  # the clicks take just the clear shadows


def is_pick(stroke: Stroke) -> bool:
    return stroke[0] in ("take", "leave")


def choose(found: Detections, strokes: Sequence[Stroke]) -> Choice:
    clicked, paint = np.zeros_like(found.clear), {}
    for place, stroke in enumerate(strokes):
        if not is_pick(stroke):
            paint[place] = stroke
            continue
        cells = (np.array(stroke[2]) // found.grid.cell).clip(0, np.array(found.labels.shape) - 1)
        meant = [label for label in found.labels[tuple(cells.T)] if label]
        for earlier in [at for at in paint if paint[at][0] == "mark" and stroke[0] == "leave"]:
            wipes = [later for at, later in paint.items() if at > earlier and later[0] != "mark"]
            touched = _touched(found, [paint[earlier], *wipes])
            if touched[meant].any():
                clicked |= touched  # the others that it crossed stay in
                del paint[earlier]
        clicked[meant] = stroke[0] == "take"
    marked = _touched(found, list(paint.values()))
    taken = clicked | marked if marked.any() or any(map(is_pick, strokes)) else found.clear.copy()
    taken[0] = clicked[0] = False
    dropped = [place for place, stroke in enumerate(strokes) if place not in paint and not is_pick(stroke)]
    empty, is_default = not (taken.any() or marked.any()), clicked.any() and np.array_equal(clicked, found.clear)
    return Choice(taken, clicked, dropped, list(paint.values()), empty, bool(is_default))


def dabs(found: Detections, clicked: Array, keep: Array | None) -> Array | None:
    """A full-size mask with a dab deep inside each clicked shadow and clear of `keep`, or None if it is empty."""
    grid, mark = found.grid, None
    free = True if keep is None else grid.coverage(keep) == 0
    for label in np.flatnonzero(clicked):
        area = (found.labels == label) & free
        if area.any():
            mark = np.zeros(grid.window[2:], np.uint8) if mark is None else mark
            centre, depth = deepest(area)
            dab = cv2.circle(np.zeros(area.shape, np.uint8), centre[::-1], min(int(depth / 2), _LARGEST_DAB), 1, -1)
            for row, col in np.argwhere(dab):  # whole cells, so that the engine counts each
                mark[grid.pixels_of(Window(row, col, 1, 1)).slices] = 255
    return mark


def _touched(found: Detections, strokes: Sequence[Stroke]) -> Array:
    """Which labels the Shadow strokes touch. Label 0 stands for the area outside every shadow."""
    cell, touched = found.grid.cell, np.zeros_like(found.clear)
    reduced = [(brush, radius / cell, (np.array(points) // cell).tolist()) for brush, radius, points in strokes]
    mark = draw(reduced, "mark", found.labels.shape, None)
    if mark is not None:
        touched[found.labels[mark > 0]] = True
    return touched
