"""The steps that follow the search in both actions: the brushes and the finish."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from srh.errors import NothingToDoError
from srh.imaging.blas import single_threaded_blas
from srh.model.predict import feature_cache
from srh.options import Options
from srh.preprocess.originals import Originals
from srh.render.correction import Correction
from srh.render.solution import Solution
from srh.retouch.heal import healed
from srh.retouch.keep import apply_keep
from srh.retouch.lift import lifted
from srh.retouch.soften import softened
from srh.retouch.whiten import whitened

REDUCED, MAPPED = 0.2, 0.6  # the progress once the pictures are on the grid, and once the light is estimated


def finished(search: Callable[[], Correction], originals: Originals, options: Options) -> Correction:
    """Runs the search, and retouches its result. Heal and a white finish also apply without a shadow."""
    heals = originals.heal is not None and bool(originals.heal.any())
    with single_threaded_blas(), feature_cache():
        try:
            correction = apply_keep(search())
            correction = lifted(softened(correction) if options.finish == "soften" else correction)
            correction = _with_strokes_on_subject(correction)
        except NothingToDoError:
            if not (heals or options.whitens):
                raise
            correction = Correction(originals)
        correction = healed(correction, options) if heals else correction
        return whitened(correction, options) if options.whitens else correction


def _with_strokes_on_subject(correction: Correction) -> Correction:
    originals = correction.originals

    def stroked(solution: Solution) -> Solution:
        mark, keep = (originals.stroked(strokes, solution.grid) for strokes in (originals.mark, originals.keep))
        return solution.with_subject(np.maximum(solution.repair.subject * ~mark, keep))

    return correction.each(stroked)
