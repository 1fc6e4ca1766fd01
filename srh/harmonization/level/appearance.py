"""Describes the ground on each side of the penumbra. No average mixes the two sides."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from srh.harmonization.penumbra import Penumbra
from srh.imaging.arrays import Array
from srh.imaging.exponential import log
from srh.imaging.filters import blur, downscale, extrapolate, weighted_blur
from srh.imaging.log_colour import brightness

HALF = 2

_FLAT = 0.003  # in log colour; contrast below this counts as none


@dataclass(frozen=True)
class Appearance:
    """Maps at half the size of the working grid, so a point lies at `point // HALF`."""

    near: Array  # 3 channels: the mean log colour over a few cells
    wide: Array  # 3 channels: the mean log colour over a patch
    texture: Array  # 3 channels: the log contrast at three scales
    traits: Array  # 7 channels on which a shift may depend: log colour, gain from the photo, and depth in the umbra

    @classmethod
    def of(cls, photo: Array, relit: Array, penumbra: Penumbra) -> Appearance:
        after, before, umbra, lit = (downscale(full, HALF) for full in (relit, photo, penumbra.umbra, penumbra.lit))
        inside = (umbra > lit).view(np.uint8)

        def by_side(values: Array, sigma: float) -> Array:
            in_shadow, in_light = (weighted_blur(values, side, sigma / HALF) for side in (umbra, lit))
            return cv2.copyTo(in_shadow, inside, in_light)

        def in_umbra(values: Array) -> Array:
            return extrapolate(weighted_blur(values, umbra, 0.7), umbra > 0)

        grey, wide = brightness(relit), by_side(after, 7)
        fine, coarse = blur(grey, 1), blur(grey, 3)
        energies = [downscale(band**2, HALF) for band in (grey - fine, fine - coarse)]
        energies.append((downscale(coarse, HALF) - wide[..., 0]) ** 2)
        texture = 0.5 * log(by_side(cv2.merge(energies), 5) + np.float32(_FLAT**2))
        depth = downscale(np.maximum(penumbra.depth - penumbra.inner, 0), HALF)
        return cls(by_side(after, 2.5), wide, texture, cv2.merge([in_umbra(after), in_umbra(after - before), depth]))
