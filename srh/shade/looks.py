"""Asks the model, and keeps its answer to what was asked for. Pictures are (rows, cols, 3) sRGB; masks are bool."""

from __future__ import annotations

import math

import cv2
import numpy as np

from srh.imaging import (
    blur,
    distance_to,
    fill,
    grow,
    joined_to,
    label,
    mixed,
    ramp,
    scaled,
    slopes,
    weighted_blur,
    without_specks,
)
from srh.imaging.grid import around
from srh.imaging.layout import Array
from srh.imaging.log_colour import OFFSET, brightness, to_log
from srh.model.planes import Hints
from srh.model.sight import WHOLE, Reading, Sight
from srh.shade.areas import CLEAR, POSSIBLE, SURE, interior

CLOSE = 448  # pixels a side, at most, in the second look

_CLOSER = 1.1  # times; a second look that shows no more than the first only flattens what that left
_FLARE = 0.12  # in sRGB: under an even sun, colours plus this are scaled alike
_FLECK = 0.04, 0.08  # in that logarithm: what an even gain would brighten this much is a fleck of sun, and lit already
_EDGE = 0.008  # in log colour for each cell
_JOINT = np.ones((9, 9), np.uint8)  # the widest
_CONTEXT = 64  # cells around the shadow that the second look takes in
_FADE = 26, 12  # cells from a shadow, between which the model's gain fades in


def looked_closer(sight: Sight, first: Reading, hints: Hints, area: Array) -> Reading:
    """The first look's result, mended around `area` by a closer one. That is mirrored, so that it errs elsewhere."""
    box, part = sight.part(around(area, _CONTEXT))
    side = min(CLOSE * sight.side // WHOLE, 2 * part.side, math.isqrt(area[box].size))
    if side < _CLOSER * part.side:
        return first
    guess, *asked = (values[box][:, ::-1] for values in (first.relit, *hints))
    second = part.mirrored().read(guess, Hints(*asked), side)
    both = Reading(*(values.copy() for values in first))
    for whole, values in zip(both, second, strict=True):
        whole[box] = values[:, ::-1]
    return both._replace(shadow=(first.shadow + both.shadow) / 2)


def with_corners(reading: Reading, photo: Array) -> Reading:
    """What was taken for the subject, though no edge parts it from a shadow, is a corner of that shadow."""
    smooth = np.hypot(*slopes(blur(brightness(to_log(photo)), 0.8))) < _EDGE
    count, labels = label(smooth & (reading.shadow + reading.subject > 0.5), diagonal=False)
    shadowed = (np.bincount(labels.ravel(), reading.subject.ravel() - POSSIBLE / 2, count) < 0)[labels] & (labels > 0)
    corners = without_specks(shadowed & (reading.subject > POSSIBLE), 0, 20)
    if not corners.any():
        return reading
    share, umbra = blur(grow(corners, 2), 1), shadowed & (reading.shadow > CLEAR) & ~grow(corners, 4)
    relit = mixed(reading.relit, photo + fill(reading.relit - photo, umbra), share)
    return Reading(relit, np.maximum(reading.shadow, share), reading.subject * (1 - share), reading.error)


def with_even_gain(reading: Reading, guess: Array, reach: float, share: float) -> Reading:
    """Light is even, so a `share` of how the gain varies within `reach` cells of an umbra is the ground's own."""
    inner = interior(reading)
    given, after = (np.log(np.maximum(picture, 0) + _FLARE) for picture in (guess, reading.relit))
    wanted = mixed(after, given + weighted_blur(after - given, inner + 1e-4, reach), inner * share)
    wanted = mixed(wanted, after, ramp(blur(cv2.extractChannel(wanted - after, 1), 1), *_FLECK))
    return reading._replace(relit=reading.relit + np.exp(wanted) - np.exp(after))


def with_joints(reading: Reading, photo: Array, guess: Array) -> Reading:
    """A dark line in both pictures that the model filled in is the ground's own, unless it is a thin shadow."""
    before, given, after = (brightness(to_log(picture)) for picture in (photo, guess, reading.relit))
    filled_in, twig = (cv2.morphologyEx(it, cv2.MORPH_TOPHAT, _JOINT) for it in (after - given, reading.shadow))
    line = np.minimum(*(cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, _JOINT) for grey in (before, given)))
    depth = np.minimum(filled_in, line) * ramp(cv2.dilate(twig, _JOINT[:5, :5]), 0.4, 0.2)
    depth -= blur(depth, 6) * reading.shadow
    return reading._replace(relit=reading.relit + scaled(reading.relit + OFFSET, np.expm1(-depth)))


def without_relapse(reading: Reading, removal: Array) -> Reading:
    """On a soft edge a pale stripe looks like a halo, so a removal is dimmed less there if lit ground is as pale."""
    given, after = (blur(cv2.extractChannel(picture, 1), 1.5) for picture in (removal, reading.relit))
    lit = ~grow(reading.shadow > POSSIBLE, 3) & (reading.subject < 0.5)
    palest = cv2.dilate(after * lit, np.ones((61, 61), np.uint8))
    share = np.minimum(ramp(palest - 0.03 - after, 0, np.maximum(given - after, 0.01)), 0.35)
    soft = ramp(blur(reading.shadow * (1 - reading.shadow), 4), 0.11, 0.15)
    return reading._replace(relit=mixed(reading.relit, removal, share * soft * ramp(given - after, 0.03, 0.1)))


def confined(reading: Reading, guess: Array, area: Array, spared: Array) -> Reading:
    """With the guess as it was, away from `area` and inside what is `spared`."""
    share = ramp(distance_to(area), *_FADE) * ramp(distance_to(~spared), 4, 1)
    return reading._replace(relit=mixed(guess, reading.relit, share), shadow=reading.shadow * share)


def share_kept(sight: Sight, reading: Reading, keep: Array) -> Array:
    """(rows, cols) in 0..1: 1 on the strokes, and on the thing or the lesser shadow that each lies on."""
    if not keep.any():
        return np.zeros(keep.shape, np.float32)
    things = joined_to((reading.subject > SURE) & (reading.shadow < POSSIBLE), keep)
    unkept = sight.read(sight.photo, Hints(grow(keep | (reading.shadow > 0.5), 24), keep & False, keep & False))
    shadows = np.maximum(reading.shadow, unkept.shadow) > POSSIBLE
    apart = joined_to(shadows & ~without_specks(shadows, 1, 0), keep)
    apart |= joined_to(unkept.shadow - reading.shadow > SURE, keep)  # as far as the stroke has steered the model
    return ramp(distance_to(grow(keep | apart, 2) | things), 4, 1)
