"""Harmonize, stage by stage."""

from __future__ import annotations

from functools import partial

import numpy as np

from srh.errors import NoLitGroundError, NothingToDoError
from srh.harmonization import auto
from srh.harmonization.lit_ground import find_restoration
from srh.harmonization.paper import as_published, difference_region
from srh.harmonization.prediction import predict_everything
from srh.harmonization.removal import find_patch, relight_removal
from srh.harmonization.repair import Repair
from srh.imaging.arrays import Array
from srh.imaging.grid import Grid
from srh.imaging.masks import dilate
from srh.imaging.progress import Progress, part
from srh.options import Options
from srh.pipeline.crops import solve_crops
from srh.pipeline.finishing import MAPPED, REDUCED, finished
from srh.pipeline.searching import Memo, searched
from srh.preprocess.changes import Changes, find_changes
from srh.preprocess.crops import plan_crops, single_crop
from srh.preprocess.originals import Originals
from srh.preprocess.scene import Scene
from srh.preprocess.working import NO_LIT_AREA, Working
from srh.render.correction import Correction
from srh.render.solution import Solution

_GLOBAL_EDIT = 0.05  # in sRGB; a mean change above this is no mere tint
_LASSO = 12  # cells around the edit that count as work, as they would in a selection. Otherwise most edits look thin.
_PAPER_MOST = 0.8  # of the picture; a larger difference region leaves the paper nothing to learn from


def plan_harmonize(
    photo: Array,
    removal: Array,
    mask: Array | None = None,
    source: Array | None = None,
    options: Options | None = None,
    progress: Progress | None = None,
    *,
    mark: Array | None = None,
    keep: Array | None = None,
    heal: Array | None = None,
    memo: Memo | None = None,
) -> Correction:
    """Raises NothingToDoError where there is no removal, and SRHError where the input cannot be worked on."""
    options, memo = options or Options(), memo or Memo()
    originals = memo.get("originals", partial(Originals.for_harmonizing, photo, removal, mask))
    originals = originals.with_masks(source=source, mark=mark, keep=keep, heal=heal)
    return finished(partial(searched, _search, originals, options, memo, progress), originals, options)


def _search(originals: Originals, options: Options, progress: Progress | None) -> Correction:
    overview = Working.of(originals, originals.working_grid())
    found = _changes(originals, overview)
    part(progress, 0, REDUCED)(1)

    def solve(grid: Grid, progress: Progress | None = None) -> Solution:
        working = overview if grid.cell == overview.grid.cell else Working.of(originals, grid)
        changes, cells = found if working is overview else _changes(originals, working), working.cells_of(grid)
        working, changes = working.cut(cells), changes.cut(cells.slices)
        if options.preset == "auto":
            scene, repair = _harmonize(working, changes, options, progress)
        else:
            scene = working.scene(_paper_region(working, changes) | working.mark)
            repair = as_published(scene, predict_everything(working).subject, options, part(progress, REDUCED, 1))
        return Solution.of(working.grid, scene, repair, originals.limit)

    if originals.focus:
        return Correction(originals, (solve(Grid(originals.focus, overview.grid.cell), progress),))
    # A tool's exposure and a marked source concern the whole picture, so those are solved in one piece.
    shape, work = originals.photo.shape, overview.with_strokes(found.changed)
    divisible = not (found.everywhere or overview.marked_source)
    crops = plan_crops(shape, overview.grid, dilate(work, _LASSO)) if divisible else []
    solutions = solve_crops(solve, crops, part(progress, REDUCED, 1))
    return Correction(originals, solutions or (solve(single_crop(shape, overview.grid, work), progress),))


def _harmonize(working: Working, changes: Changes, options: Options, progress: Progress | None) -> tuple[Scene, Repair]:
    relighting = relight_removal(working, changes, options.ranges)
    restoration = find_restoration(relighting, changes)
    scene = working.scene(relighting.region, changes.resampled)
    repair = auto.repair(scene, restoration.applied_to(relighting), options, part(progress, MAPPED, 1))
    exposure = changes.removal - working.removal if changes.everywhere else None
    return scene, restoration.added_to(repair, relighting.photo, exposure)


def plan_nothing(photo: Array, removal: Array) -> Correction:
    """The correction that leaves the removal as it is."""
    return Correction(Originals.for_harmonizing(photo, removal))


def _changes(originals: Originals, working: Working) -> Changes:
    if not working.chosen.any():
        raise NothingToDoError("Nothing visible is selected, so there is nothing to harmonize.")
    changes = find_changes(working.photo, working.removal, working.differs, working.opaque)
    if (changes.shadow & working.chosen).any():
        return changes
    if originals.mask is not None:
        patch = find_patch(working)
        return Changes.known(working.photo, working.removal, patch)
    if np.abs(working.removal - working.photo)[working.opaque].mean() > _GLOBAL_EDIT:
        raise NoLitGroundError(NO_LIT_AREA)
    likeness = "almost identical" if working.differs.any() else "identical"
    raise NothingToDoError(
        f"The removal is {likeness} to the photo, so remove the shadow on its layer first, "
        "or select the area to harmonize."
    )


def _paper_region(working: Working, changes: Changes) -> Array:
    region = difference_region(working.photo, working.removal) & working.opaque
    too_large = np.count_nonzero(region) >= _PAPER_MOST * np.count_nonzero(working.opaque)
    return changes.shadow if too_large or not (region & working.chosen).any() else region
