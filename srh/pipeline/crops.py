"""Runs an action on each crop of a picture."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from srh.errors import NoLitGroundError, NothingToDoError
from srh.imaging.grid import Grid
from srh.imaging.progress import Progress
from srh.imaging.threads import parallel_map
from srh.preprocess.crops import Crop
from srh.render.solution import Solution


def solve_crops(solve: Callable[[Grid], Solution], crops: list[Crop], progress: Progress) -> tuple[Solution, ...]:
    """Solves the crops side by side, and fades each to its own share. A crop with nothing to do is left out.

    The result is empty if a crop cannot be solved by itself, because it has no lit ground. The caller then solves the
    work in one piece.
    """

    def own_share(crop: Crop) -> Solution | None:
        with suppress(NothingToDoError):
            whole = solve(crop.grid)
            return whole.share(crop.weight(whole.grid))
        return None

    solutions: list[Solution | None] = []
    with suppress(NoLitGroundError):
        for solution in parallel_map(own_share, crops):
            solutions.append(solution)
            progress(len(solutions) / len(crops))
        return tuple(filter(None, solutions))
    return ()
