"""Removes the colour noise and the JPEG blocks that a large gain has magnified in a deep shadow.

Each colour takes one step of mean shift (Comaniciu and Meer, 2002) towards the lit ground's colours of the same
brightness. A colour that no lit ground resembles is an object's own, and stays.
"""

from __future__ import annotations

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import blur, lerp, multiply, ramp
from srh.imaging.grid import around

_BINS = 32  # of the histogram, along each of brightness, warmth and tint
_WIDTHS = np.array([0.08, 0.025, 0.012], np.float32)  # of a bin and of the kernel, in log colour
_RARE = 3e-5  # the density of lit ground at which a colour moves halfway
_MAGNIFIED = 0.35, 0.8  # the gains in brightness and warmth, between which a colour comes to be doubted
_SAMPLES = 40_000


def denoise_chroma(picture: Array, photo: Array, lit: Array, weight: Array) -> Array:
    """The change in log colour that moves the picture's hues towards those of the photo in the mask `lit`."""
    gain = cv2.transform(np.abs(picture - photo), np.array([[1, 1, 0]], np.float32))
    weight, change = weight * ramp(blur(gain, 2), *_MAGNIFIED), np.zeros_like(picture)
    if not (weight.any() and lit.any()):
        return change
    samples = photo[np.divmod(np.flatnonzero(lit)[:: 1 + np.count_nonzero(lit) // _SAMPLES], lit.shape[1])]
    origin, box = np.median(samples, axis=0) - _WIDTHS * _BINS / 2, around(weight > 0, 0).slices
    table = _mean_shifts((samples - origin) / _WIDTHS).reshape(_BINS**2, _BINS, 3)
    # This is a trilinear look-up. OpenCV interpolates two axes, so the slices of brightness are stacked in the table.
    level, warmth, tint = cv2.split(((picture[box] - origin) / _WIDTHS).clip(0, _BINS - 1))
    below = np.minimum(np.floor(level), _BINS - 2)
    darker, lighter = (cv2.remap(table, tint, (below + it) * _BINS + warmth, cv2.INTER_LINEAR) for it in (0, 1))
    change[box] = multiply(lerp(darker, lighter, level - below), weight[box])
    return change


def _mean_shifts(samples: Array) -> Array:
    """(_BINS, _BINS, _BINS, 3): how each bin's colour moves, from (count, 3) samples that are measured in bins."""
    steps, size = np.arange(_BINS), (_BINS,) * 3
    bins = np.ravel_multi_index(tuple(np.rint(samples).astype(int).T), size, mode="clip")
    sums = np.stack([np.bincount(bins, part, _BINS**3) for part in (None, *samples.clip(0, _BINS - 1).T[1:])])
    squares = (steps - steps[:, None]) ** 2
    near, far = np.exp(-squares / 2), (1 + squares / 4) ** -2.5  # The long tail reaches a hue that is far off.
    density, warmth, tint = np.einsum("sabc,ia,jb,kc->sijk", sums.reshape(3, *size), near, far, far, optimize=True)
    pulls = np.stack([0 * density, warmth - density * steps[:, None], tint - density * steps], axis=-1)
    return (pulls / (density[..., None] + _RARE * len(samples)) * _WIDTHS).astype(np.float32)
