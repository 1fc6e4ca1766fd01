"""Erases the halo or the dark line that is left along the shadow's outline.

In each band of a Laplacian pyramid (Burt and Adelson, 1983), the picture is averaged along the outline. What is
stronger there than on the parallel lines just beside it is filtered out. A real edge that crosses the outline cancels
out in that average, and stays.
"""

from __future__ import annotations

import cv2
import numpy as np

from srh.harmonization.level.fit import LevelFit
from srh.harmonization.penumbra import Penumbra
from srh.harmonization.support import support_weight
from srh.imaging.arrays import Array
from srh.imaging.contours import Contours
from srh.imaging.filters import blur, extrapolate, multiply, multiply_add, ramp, upscale, weighted_blur
from srh.imaging.grid import around
from srh.imaging.log_colour import VISIBILITY, brightness
from srh.imaging.points import at

_LEVELS = 4  # of the pyramid; a halo is up to about 16 cells wide
_CONTEXT = 96  # cells around the penumbra. They must hold the parallels of the coarsest level.
_ON, _BESIDE = 2.1, 7.6  # pixels of a level beyond the penumbra, where the outline ends and where the parallels end
_STANDS_OUT = 1.0, 1.5  # the outline's contrast over that of the parallels, from no halo to a sure one
_OWN = 0.3  # this multiple of the parallels' energy is the ground's own
_SHARE = 0.5  # of the halo that is erased. The model has mended most, so what is left is often the ground's own.
_REAL_STEP, _REAL_SHARE = 0.04, 0.28  # in log colour, and of the gain: a step above their sum is a real edge
_BLOCK = 8  # cells


def erase_halo(picture: Array, penumbra: Penumbra, fit: LevelFit, weight: Array) -> Array:
    """The change in log colour that erases the halo, scaled by `weight`."""
    change = np.zeros_like(picture)
    if (penumbra.beyond < 0).any():
        box = around(penumbra.beyond < 0, _CONTEXT).slices
        halo = _halo(picture[box], penumbra.depth[box], penumbra.beyond[box], _LEVELS)
        share = (_SHARE * weight * _same_ground(fit) * ramp(penumbra.depth + penumbra.outer, -20, -7))[box]
        change[box] = multiply(halo, -share * support_weight(picture[box], multiply_add(picture[box], halo, -share)))
    return change


def _same_ground(fit: LevelFit) -> Array:
    """A weight that is 0 where the pairs across the outline still differ, because a real edge runs along it."""
    points, shape = fit.pairs.points, fit.significance.shape
    steps = np.linalg.norm((fit.pairs.steps[:, 0] - at(fit.shift, points)) * VISIBILITY, axis=1)
    votes = np.zeros((-(-shape[0] // _BLOCK), -(-shape[1] // _BLOCK), 2), np.float32)
    alike = 1 / (1 + (steps / (_REAL_STEP + _REAL_SHARE * fit.gain)) ** 4)
    np.add.at(votes, tuple(points.T // _BLOCK), np.column_stack([alike, np.ones_like(alike)]))
    total, count = cv2.split(blur(votes, 1))
    return upscale(extrapolate(total / (count + 1e-6), np.minimum(10 * count, 1)), _BLOCK, shape)


def _halo(picture: Array, depth: Array, beyond: Array, levels: int) -> Array:
    """The halo in this level of the pyramid and in the coarser ones."""
    on, beside = beyond < 0, (beyond > _ON) & (beyond < _BESIDE)
    if not (levels and on.any() and beside.any()):
        return np.zeros_like(picture)
    coarse, size = cv2.pyrDown(picture), picture.shape[1::-1]
    halo = _band_halo(picture - cv2.pyrUp(coarse, dstsize=size), depth, beyond, on, beside)
    coarser = _halo(coarse, cv2.pyrDown(depth) / 2, cv2.pyrDown(beyond) / 2, levels - 1)
    return halo + cv2.pyrUp(coarser, dstsize=size)


def _band_halo(band: Array, depth: Array, beyond: Array, on: Array, beside: Array) -> Array:
    """The halo in one band, given the masks of the outline and of its parallels."""
    along = Contours.of(depth).mean(band, beyond < _BESIDE, 4, 2.7)
    # A halo follows the whole outline, and the ground's own lines follow only stretches of it.
    sizes = [np.sqrt(np.abs(along[mask])).mean(axis=0) for mask in (on, beside)]
    evidence = ramp((sizes[0] / (sizes[1] + 1e-6)) ** 2, *_STANDS_OUT)

    # The rest of the band holds the specks of a ragged outline. A line that crosses it has peaks beside it too.
    rest = band - along
    line, specks = brightness(along) ** 2, blur(brightness(rest) ** 2, 1.5)
    crossing = cv2.dilate(specks * beside * (beyond > _ON + 1.5), np.ones((21, 21), np.uint8))
    near = ramp(beyond, _ON + 1, _ON - 1)
    halo = multiply(along, near * _wiener(blur(line, 1), _OWN * weighted_blur(line, beside, 6)))
    return cv2.transform(multiply_add(halo, rest, near * _wiener(specks, crossing)), np.diag(evidence))


def _wiener(energy: Array, own: Array) -> Array:
    """The share of a signal's local energy that exceeds the ground's `own`."""
    return np.maximum(1 - (own + 1e-9) / (energy + 1e-9), 0)
