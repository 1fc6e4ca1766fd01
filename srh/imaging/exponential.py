"""exp and log of float32 arrays of any shape. Without AVX-512, OpenCV's are several times as fast as NumPy's."""

import cv2

from srh.imaging.arrays import Array, packed


def exp(values: Array) -> Array:
    return cv2.exp(packed(values).reshape(1, -1)).reshape(values.shape)


def log(values: Array) -> Array:
    """The natural logarithm of positive values."""
    return cv2.log(packed(values).reshape(1, -1)).reshape(values.shape)
