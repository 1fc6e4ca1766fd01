"""The Keep brush takes a finished correction off its strokes, and off the object or the shadow under each.

It needs no new search, and changes nothing elsewhere.
"""

from __future__ import annotations

import cv2
import numpy as np

from srh.harmonization.regions import POSSIBLE, SURE
from srh.imaging.arrays import Array
from srh.imaging.filters import blur, ramp
from srh.imaging.masks import connected_to, dilate, distance_to, remove_specks
from srh.model.channels import Hints
from srh.model.predict import Features
from srh.render.correction import Correction
from srh.render.solution import Solution

_AROUND = 24  # cells of selection that the model is shown around the shadow and the strokes
_SEARCH = 16  # cells beyond the model's outline of an object, within which its real edge is sought


def apply_keep(correction: Correction) -> Correction:
    areas = [int(np.count_nonzero(it.scene.region)) for it in correction.solutions]

    def fade(solution: Solution) -> Solution:
        keep = correction.originals.stroked(correction.originals.keep, solution.grid) & solution.scene.opaque
        if not keep.any():
            return solution
        main = int(np.count_nonzero(solution.scene.region)) > 0.6 * sum(areas)
        return solution.faded(1 - _kept_weight(solution.scene.photo, solution.repair.shadow, keep, main))

    return correction.each(fade)


def _kept_weight(photo: Array, shadow: Array, keep: Array, main: bool) -> Array:
    """A (rows, cols) weight that is 1 on the mask `keep`, and on the object or the separate shadow under each stroke.

    In the `main` crop, which holds most of the shadow, the largest shadow is what the user came to remove, so a stray
    stroke does not keep it.
    """
    features, selection, none = Features.of(photo), dilate(keep | (shadow > 0.5), _AROUND), np.zeros_like(keep)
    plain, steered = (features.predict(photo, Hints(selection, none, strokes)) for strokes in (none, keep))
    objects = connected_to((steered.subject > SURE) & (steered.shadow < POSSIBLE), dilate(keep, 4))
    if objects.any():
        ground = ~dilate(objects | keep, _SEARCH) | (steered.shadow > SURE)
        objects = _out_to_edges(photo, objects, ground)
    shadows = np.maximum(shadow, plain.shadow) > POSSIBLE
    if main or (objects & keep).any():
        shadows &= ~remove_specks(shadows, 1, 0)
    shadows = connected_to(shadows, keep) | connected_to(plain.shadow - steered.shadow > SURE, keep)
    return ramp(distance_to(dilate(keep | shadows, 2) | objects), 4, 1)


def _out_to_edges(photo: Array, objects: Array, ground: Array) -> Array:
    """Grows the mask `objects` to the strongest edge between it and the mask `ground`, by a watershed (Meyer, 1992)."""
    markers = np.where(objects, 2, ground).astype(np.int32)
    cv2.watershed(cv2.convertScaleAbs(blur(photo, 1), alpha=255), markers)
    return objects | (markers == 2)
