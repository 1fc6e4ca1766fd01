"""Holds the model's answer to what light can do. Pictures are (rows, cols, 3) sRGB."""

from __future__ import annotations

import cv2
import numpy as np

from srh.imaging import blur, fill, grow, joined_to, label, mixed, ramp, scaled, slopes, weighted_blur, without_specks
from srh.imaging.layout import Array
from srh.imaging.log_colour import OFFSET, brightness, to_log
from srh.imaging.threads import each, together
from srh.model.sight import Reading
from srh.shade.areas import CLEAR, POSSIBLE, interior

_FLECK = 0.035, 0.07  # in log colour: what an even gain would brighten this much is a fleck of sun, and lit already
_EDGE = 0.008  # in log colour for each cell
_JOINT = np.ones((9, 9), np.uint8)  # the widest


def with_corners(reading: Reading, photo: Array) -> Reading:
    """What was taken for the subject, though no edge parts it from a shadow, is a corner of that shadow."""
    smooth = cv2.magnitude(*slopes(blur(brightness(to_log(photo)), 0.8))) < _EDGE
    count, labels = label(smooth & (reading.shadow + reading.subject > 0.5), diagonal=False)
    shadowed = (np.bincount(labels.ravel(), reading.subject.ravel() - POSSIBLE / 2, count) < 0)[labels] & (labels > 0)
    cores = without_specks(shadowed & (reading.subject > 0.5), 0, 20)
    corners = joined_to(shadowed & (reading.subject > POSSIBLE), cores)
    if not corners.any():
        return reading
    share, umbra = blur(grow(corners, 2), 1), shadowed & (reading.shadow > CLEAR) & ~grow(corners, 4)
    relit = mixed(reading.relit, photo + fill(reading.relit - photo, umbra), share)
    return Reading(relit, np.maximum(reading.shadow, share), reading.subject * (1 - share), reading.error)


def with_even_gain(reading: Reading, guess: Array, *finer: tuple[float, float]) -> Reading:
    """Light is even, so a share of how an umbra's gain varies is the ground's own. `finer` are reaches and shares."""
    given, after = (np.maximum(picture, 0) + OFFSET for picture in (guess, reading.relit))
    gain, inner = together(lambda: np.log(after / given), lambda: interior(reading))
    for reach, share in *finer, (30, 0.5):
        excess = weighted_blur(gain, inner + 1e-4, reach) - gain
        flecks = ramp(blur(cv2.extractChannel(excess, 1) * inner * share, 1), *_FLECK)
        gain += scaled(excess, inner * share * (1 - flecks))
    return reading._replace(relit=reading.relit + given * np.exp(gain) - after)


def with_joints(reading: Reading, photo: Array, guess: Array) -> Reading:
    """A dark line in both pictures that the model filled in is the ground's own, unless it is a thin shadow."""
    before, given, after = each(lambda picture: brightness(to_log(picture)), (photo, guess, reading.relit))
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
