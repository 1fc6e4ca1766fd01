"""Restores the photo's own pixels on lit ground that a painted mask strayed onto, or that a tool resampled."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srh.harmonization.relighting import Relighting
from srh.harmonization.repair import Repair
from srh.imaging.arrays import Array
from srh.imaging.filters import blur, lerp, multiply, multiply_add, ramp
from srh.imaging.log_colour import VISIBILITY, brightness, from_log
from srh.imaging.masks import connected_to, dilate, distance_to, remove_specks
from srh.preprocess.changes import Changes

_REPLACED = 0.15  # in log colour; an edit this large, which the relighting does not undo, was made on purpose
_NEW_DETAIL = 0.01  # the same for detail that the photo does not have
_LIT = 0.2, 0.08  # probabilities of shadow, between which a pixel comes to count as lit
_RELIT = 0.06, 0.03  # in log colour; ground that a tool brightened by more than this keeps the tool's light
_TOOL_BLUR = 2.0  # cells; a tool that resamples keeps what is coarser than this
_SAME, _FEATHER = 0.01, 600  # a difference in log colour that needs no feather, and cells for each unit beyond it


class Restoration(NamedTuple):
    weight: Array  # of the photo in the result
    light: Array  # (rows, cols, 3) in log colour: the light that a tool gave to that ground on purpose

    def applied_to(self, relighting: Relighting) -> Relighting:
        removal, relit = (
            lerp(it, relighting.photo, self.weight) + self.light for it in (relighting.removal, relighting.relit)
        )
        return replace(relighting, removal=removal, relit=relit)

    def added_to(self, repair: Repair, photo: Array, exposure: Array | None) -> Repair:
        """`exposure` is the shift in sRGB that undoes a tool's overall exposure."""
        if exposure is not None:
            colour, light = repair.changes["colour"], from_log(photo + self.light) - from_log(photo)
            colour = replace(colour, shift=multiply_add(colour.shift + light, exposure, 1 - self.weight))
            touched = repair.touched | (self.weight < 1) | (brightness(self.light) != 0)
            repair = replace(repair, changes={**repair.changes, "colour": colour}, touched=touched)
        return replace(repair, restore=self.weight if self.weight.any() else None)


def find_restoration(relighting: Relighting, changes: Changes) -> Restoration:
    """Edits that the user made apart from the shadow stay.

    Lit ground that a tool both relit and resampled keeps the tool's light, and gets the photo's detail.
    """
    lit = ramp(blur(np.maximum(relighting.prediction.shadow, blur(dilate(relighting.region, 3), 2)), 2), *_LIT)
    gain, replaced = relighting.removal - relighting.photo, _replaced(relighting)
    beside_shadow = connected_to(changes.changed, changes.shadow)
    stray = dilate(beside_shadow | changes.everywhere, 6)

    def sparing(weight: Array, edits: Array) -> Array:
        deliberate = remove_specks(changes.changed & (weight > 0) & edits, 0, 30)
        return weight * ramp(blur(stray & ~dilate(deliberate, 4), 1.5), 0.05, 0.95)

    weight = sparing(_only_resampled(lit, gain) if changes.everywhere else lit, replaced | ~beside_shadow)
    if not changes.resampled:
        return Restoration(weight, np.zeros_like(gain))
    detail = np.maximum(sparing(lit, replaced), weight)
    return Restoration(detail, multiply(blur(gain, _TOOL_BLUR), detail - weight))


def _only_resampled(lit: Array, gain: Array) -> Array:
    """The part of the weight `lit` that a tool did not relight, feathered so that no step shows where it ends."""
    lit = lit * ramp(blur(brightness(gain), 2), *_RELIT)
    difference = np.abs(blur(gain, 4)) @ VISIBILITY
    return lit * ramp(distance_to(lit < 0.5), 0, 1 + _FEATHER * np.maximum(difference - _SAME, 0))


def _replaced(relighting: Relighting) -> Array:
    """The mask of where the removal shows other content than the photo."""
    photo, relit, removal = map(brightness, (relighting.photo, relighting.relit, relighting.removal))
    gain = removal - photo
    smooth = blur(gain, 2)
    new_detail = blur(np.abs(gain - smooth) - 0.8 * np.abs(photo - blur(photo, 2)), 2)
    remaining = np.abs(blur(relit - photo, 2))
    return (remaining > _REPLACED) | (new_detail > _NEW_DETAIL) & (remaining > 0.6 * np.abs(smooth))
