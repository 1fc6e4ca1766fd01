"""Estimates the light for Harmonize, from a photo and a removal of its shadow."""

from __future__ import annotations

import cv2
import numpy as np

from srh.harmonization.backdrop import flatten_backdrop
from srh.harmonization.contact import keep_contact_shadow
from srh.harmonization.level.umbra import match_umbra
from srh.harmonization.painted import keep_paint, painted_weight
from srh.harmonization.prediction import confine, keep_joints, limit_dimming, second_pass, smooth_gain
from srh.harmonization.regions import POSSIBLE, SURE, near_shadow, object_mask, shadow_mask, umbra_weight
from srh.harmonization.relighting import Relighting
from srh.harmonization.support import keep_significant, keep_supported
from srh.imaging.arrays import Array
from srh.imaging.filters import blur, extrapolate, lerp
from srh.imaging.log_colour import VISIBILITY, from_log, to_log
from srh.imaging.masks import connected_to, dilate, distance_to, fill_holes
from srh.model.channels import MARKED, Hints
from srh.model.predict import Features, Prediction
from srh.preprocess.changes import Changes
from srh.preprocess.working import Working

_LEAST_PATCH = 0.25  # of the selection


def relight_removal(working: Working, changes: Changes, ranges: str) -> Relighting:
    photo, removal = changes.logs
    prediction, missed = _predict(working, changes)
    painted: Array | float = 0.0
    if changes.repainted:  # The photo says nothing of what lies there now, so only the level is matched.
        photo, relit, prediction = removal, removal, prediction._replace(shadow=changes.shadow.astype(np.float32))
    else:
        painted = painted_weight(photo, removal, changes.shadow)
        relit = keep_paint(removal, to_log(prediction.relit), painted)
    objects = object_mask(prediction)

    relit, match = match_umbra(photo, removal, relit, prediction.shadow, working.opaque, working.allowed, ranges)
    relit = keep_significant(removal, relit, match)
    if not working.marked_source:  # A marked source may differ from the ground around the shadow on purpose.
        relit = keep_supported(removal, relit)
    if changes.repainted:
        return Relighting(photo, removal, relit, match, prediction, objects)

    start = _undamaged(changes, prediction, painted)
    relit, plain = flatten_backdrop(photo, start, relit, prediction, objects, working.allowed, ranges)
    relit = keep_contact_shadow(photo, removal, keep_paint(removal, relit, painted), prediction, objects)
    return Relighting(photo, removal, relit, match, prediction, objects, painted, missed, plain)


def _predict(working: Working, changes: Changes) -> tuple[Prediction, Array]:
    """The prediction for the shadows that were removed or are marked, and the mask of possible shadow that stays."""
    (photo, removal), guess, known = changes.logs, changes.removal, changes.shadow | working.mark
    # A reframed removal may not reach to the photo's border. Its gain is continued there, or its own border would show.
    sought = connected_to(working.uncovered, dilate(changes.shadow, 4))
    if sought.any():
        strip = dilate(sought, 2)
        gain = extrapolate(blur(removal - photo, 1), ~dilate(strip, 3))
        guess = lerp(guess, from_log(photo + gain), blur(strip, 0.7))

    features = Features.of(working.photo)
    hints = Hints.of(np.maximum(sought, MARKED * working.mark.any()), working.mark)
    first = features.predict(guess, hints)
    second = second_pass(features, first, hints, changes.changed | known | (first.shadow > SURE))
    prediction = keep_joints(smooth_gain(second, guess, fine=True), working.photo, guess)
    shadows = connected_to(shadow_mask(prediction.shadow, known), known) | connected_to(changes.changed, known)
    prediction = confine(limit_dimming(prediction, guess), changes.removal, shadows)
    return prediction, (second.shadow - prediction.shadow > POSSIBLE) & ~changes.changed


def _undamaged(changes: Changes, prediction: Prediction, painted: Array | float) -> Array:
    """The removal, with the photo in its place where a painted mask may have strayed or clipped the ground to white."""
    photo, removal = changes.logs
    if changes.everywhere:
        return removal
    clipped = cv2.inRange(changes.removal, (-np.inf,) * 3, (0.995,) * 3) == 0
    damaged = np.maximum(1 - umbra_weight(prediction), blur(dilate(clipped, 4), 2))
    return lerp(removal, photo, damaged * (1 - painted) * near_shadow(prediction))


def find_patch(working: Working) -> Array:
    """The mask of the edited patch inside a loose selection, for an edit that comes without its original.

    Where no patch stands out, it is the whole selection.
    """
    selection = working.chosen
    if dilate(selection, 4).all():
        return selection
    hints = Hints.of(-selection.astype(np.float32), working.mark)
    probability = Features.of(working.removal, use_backbone=False).predict(working.removal, hints).shadow
    # The model gives the patch's middle. The patch ends where half of its step from the surrounding ground is left.
    likelihood, smooth = (probability + 0.1) * distance_to(~selection), blur(to_log(working.removal), 3)
    core = likelihood >= np.quantile(likelihood[selection], 0.7)
    steps = (extrapolate(smooth, ~dilate(selection, 4)) - smooth) * VISIBILITY
    step = np.median(steps[core], axis=0)
    patch = fill_holes(connected_to((steps @ step > step @ step / 2) & selection, core))
    found = np.linalg.norm(step) > 0.01 and np.count_nonzero(patch) > _LEAST_PATCH * np.count_nonzero(selection)
    return patch if found else selection
