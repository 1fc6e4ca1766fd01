"""Relights a plain backdrop or a sheet of paper exactly, by flat-field correction.

On such ground, a smooth surface through the lit part says what the shadowed part should look like. The difference
between that surface and the bare ground in the shadow is the gain, which is then carried under print and up to objects.
"""

from __future__ import annotations

import cv2
import numpy as np

from srh.harmonization.level.patch_matches import RANGES
from srh.harmonization.regions import near_shadow
from srh.harmonization.surface import OFF_SURFACE, fit_surface, plainness
from srh.imaging.arrays import Array
from srh.imaging.filters import blur, extrapolate, lerp, multiply, multiply_add, ramp, weighted_blur
from srh.imaging.log_colour import VISIBILITY, brightness, from_log, primaries, to_log
from srh.imaging.masks import dilate, distance_to, remove_specks
from srh.model.decoder import FLARE
from srh.model.predict import Prediction

_WIDEST_PRINT = np.ones((7, 7), np.uint8)  # that is recognised by its shape alone
_AROUND_EDGE = np.ones((15, 15), np.uint8)
_RELIEF = 0.001, 0.0025  # in log colour: the mean detail of a studio's backdrop, and of ground with a relief
_FLARES = 0, 0.5  # in sRGB: the least and the greatest
_INK_SPOTS = 100  # on each side of the shadow's edge, with which a measured flare counts half


def flatten_backdrop(
    photo: Array, removal: Array, relit: Array, prediction: Prediction, objects: Array, source: Array, ranges: str
) -> tuple[Array, Array]:
    """Returns `relit` with the plain ground near the shadow computed anew from `removal`, and that ground's weight.

    `objects` is the mask of the solid objects, and `source` that of the ground that may be learnt from. `ranges` is
    the option that scales how far bare ground may differ from the surface.
    """
    tolerance, near = RANGES[ranges], near_shadow(prediction)
    lit, ground = source * ramp(prediction.shadow, 0.2, 0.02) ** 2, _unprinted(photo, relit, prediction.subject)
    level = weighted_blur(relit, ground, 1.5)
    surface = fit_surface(level, ground * lit, tolerance, surely_lit=1 - near)
    plain = near * plainness(level - surface, ground * lit)
    if not plain.any():
        return relit, plain

    # Bare ground is where the model's result is near the surface. The model errs in proportion to its gain.
    light_print = _light_print(photo, relit, surface, prediction.subject)
    ground *= 1 - 0.999 * light_print
    model_gain = blur(brightness(relit) - brightness(photo), 3)
    misfit = np.minimum(*(np.abs(it - surface) @ VISIBILITY for it in (relit, weighted_blur(relit, ground, 3))))
    allowance = np.clip(model_gain, 0, OFF_SURFACE[0]) * prediction.shadow * (1 - prediction.subject)
    bare = ground * ramp(misfit / tolerance - allowance, *OFF_SURFACE) + 1e-6
    bare = bare * _has_shadows_hue(surface - weighted_blur(photo, bare, 1.5), bare * plain) + 1e-6
    bare *= 1 - 0.99 * dilate(objects, 1)

    gain = extrapolate(_denoise(surface - removal, bare, lit), np.minimum(2 * blur(bare, 0.8), 1))
    gain = _without_relief(gain, weighted_blur(removal - photo, bare, 1.5), prediction.shadow, bare * lit**4 * plain)
    gain = _under_print(gain, surface, removal, bare + dilate(objects, 4) + 2 * blur(light_print, 3))
    size = blur(np.abs(gain) @ VISIBILITY, 2)
    noise = tolerance * (min(float(np.average(size, weights=bare * lit**4 + 1e-9)), 0.008) + 0.001)
    flattened = _apply(removal, relit, surface, multiply(gain, ramp(size, noise, 3 * noise)), bare, objects)

    # The model's error is smaller than its gain. A larger difference is the ground's own, so it is limited.
    limit = 0.02 + 0.7 * blur(cv2.dilate(np.maximum(model_gain, 0), np.ones((31, 31), np.uint8)), 4)
    difference = blur(np.abs(flattened - relit) @ VISIBILITY, 3)
    return lerp(relit, flattened, plain * np.minimum(limit / (difference + 1e-6), 1)), plain


def _thin_lines(photo: Array, relit: Array, operation: int) -> Array:
    """(rows, cols): the contrast of the lines that both pictures show, by a top-hat or a black-hat `operation`.

    A thin shadow is a line in the photo alone, and a leftover outline is one in `relit` alone.
    """
    lines = (cv2.morphologyEx(blur(primaries(it), 0.6), operation, _WIDEST_PRINT) for it in (photo, relit))
    return np.maximum.reduce(cv2.split(np.minimum(*lines)))  # Pale ink shows in only one of the primaries.


def _unprinted(photo: Array, relit: Array, subject: Array) -> Array:
    """A weight that is near 0 on dark print and on the subject. A faint line counts only where the model sees print."""
    printed = _thin_lines(photo, relit, cv2.MORPH_BLACKHAT) - 0.1 * ramp(blur(subject, 2), 0.1, 0.02)
    return ramp(printed - max(float(np.median(printed[::3, ::3])), 0), 0.06, 0) ** 2 * ramp(subject, 0.6, 0.2) + 1e-4


def _light_print(photo: Array, relit: Array, surface: Array, subject: Array) -> Array:
    """A weight that is 1 around light lines that stand above the surface, which the gaps in dark print do not."""
    lines = _thin_lines(photo, relit, cv2.MORPH_TOPHAT) * ((brightness(photo - surface) > 0.05) | (subject > 0.2))
    return blur(dilate(remove_specks((lines > 0.08) & (brightness(relit - surface) > lines / 2), 0, 4), 4), 1)


def _has_shadows_hue(gain: Array, weights: Array) -> Array:
    """A weight that is 0 where a (rows, cols, 3) gain has an unusual hue, as it has on a tinted panel."""
    depth, warmth, tint = cv2.split(gain)
    depth = np.maximum(depth, 0)
    usual_warmth, usual_tint = (
        depth * float(np.sum(weights * depth * part) / (np.sum(weights * depth**2) + 1e-3)) for part in (warmth, tint)
    )
    misfit = cv2.magnitude(warmth - usual_warmth, 2 * (tint - usual_tint)) / (0.015 + 0.08 * depth)
    # A shadow's tint changes only slowly, so a far smaller step in it is ink, such as a highlighter's.
    step = (tint - usual_tint - weighted_blur(tint - usual_tint, weights, 30)) / (0.004 + 0.004 * depth)
    return ramp(np.maximum(misfit, np.abs(step)), 2, 1)


def _denoise(gain: Array, bare: Array, lit: Array) -> Array:
    """Takes the grain out of the gain and keeps its edges: the guided filter of He, Sun and Tang (2010)."""
    smooth = weighted_blur(gain, bare, 1.5)
    variance = weighted_blur(brightness(gain - smooth) ** 2, bare, 1.5)
    grain = 9 * float(np.average(np.sqrt(variance), weights=bare * lit + 1e-9)) ** 2 + 1e-6
    return multiply_add(smooth, gain - smooth, bare * variance**2 / (variance**2 + grain**2))


def _without_relief(gain: Array, edit: Array, shadow: Array, lit: Array) -> Array:
    """Takes the photo's own relief out of the gain, so that plaster keeps it. `edit` is the removal less the photo.

    Relief is what lies away from the shadow's edges, and stands out from the usual detail of the `lit` ground.
    """
    whole = gain + edit
    detail = whole - blur(whole, 6)
    step, edge = (
        cv2.morphologyEx(it, cv2.MORPH_GRADIENT, _AROUND_EDGE) for it in (blur(brightness(whole), 8), blur(shadow, 2))
    )
    even, size = (
        blur(np.minimum(ramp(step, 0.06, 0.03), ramp(edge, 0.6, 0.3)), 3),
        blur(np.abs(brightness(detail)), 1.5),
    )
    usual = float(np.average(size, weights=lit * even + 1e-9)) + 1e-6
    return multiply_add(gain, detail, -even * ramp(size, usual, 2 * usual) * float(np.interp(usual, _RELIEF, (0, 1))))


def _under_print(gain: Array, surface: Array, removal: Array, known: Array) -> Array:
    """Continues a hard edge of the gain under print, by measuring it on the picture with the print closed over."""
    closed = surface - cv2.morphologyEx(removal, cv2.MORPH_CLOSE, _WIDEST_PRINT)
    closed = closed + weighted_blur(gain - closed, known, 6)  # Closing rests on the grain's peaks, a bias.
    closed = np.clip(closed, cv2.erode(gain, _WIDEST_PRINT), cv2.dilate(gain, _WIDEST_PRINT))
    return lerp(closed, gain, ramp(known, 0.3, 0.9))


def _flare(colours: Array, paper: Array, lit_paper: Array, free: Array) -> float:
    """The offset in sRGB with which a gain gives print in the shadow the contrast of the print in the light.

    It depends on the camera's curve. `paper` is the bare ground as it is, and `free` the mask of where print may lie.
    """
    grey, before, after = (cv2.extractChannel(it, 1) for it in (colours, paper, lit_paper))
    ink = (grey == cv2.erode(grey, _WIDEST_PRINT)) & (grey < 0.75 * before) & free
    shaded, lit = ink & (before < 0.85 * after), ink & (before > 0.95 * after)
    count = min(np.count_nonzero(shaded), np.count_nonzero(lit))
    if not count:
        return FLARE
    dark_paper, light_paper = float(np.median(before[shaded])), float(np.median(after[shaded]))
    dark_ink, light_ink = (float(np.quantile(grey[side] / before[side], 0.25)) for side in (shaded, lit))
    gain = (1 - light_ink) * light_paper / ((1 - dark_ink) * dark_paper + 1e-6)
    flare = (light_paper - gain * dark_paper) / max(gain - 1, 0.02)
    return FLARE + (float(np.clip(flare, *_FLARES)) - FLARE) * count**2 / (count**2 + _INK_SPOTS**2)


def _apply(removal: Array, relit: Array, surface: Array, gain: Array, bare: Array, objects: Array) -> Array:
    """The removal with the `gain` that was measured on its `bare` ground."""
    colours, modelled, shadowed_ground, lit_ground = map(from_log, (removal, relit, surface - gain, surface))
    flare = _flare(colours, shadowed_ground, lit_ground, ~dilate(objects, 8))
    flattened = (colours + flare) * (lit_ground + flare) / np.maximum(shadowed_ground + flare, 0.02) - flare

    # Print and pictures get the same gain, unless the model gives them far less or far more, as on a face.
    before, by_model, by_surface, level = map(brightness, (removal, relit, to_log(flattened), surface))
    ratio = np.divide(*(blur(np.abs(grey - before), 1) + 0.003 for grey in (by_model, by_surface)))
    agree = ramp(ratio, 0.15, 0.45) * np.maximum(blur(ramp(ratio, 2.5, 1.7), 6), ramp(blur(bare, 3), 0.1, 0.3))
    overshoot = blur(by_surface - np.maximum(by_model, level), 2)  # as on a sun fleck, which was half lit already
    flattened = lerp(modelled, flattened, np.maximum(agree, ramp(bare, 0.1, 0.5)) * ramp(overshoot, 0.04, 0.015))
    if not objects.any():
        return to_log(flattened)

    # On an object's outline, only the share of a pixel that shows the ground gains light. This is two-colour matting.
    contrast = np.sqrt(np.square(colours - shadowed_ground) @ np.ones(3, np.float32))
    full_contrast = cv2.dilate(contrast, np.ones((5, 5), np.uint8))
    showing = ramp(contrast, full_contrast + 1e-3, 0)
    showing *= ramp(showing, 0.05, 0.2) * dilate(~objects, 3)
    matted = multiply_add(colours, lit_ground - shadowed_ground, showing)
    matted = lerp(modelled, matted, ramp(blur(full_contrast, 2), 0.1, 0.2))  # A pale object is left to the model.
    return to_log(lerp(flattened, matted, ramp(distance_to(objects), 4, 2)))
