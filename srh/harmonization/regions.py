"""Turns the model's probabilities into the masks and weights that the stages work in."""

from __future__ import annotations

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import ramp
from srh.imaging.masks import connected_to, dilate, distance_to, label, remove_specks
from srh.model.predict import Prediction

POSSIBLE, SURE, CLEAR = 0.2, 0.6, 0.8  # thresholds of probability

_SHADOWED = 0.04  # the mean probability of shadow deep inside an object, above which a shadow falls on it
_LEAST_SHADOW, _LEAST_OBJECT = 20, 200  # cells of area


def shadow_mask(probability: Array, seeds: Array) -> Array:
    """Hysteresis thresholding: the possible shadow that is connected to sure shadow, or to the mask `seeds`."""
    return connected_to(probability > POSSIBLE, remove_specks(probability > SURE, 0, _LEAST_SHADOW) | seeds)


def umbra_weight(prediction: Prediction) -> Array:
    """A weight that rises from 0 near a shadow's edge to 1 well inside it."""
    return ramp(distance_to(prediction.shadow < 0.7), 3, 12)


def reach_weight(shadow: Array, protected: Array | None = None) -> Array:
    """A weight for a network's change. It fades out away from the mask `shadow`, and inside the mask `protected`."""
    weight = ramp(distance_to(shadow), 26, 12)
    return weight * ramp(distance_to(~protected), 4, 1) if protected is not None and protected.any() else weight


def near_shadow(prediction: Prediction) -> Array:
    """A weight that is 1 as far from a shadow as a very soft penumbra may reach undetected."""
    return ramp(distance_to(prediction.shadow > 0.15), 60, 40)


def object_mask(prediction: Prediction) -> Array:
    """The solid objects, whose pixels must not change.

    Print is too thin to count. An object that a shadow falls on, such as a face, is left out so that it can be relit.
    """
    depth = distance_to(prediction.subject < SURE)
    (count, objects), deep = label(depth > 3), depth > 10
    if count == 1:
        return deep
    shadowed = (np.bincount(objects[deep], prediction.shadow[deep] - _SHADOWED, count) > 0)[objects]
    shadowed |= dilate(remove_specks(deep & (prediction.shadow > CLEAR), 0, _LEAST_OBJECT), 60)
    core = remove_specks((objects > 0) & (prediction.shadow < POSSIBLE) & ~shadowed, 0, _LEAST_OBJECT)
    return (prediction.subject > 0.3) & dilate(core, 9)
