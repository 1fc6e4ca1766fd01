"""Runs an action's search, and runs it again for Shadow strokes on a shadow that it missed."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from srh.errors import NoLitGroundError, NothingToDoError
from srh.harmonization.regions import POSSIBLE
from srh.imaging.arrays import Array
from srh.imaging.filters import blur, ramp
from srh.imaging.grid import Grid, Window, around
from srh.imaging.log_colour import brightness, to_log
from srh.imaging.masks import connected_to, distance_to, lying_in
from srh.imaging.progress import Progress, part
from srh.model.channels import MARKED, Hints
from srh.model.predict import Features
from srh.options import Options
from srh.pipeline.recent import Recent
from srh.preprocess.originals import Originals
from srh.render.correction import Correction

Search = Callable[[Originals, Options, Progress | None], Correction]

_CONTEXT = 90  # cells around a missed shadow that its search sees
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

    def seeing(progress: Progress | None, mark: Array | None = None, focus: Window | None = None) -> Correction:
        return search(replace(originals, mark=mark, focus=focus), options, progress)

    def remembered(mark: Array | None, compute: Callable[[], Correction]) -> Correction:
        key = options, *map(_digest, (originals.source, originals.picked, mark))
        return replace(memo.get(key, compute), originals=originals)

    if originals.mark is None:
        return remembered(None, partial(seeing, progress))
    first, second = part(progress, 0, 0.6), part(progress, 0.6, 1)
    try:
        plain = remembered(None, partial(seeing, first))
    except NothingToDoError:
        return remembered(originals.mark, partial(seeing, second, originals.mark))
    grid = Grid.covering(*originals.photo.shape[:2])
    missed = lying_in(grid.coverage(originals.mark) > 0, plain.gather(grid, lambda it: it.repair.shadow) < POSSIBLE)
    if not missed.any():
        return plain
    mark, box = np.zeros(originals.mark.shape, originals.mark.dtype), grid.pixels_of(around(missed, 0))
    mark[box.slices] = originals.mark[box.slices] * grid.carried(missed, Grid(box, 1))
    return remembered(mark, partial(_with_missed, plain, partial(seeing, second, mark), grid, missed))


def _digest(mask: Array | None) -> int | None:
    return None if mask is None or not mask.any() else zlib.crc32(np.ascontiguousarray(mask).data)


def _with_missed(plain: Correction, search: Callable[[Window], Correction], whole: Grid, strokes: Array) -> Correction:
    """Searches around the shadow under the `strokes`, and blends that in as far as it is the brighter result."""
    photo, before = whole.reduce(plain.originals.photo).means, plain.reduced(whole, Options()).means
    relit = Features.of(photo).predict(before, Hints.of(np.full(whole.shape, MARKED), strokes)).relit
    cells = around(connected_to(_gain(before, relit) > _BRIGHTER, strokes) | strokes, _CONTEXT)
    grid = whole.part(cells)
    try:
        marked = search(grid.window)
    except (NothingToDoError, NoLitGroundError):
        return plain
    gain = _gain(before[cells.slices], marked.reduced(grid, Options()).means)
    weight = ramp(distance_to(connected_to(gain > _BRIGHTER, strokes[cells.slices])), *_FADE)
    beyond = ~grid.carried(np.ones(grid.shape, bool), whole)
    weight *= ramp(gain, -2 * _BRIGHTER, -_BRIGHTER) * ramp(distance_to(beyond)[cells.slices], *_FADE[::-1])
    kept = [it.share(1 - grid.carried(weight, it.grid)) for it in plain.solutions]
    added = [it.share(grid.carried(weight, it.grid)) for it in marked.solutions]
    return replace(plain, solutions=(*kept, *added)) if weight.any() else plain


def _gain(before: Array, after: Array) -> Array:
    """The smoothed rise in brightness between two sRGB pictures, in log colour."""
    return blur(brightness(to_log(after) - to_log(before)), 2)
