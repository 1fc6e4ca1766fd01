"""Estimates the light for Remove Shadow, from a photo and a selection."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from srh.errors import NothingToDoError
from srh.harmonization.backdrop import flatten_backdrop
from srh.harmonization.contact import keep_contact_shadow
from srh.harmonization.detection import Detections
from srh.harmonization.level.umbra import match_umbra
from srh.harmonization.prediction import confine, fill_corners, second_pass, smooth_gain, survey
from srh.harmonization.regions import POSSIBLE, object_mask, shadow_mask
from srh.harmonization.relighting import Relighting
from srh.harmonization.support import keep_dark_ground
from srh.imaging.arrays import Array
from srh.imaging.filters import blur, extrapolate, gradient, ramp, smoothstep
from srh.imaging.log_colour import brightness, to_log
from srh.imaging.masks import dilate, distance_to, fill_holes
from srh.model.channels import Hints
from srh.model.predict import Features, Prediction
from srh.options import Options
from srh.preprocess.working import Working

MARGIN = 24  # cells by which the correction may reach past the selection, to follow the penumbra

_FEATHER = 1300  # cells of fade for each unit of gain that is left at the margin
_FADES = 8, 140  # cells: the shortest and the longest
_NO_CLEAR_SHADOW = "No clear shadow was found, so mark one or draw a selection around it."
_NO_SHADOW = "No shadow was found in the selection, so draw it around the whole of a shadow."


class FirstPass(NamedTuple):
    features: Features
    hints: Hints
    prediction: Prediction
    taken: Array  # the mask of the shadows to remove
    others: Array  # of those that must stay
    selection: Array  # the user's, or else one that is made around the shadows

    @property
    def close_selection(self) -> Array:
        return dilate(self.taken | self.hints.mark, MARGIN) & self.selection


def first_pass(working: Working, may_zoom: bool) -> FirstPass:
    """Runs the model, and decides which of the shadows that it finds are to be removed."""
    selection, mark = working.chosen, working.mark & working.chosen
    sought = fill_holes(selection) | ~working.opaque & dilate(selection, MARGIN)  # Transparency may hide more of it.
    hints = Hints.of(sought, mark)
    features, prediction = survey(working, hints, may_zoom)
    shadows = shadow_mask(prediction.shadow * dilate(sought, MARGIN), working.picked & selection)
    taken = Detections.of(prediction.shadow, working).taken(working.picked) if working.all_chosen else shadows
    if working.all_chosen:
        selection = selection & (distance_to(taken) < np.minimum(distance_to(shadows & ~taken), 3 * MARGIN))
    return FirstPass(features, hints, prediction, taken, dilate(shadows & ~taken, 5), selection)


def relight_selection(working: Working, first: FirstPass, options: Options) -> Relighting:
    """Goes on from the first pass to the finished estimate.

    Raises:
        NothingToDoError: there is no shadow.
    """
    selection, (prediction, missed) = first.selection, _predict(working, first)
    photo, measured = to_log(working.photo), dilate(selection, 2) & working.opaque
    relit, objects = to_log(prediction.relit), object_mask(prediction)
    relit, match = match_umbra(photo, photo, relit, prediction.shadow, measured, working.allowed, options.ranges)
    relit, plain = flatten_backdrop(photo, photo, relit, prediction, objects, working.allowed, options.ranges)
    if not options.whitens:
        relit = keep_contact_shadow(photo, photo, relit, prediction, objects)
    relit = keep_dark_ground(photo, relit, prediction.shadow)
    relighting = Relighting(photo, photo, relit, match, prediction, objects, missed=missed, plain=plain)
    if not (relighting.region & selection).any():
        raise NothingToDoError(_NO_SHADOW)
    return relighting


def _predict(working: Working, found: FirstPass) -> tuple[Prediction, Array]:
    """The prediction for the shadows to remove, and the mask of possible shadow that stays."""
    features, hints, first, taken, others, selection = found
    if not (taken & selection).any():
        raise NothingToDoError(_NO_CLEAR_SHADOW if working.all_chosen else _NO_SHADOW)
    second = fill_corners(second_pass(features, first, hints, selection | taken), working.photo)
    taken = shadow_mask(second.shadow * dilate(selection, MARGIN), taken) & ~others  # now with the thinnest parts
    prediction = confine(smooth_gain(second, working.photo), working.photo, taken, object_mask(second) | others)
    missed = (second.shadow - prediction.shadow > POSSIBLE) & (selection if working.picked.any() else working.chosen)
    return prediction, missed


def selection_weight(selection: Array, relighting: Relighting) -> Array:
    """The weight with which the correction applies, given the mask of the selection.

    A selection often cuts through a penumbra. The correction then goes on for up to `MARGIN` cells and fades out, the
    more slowly the more gain is left. Where the selection cuts through umbra the user meant it, so it stops there.
    """
    outside = distance_to(selection) - distance_to(~selection)  # negative inside
    gain = blur(np.abs(brightness(relighting.relit) - brightness(relighting.photo)), 2)
    from_cut = distance_to(dilate(_hard_umbra(gain, selection, relighting) & (outside > 6), 6) & ~selection)

    border = (outside > MARGIN - 6) & (outside < MARGIN) & (from_cut > MARGIN)
    remaining = blur(extrapolate(gain, border), 8) if border.any() else 0
    faded = smoothstep(outside, MARGIN - 2, MARGIN - 2 - np.clip(_FEATHER * remaining, *_FADES))

    # Behind a cut the weight stays 1, in a wedge that widens into the selection.
    inside = np.maximum(-outside, 0)
    wedge = ramp(outside, 2, 0) * ramp(from_cut - 1.2 * inside, 12 + inside, 6)
    return np.maximum(faded * ramp(from_cut, 0, 6), wedge)


def _hard_umbra(gain: Array, selection: Array, relighting: Relighting) -> Array:
    """The mask of the umbra. It is empty if the shadow has no visible edge, because a cut would then draw one."""
    prediction, selected = relighting.prediction, gain[relighting.region & selection]
    slopes = (cv2.magnitude(*gradient(blur(grey, 2))) for grey in (gain, brightness(relighting.photo)))
    edges = np.minimum(*slopes) * ~dilate(prediction.subject > 0.5, 6)
    has_edge = np.quantile(edges[dilate(relighting.region, 4) & selection], 0.98) > selected.mean() / 25
    return (prediction.shadow > 0.7) & (gain > 0.7 * np.quantile(selected, 0.8)) & has_edge
