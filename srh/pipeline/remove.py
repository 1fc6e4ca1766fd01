"""Remove Shadow, stage by stage."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial

from srh.errors import NothingToDoError
from srh.harmonization import auto
from srh.harmonization.detection import Detections
from srh.harmonization.paper import relit_as_published
from srh.harmonization.prediction import survey
from srh.harmonization.selection import FirstPass, first_pass, relight_selection, selection_weight
from srh.imaging.arrays import Array
from srh.imaging.blas import single_threaded_blas
from srh.imaging.grid import Grid
from srh.imaging.progress import Progress, part
from srh.model.channels import Hints
from srh.options import Options
from srh.pipeline.crops import solve_crops
from srh.pipeline.finishing import MAPPED, REDUCED, finished
from srh.pipeline.searching import Memo, searched
from srh.preprocess.crops import plan_crops, single_crop
from srh.preprocess.originals import Originals
from srh.preprocess.working import Working
from srh.render.correction import Correction
from srh.render.solution import Solution
from srh.retouch.alpha_shadow import without_alpha_shadow
from srh.retouch.heal import healed


def plan_removal(
    photo: Array,
    selection: Array | None,
    source: Array | None = None,
    options: Options | None = None,
    progress: Progress | None = None,
    *,
    mark: Array | None = None,
    keep: Array | None = None,
    heal: Array | None = None,
    picked: Array | None = None,
    memo: Memo | None = None,
) -> Correction:
    """Like `plan_harmonize`. Raises NothingToDoError where there is no shadow.

    With no selection it removes the shadows that the mask `picked` touches, or else `mark`, or else the clear ones.
    """
    options, memo = options or Options(), memo or Memo()
    originals = memo.get("originals", partial(Originals.for_removing, photo, selection))
    originals = originals.with_masks(source=source, mark=mark, keep=keep, heal=heal)
    originals = replace(originals, picked=originals.mark if picked is None and originals.selects_all else picked)
    if cut_out := without_alpha_shadow(originals, options):
        return healed(cut_out, options) if originals.heal is not None and originals.heal.any() else cut_out
    return finished(partial(searched, _search, originals, options, memo, progress), originals, options)


def _search(originals: Originals, options: Options, progress: Progress | None) -> Correction:
    shape, overview = originals.photo.shape, Working.of(originals, originals.working_grid())
    if not overview.chosen.any():
        raise NothingToDoError("Nothing visible is selected, so draw a selection around the shadow first.")
    part(progress, 0, REDUCED)(1)
    work = overview.with_strokes(overview.chosen)
    grid = Grid(originals.focus, overview.grid.cell) if originals.focus else single_crop(shape, overview.grid, work)
    whole = _on_grid(originals, overview, grid)
    divisible = not (overview.marked_source or originals.focus)
    crops = plan_crops(shape, overview.grid, work) if divisible else []
    first = cache(lambda: first_pass(whole, may_zoom=divisible and whole.grid.cell == overview.grid.cell))
    if divisible and not crops and whole.grid.cell > 1:
        # A loose selection, or none, says nothing of the shadows' size. The model's first pass does.
        work = whole.grid.carried(first().close_selection, overview.grid)
        crops = plan_crops(shape, overview.grid, work)

    def solve(grid: Grid) -> Solution:
        working = _on_grid(originals, overview, grid)
        working = replace(working, chosen=working.chosen & overview.grid.carried(work, working.grid), all_chosen=False)
        return _solve(working, first_pass(working, may_zoom=False), options, None)

    if solutions := solve_crops(solve, crops, part(progress, REDUCED, 1)):
        return Correction(originals, solutions)
    return Correction(originals, (_solve(whole, first(), options, progress),))


def _on_grid(originals: Originals, overview: Working, grid: Grid) -> Working:
    """A crop's working copy. Only the overview can tell whether anything is selected."""
    working = overview if grid.cell == overview.grid.cell else Working.of(originals, grid)
    return replace(working.cut(working.cells_of(grid)), all_chosen=overview.all_chosen)


def _solve(working: Working, first: FirstPass, options: Options, progress: Progress | None) -> Solution:
    relighting = relight_selection(working, first, options)
    part(progress, REDUCED, MAPPED)(1)
    scene, preset = working.scene(relighting.region), auto.repair if options.preset == "auto" else relit_as_published
    repair = preset(scene, relighting, options, part(progress, MAPPED, 1))
    return Solution.of(working.grid, scene, repair.faded(selection_weight(first.selection, relighting)), None)


def find_shadows(photo: Array) -> Detections:
    """With no selection, `plan_removal` removes those that its `mark` touches, or with no mark the clear ones."""
    originals = Originals.for_removing(photo, None)
    with single_threaded_blas():
        working = Working.of(originals, originals.working_grid())
        if cut_out := without_alpha_shadow(originals, Options()):
            return Detections.of(cut_out.solutions[0].repair.shadow, working)
        return Detections.of(survey(working, Hints.of(working.opaque, working.mark))[1].shadow, working)
