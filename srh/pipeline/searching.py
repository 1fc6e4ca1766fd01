"""Runs an action's search, and runs it again for Shadow strokes on a shadow that it missed."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from srh.errors import NothingToDoError
from srh.harmonization.regions import POSSIBLE
from srh.imaging.arrays import Array
from srh.imaging.filters import blur, ramp
from srh.imaging.grid import Grid
from srh.imaging.log_colour import brightness, to_log
from srh.imaging.masks import connected_to, distance_to, lying_in
from srh.imaging.progress import Progress, part
from srh.options import Options
from srh.pipeline.recent import Recent
from srh.preprocess.originals import Originals
from srh.render.correction import Correction

Search = Callable[[Originals, Options, Progress | None], Correction]

_BRIGHTER = 0.02  # in log colour: the least gain that counts as the stroke's doing
_FADE = 16, 4  # cells from that gain, between which the second search fades in


class Memo(Recent[Any]):
    """Keeps the checked pictures and their two searches, so that a stroke repeats only the work that it changes.

    It serves one set of pictures, with one selection.
    """

    def __init__(self) -> None:
        super().__init__(3)


def searched(
    search: Search, originals: Originals, options: Options, memo: Memo, progress: Progress | None
) -> Correction:
    """The first search does not see the Shadow strokes, so that they change nothing far from themselves."""

    def seeing(mark: Array | None, progress: Progress | None) -> Correction:
        key = options, *map(_digest, (originals.source, originals.picked, mark))
        found = memo.get(key, lambda: search(replace(originals, mark=mark), options, progress))
        return replace(found, originals=originals)

    if originals.mark is None:
        return seeing(None, progress)
    try:
        plain = seeing(None, part(progress, 0, 0.6))
    except NothingToDoError:
        return seeing(originals.mark, part(progress, 0.6, 1))
    grid = Grid.covering(*originals.photo.shape[:2])
    missed = lying_in(grid.coverage(originals.mark) > 0, plain.gather(grid, lambda it: it.repair.shadow) < POSSIBLE)
    if missed.any():
        with suppress(NothingToDoError):
            marked = seeing(originals.mark * grid.carried(missed, Grid(grid.window, 1)), part(progress, 0.6, 1))
            return _merged(plain, marked, grid, missed)
    return plain


def _digest(mask: Array | None) -> int | None:
    return None if mask is None or not mask.any() else zlib.crc32(np.ascontiguousarray(mask).data)


def _merged(plain: Correction, marked: Correction, grid: Grid, strokes: Array) -> Correction:
    """`marked` as far around the `strokes` as it is the brighter one, and `plain` elsewhere."""
    before, after = (brightness(to_log(it.reduced(grid, Options()).means)) for it in (plain, marked))
    gain = blur(after - before, 2)
    weight = ramp(distance_to(connected_to(gain > _BRIGHTER, strokes)), *_FADE) * ramp(gain, -2 * _BRIGHTER, -_BRIGHTER)
    if not weight.any():
        return plain
    kept = [it.share(1 - grid.carried(weight, it.grid)) for it in plain.solutions]
    added = [it.share(share) for it in marked.solutions if (share := grid.carried(weight, it.grid)).any()]
    return replace(plain, solutions=(*kept, *added))
