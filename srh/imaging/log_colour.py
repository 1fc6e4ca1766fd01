"""The space in which light is added: a logarithm of sRGB, turned to brightness, warmth and tint.

Sunlight multiplies, so in a logarithm it is a shift. Real cameras compress bright tones, which the offset
stands for. Skylight moves warmth but hardly tint, so tint tells materials apart across a shadow's edge.
"""

from __future__ import annotations

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.exponential import exp, log

OFFSET = np.float32(0.2)
VISIBILITY = np.array([1, 2, 4], np.float32)  # weighs the channels about as the eye does

_FLOOR = (0.1,) * 4  # as OpenCV takes a scalar
_TO_OPPONENT = np.array([[1 / 3, 1 / 3, 1 / 3], [0.5, 0, -0.5], [-0.25, 0.5, -0.25]], np.float32)
_FROM_OPPONENT = np.linalg.inv(_TO_OPPONENT)


def to_log(colours: Array) -> Array:
    """(rows, cols, 3) sRGB to log colour. Colours far outside sRGB are clamped, so use differences of `from_log`."""
    flared = colours + OFFSET
    return cv2.transform(log(cv2.max(flared, _FLOOR, flared)), _TO_OPPONENT)


def from_log(logs: Array) -> Array:
    colours = exp(primaries(logs))
    return np.subtract(colours, OFFSET, out=colours)


def primaries(logs: Array) -> Array:
    """The logarithms of red, green and blue."""
    return cv2.transform(logs, _FROM_OPPONENT)


def log_difference(difference: Array, colours: Array) -> Array:
    """A small difference from `colours`, in log colour."""
    return cv2.transform(difference / cv2.max(colours + OFFSET, _FLOOR), _TO_OPPONENT)


def brightness(logs: Array) -> Array:
    return cv2.extractChannel(logs, 0)
