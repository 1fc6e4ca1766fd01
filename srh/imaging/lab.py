"""CIELab divided by 100, the scale on which the paper's ranges make sense.

OpenCV's own conversion clips to 0..1; this one carries wide-gamut and HDR values there and back.
"""

from __future__ import annotations

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.exponential import exp, log

_XYZ = np.array([[0.412453, 0.357580, 0.180423], [0.212671, 0.715160, 0.072169], [0.019334, 0.119193, 0.950227]])
_XYZ /= _XYZ.sum(axis=1, keepdims=True)  # relative to white
_OPPONENTS = np.array([[0, 1.16, 0], [5, -5, 0], [0, 2, -2]])
_BLACK = 4 / 29
_KNEE = 6 / 29


def to_lab(image: Array) -> Array:
    """(rows, cols, 3) float32 sRGB as Lab/100."""
    linear = np.where(image > 0.04045, _power((image + 0.055) / 1.055, 2.4), image / 12.92)
    xyz = cv2.transform(linear, _XYZ)
    return cv2.transform(np.where(xyz > _KNEE**3, _power(xyz, 1 / 3) - _BLACK, xyz / (3 * _KNEE**2)), _OPPONENTS)


def from_lab(lab: Array) -> Array:
    """The inverse of `to_lab`."""
    above_black = cv2.transform(lab, np.linalg.inv(_OPPONENTS))
    root = above_black + _BLACK
    xyz = np.where(root > _KNEE, root * root * root, above_black * (3 * _KNEE**2))
    linear = cv2.transform(xyz, np.linalg.inv(_XYZ))
    return np.where(linear > 0.0031308, 1.055 * _power(linear, 1 / 2.4) - 0.055, linear * 12.92)


def with_lab(image: Array, where: Array, colours: Array) -> Array:
    """A copy of an sRGB image in which the pixels of the bool mask `where` take the (count, 3) Lab/100 `colours`."""
    changed = image.copy()
    changed[where] = from_lab(colours[None])[0]
    return changed


def _power(values: Array, exponent: float) -> Array:
    return exp(exponent * log(np.maximum(values, 1e-6)))
