"""What the refiner sees. Training and inference share this code, so a change here needs new weights.

Pictures are (rows, cols, 3) in log colour, with sides that are multiples of 16. "Halved" maps have half of each side.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.exponential import log
from srh.imaging.filters import blur, downscale
from srh.imaging.log_colour import VISIBILITY, brightness
from srh.imaging.masks import dilate
from srh.imaging.points import at, points_of, scatter, squared_distances
from srh.model.channels import compressed

CHANNELS, MATCHED = 32, 18
BLOCK = 8  # pixels; lit ground is matched in blocks of this side

_VISIBLE = 0.01  # in log colour
_SAMPLES, _NEAR = 128, 6  # lit blocks that are compared, both within this many blocks of the shadow and beyond
_DISTANCE = 10  # blocks; lit ground that is further away counts less and less
_WIDTHS = np.array([0.05, 0.014, 0.006], np.float32)  # in log colour: how much the same material may differ
_LOOSE = 4  # the factor on those widths in a second match, which tolerates a larger fault


class Bands(NamedTuple):
    """A picture's frequency bands, as differences of Gaussians. All but the first are halved."""

    fine: Array
    middle: Array
    coarse: Array
    base: Array

    @classmethod
    def of(cls, picture: Array) -> Bands:
        smooth = blur(picture, 1)
        halved = downscale(smooth, 2)
        smoother = blur(halved, 1.25)
        base = blur(smoother, 4)
        return cls(picture - smooth, halved - smoother, smoother - base, base)

    def traits(self) -> Array:
        """(blocks down, blocks across, 8): the colour, and the bands' log contrast in brightness and warmth."""
        fine, middle, coarse = (
            downscale(band * band, side) for band, side in zip(self, (BLOCK, BLOCK // 2, BLOCK // 2), strict=False)
        )
        energies = blur(np.dstack([fine[..., :2], middle[..., :2], coarse[..., :1]]), 0.7)
        return np.dstack([downscale(self.coarse + self.base, BLOCK // 2), 0.5 * np.log(energies + np.float32(1e-6))])


class Inputs(NamedTuple):
    channels: Array  # halved, with CHANNELS
    matched: Array  # on blocks, with MATCHED channels
    estimate: Bands
    photo: Bands
    gain: Array  # from the photo to the estimate
    change: Array  # from the removal to the estimate

    @classmethod
    def of(cls, photo: Array, removal: Array, estimate: Array, maps: Array, source: Array) -> Inputs:
        """`maps` holds the head's shadow, subject and error. Lit ground is sought in the mask `source`."""
        ours, theirs, gain, change = Bands.of(estimate), Bands.of(photo), estimate - photo, estimate - removal
        shadow, subject, error = cv2.split(downscale(maps, 2))
        scale = np.diag(VISIBILITY)
        detail = [
            *map(unshuffled, (brightness(ours.fine), brightness(theirs.fine), 2 * cv2.extractChannel(ours.fine, 1))),
            *(cv2.transform(band, scale) for band in (ours.middle, ours.coarse)),
            *map(brightness, (theirs.middle, theirs.coarse)),
        ]
        base, lift, step = (
            cv2.transform(it, 2 * scale) for it in (ours.base, downscale(gain, 2), downscale(change, 2))
        )
        outline = np.sqrt(cv2.morphologyEx(brightness(lift), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)))
        levels = base, lift, *cv2.split(step)[:2], 2 * outline
        detail = [compressed(band, _VISIBLE) for band in detail]
        channels = cv2.merge([*detail, *levels, 2 * shadow, 2 * subject, 0.7 * log(error + 0.002) + 2.5])
        shaded = dilate(downscale(shadow, BLOCK // 2) > 0.1, 1.5)
        return cls(channels, _matched(ours, theirs, shaded, downscale(source, BLOCK) > 0.9), ours, theirs, gain, change)


def unshuffled(values: Array) -> Array:
    """From (rows, cols) to a halved map whose four channels are the pixels of each cell."""
    return cv2.merge([values[row::2, col::2] for row in range(2) for col in range(2)])


def _matched(estimate: Bands, photo: Bands, shaded: Array, source: Array) -> Array:
    """For the blocks in the mask `shaded`: how like-coloured lit ground nearby differs, and how much of it there is."""
    matched, lit = np.zeros((*shaded.shape, MATCHED), np.float32), source & ~shaded
    if not (lit.any() and shaded.any()):
        return matched
    points, near = points_of(shaded), dilate(shaded, _NEAR)
    samples = np.concatenate([scatter(lit & part, _SAMPLES) for part in (near, ~near)])
    own, known = estimate.traits()[shaded], at(photo.traits(), samples)
    misfit = squared_distances(own[:, :3] / _WIDTHS, known[:, :3] / _WIDTHS)
    nearness = 1 / np.square(1 + squared_distances(points, samples) / _DISTANCE**2)
    columns = []
    for width in 1, _LOOSE:
        alike = 1 / (1 + misfit / (4 * width**2))
        weights = nearness * alike * alike * alike
        total = weights.sum(axis=1, keepdims=True)
        step = weights @ known / total - own
        support = np.log(total / nearness.sum(axis=1, keepdims=True) + 1e-4) / 3 + 1
        columns += [compressed(step[:, :3] * VISIBILITY, 2 * _VISIBLE), 2 * np.tanh(step[:, 3:]), support]
    matched[shaded] = np.hstack(columns)
    return matched
