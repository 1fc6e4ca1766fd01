"""Runs the model's two passes, and corrects its known errors. Pictures here are in sRGB."""

from __future__ import annotations

import math

import cv2
import numpy as np

from srh.harmonization.regions import CLEAR, POSSIBLE, reach_weight, umbra_weight
from srh.imaging.arrays import Array
from srh.imaging.exponential import exp, log
from srh.imaging.filters import blur, extrapolate, gradient, lerp, multiply, multiply_add, ramp, weighted_blur
from srh.imaging.grid import around
from srh.imaging.log_colour import OFFSET, brightness, to_log
from srh.imaging.masks import connected_to, dilate, distance_to, label, remove_specks
from srh.model.channels import Hints
from srh.model.predict import BASE_SIDE, Features, Prediction
from srh.preprocess.working import Working

FINE_SIDE = 448  # pixels a side, at most, in the second pass

_LEAST_ZOOM = 1.1  # a second pass that sees no more detail than the first only flattens the picture
_SMALL = 16  # cells: the radius of the largest disc that fits into a small shadow
_CONTEXT = 64  # cells around the shadow that the second pass sees
_FINE, _WIDE = (3, 1.0), (30, 0.5)  # for two scales of the gain: the sigma in cells, and the share that is removed
_SUN_FLECK = 0.035, 0.07  # in log colour; a spot that a smooth gain would brighten this much is lit already
_WIDEST_JOINT = np.ones((9, 9), np.uint8)
_EDGE = 0.008  # the least slope of an edge, in log colour for each cell


def predict_everything(working: Working) -> Prediction:
    """One pass over the whole photo, which finds all of its shadows and its subject."""
    return Features.of(working.photo).predict(working.photo, Hints.of(working.opaque, working.mark))


def survey(working: Working, hints: Hints, may_zoom: bool = True) -> tuple[Features, Prediction]:
    """The first pass over a picture whose shadows may have any size.

    If a large picture shows no shadow or only small ones, the model looks again at twice the resolution.
    """
    features = Features.of(working.photo)
    prediction = features.predict(working.photo, hints)
    if may_zoom and working.grid.cell > 1 and distance_to(prediction.shadow * working.chosen < CLEAR).max() < _SMALL:
        features = Features.of(working.photo, zoom=2)
        prediction = features.predict(working.photo, hints)
    return features, prediction


def second_pass(features: Features, first: Prediction, hints: Hints, area: Array) -> Prediction:
    """Shows the model its first result around the mask `area`, at up to twice the resolution.

    The crop is mirrored, so that the errors of the two passes are less alike.
    """
    box, crop = features.crop(around(area, _CONTEXT))
    side = min(FINE_SIDE * features.side // BASE_SIDE, 2 * crop.side, math.isqrt(area[box].size))
    if side < _LEAST_ZOOM * crop.side:
        return first
    second = crop.predict(first.relit[box], Hints(*(values[box] for values in hints)), side, mirrored=True)
    both = Prediction(*(values.copy() for values in first))
    for whole, values in zip(both, second, strict=True):
        whole[box] = values
    return both._replace(shadow=(first.shadow + both.shadow) / 2)


def confine(prediction: Prediction, guess: Array, area: Array, protected: Array | None = None) -> Prediction:
    """Fades the prediction back to `guess` away from the mask `area`, and inside the mask `protected`."""
    weight = reach_weight(area, protected)
    return prediction._replace(relit=lerp(guess, prediction.relit, weight), shadow=prediction.shadow * weight)


def smooth_gain(prediction: Prediction, guess: Array, fine: bool = False) -> Prediction:
    """Smooths the model's correction of `guess` inside the umbra, at a wide scale and with `fine` at a small one too.

    Light is even, and the model tends to take the ground's own pattern for a fault and to flatten it.
    """
    before, after = (np.maximum(picture, 0) + OFFSET for picture in (guess, prediction.relit))
    gain, umbra = log(after / before), umbra_weight(prediction)
    for sigma, share in (_FINE, _WIDE) if fine else (_WIDE,):
        step = weighted_blur(gain, umbra + 1e-4, sigma) - gain
        flecks = ramp(blur(cv2.extractChannel(step, 1) * umbra * share, 1), *_SUN_FLECK)
        gain += multiply(step, umbra * share * (1 - flecks))
    return prediction._replace(relit=prediction.relit + before * exp(gain) - after)


def keep_joints(prediction: Prediction, photo: Array, removal: Array) -> Prediction:
    """Puts back the dark lines that both pictures show and the model filled in, except those that are thin shadows."""
    before, given, after = (brightness(to_log(picture)) for picture in (photo, removal, prediction.relit))
    filled, twig = (cv2.morphologyEx(it, cv2.MORPH_TOPHAT, _WIDEST_JOINT) for it in (after - given, prediction.shadow))
    line = np.minimum(*(cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, _WIDEST_JOINT) for grey in (before, given)))
    depth = np.minimum(filled, line) * ramp(cv2.dilate(twig, np.ones((5, 5), np.uint8)), 0.4, 0.2)
    depth -= blur(depth, 6) * prediction.shadow
    return prediction._replace(relit=multiply_add(prediction.relit, prediction.relit + OFFSET, exp(-depth) - 1))


def fill_corners(prediction: Prediction, photo: Array) -> Prediction:
    """Relights the corners of a shadow that the model took for a pale object. A real object has an edge around it."""
    smooth = cv2.magnitude(*gradient(blur(brightness(to_log(photo)), 0.8))) < _EDGE
    count, labels = label(smooth & (prediction.shadow + prediction.subject > 0.5), diagonal=False)
    inside = labels > 0
    shadowed = (np.bincount(labels[inside], prediction.subject[inside] - POSSIBLE / 2, count) < 0)[labels]
    cores = remove_specks(shadowed & (prediction.subject > 0.5), 0, 20)
    corners = connected_to(shadowed & (prediction.subject > POSSIBLE), cores)
    if not corners.any():
        return prediction
    weight, umbra = blur(dilate(corners, 2), 1), shadowed & (prediction.shadow > CLEAR) & ~dilate(corners, 4)
    relit = lerp(prediction.relit, photo + extrapolate(prediction.relit - photo, umbra), weight)
    return Prediction(relit, np.maximum(prediction.shadow, weight), prediction.subject * (1 - weight), prediction.error)


def limit_dimming(prediction: Prediction, removal: Array) -> Prediction:
    """Dims a removal less on a soft edge, if lit ground nearby is as pale. The model takes a pale stripe for a halo."""
    before, after = (blur(cv2.extractChannel(picture, 1), 1.5) for picture in (removal, prediction.relit))
    lit = ~dilate(prediction.shadow > POSSIBLE, 3) & (prediction.subject < 0.5)
    palest = cv2.dilate(after * lit, np.ones((61, 61), np.uint8))
    weight = np.minimum(ramp(palest - 0.03 - after, 0, np.maximum(before - after, 0.01)), 0.5)
    weight *= ramp(blur(prediction.shadow * (1 - prediction.shadow), 4), 0.07, 0.11) * ramp(before - after, 0, 0.04)
    return prediction._replace(relit=lerp(prediction.relit, removal, weight))
