"""The kinds of photo that show real things, which `assets/segmentation.py` cut out."""

from __future__ import annotations

import math
from dataclasses import replace

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.grid import Window
from training.assets.library import Assets
from training.assets.pictures import CUT_OUT
from training.fields import Random, linear, log_uniform, pick
from training.geometry.mesh import Mesh
from training.scenes import staging, surfaces
from training.scenes.lighting import Light
from training.scenes.staging import Stage
from training.scenes.view import Camera, Ground, Set
from training.solids import things

_TRIES = 1000  # to find a square of ground


def real_photo(random: Random, assets: Assets) -> Stage:
    """A square from a real photo, at times under a stray shadow. The gain is known only on its thing."""
    pixels, trimap, _ = pick(random, assets.real_photos)
    left, top, width, height = cv2.boundingRect((trimap == 255).view(np.uint8))
    side = min(round(max(width, height, 200) * log_uniform(random, 0.7, 3)), *trimap.shape)
    corner = np.array([top + height / 2, left + width / 2]) + random.uniform(-0.8, -0.2, 2) * side
    top, left = corner.clip(0, np.subtract(trimap.shape, side)).astype(int)
    square = np.dstack([pixels, trimap])[top : top + side, left : left + side]
    light = replace(staging.photograph(random, assets).light, strays=pick(random, (0, 1)))
    return _flat(random, square, light)._replace(is_real=True)


def real_ground(random: Random, assets: Assets) -> Stage:
    """A textured part of a real photo, under a stray shadow. It lies clear of the thing and of its contact shadow."""
    for _ in range(_TRIES):
        pixels, trimap, _ = pick(random, assets.real_photos)
        side = min(round(random.uniform(170, 330)), *trimap.shape)
        top, left = random.integers(np.subtract(trimap.shape, side - 1))
        box = np.s_[top : top + side, left : left + side]
        near = trimap[Window(top, left, side, side).widened(side // 6, trimap.shape).slices]
        if near.max() < 255 and cv2.Laplacian(pixels[box][..., 1], cv2.CV_32F).std() > random.uniform(2, 12):
            light = pick(random, (staging.bare_ground, staging.under_trees, staging.coloured_ground), (1, 1, 3))
            return _flat(random, np.dstack([pixels[box], trimap[box]]), replace(light(random, assets).light, strays=1))
    return staging.photograph(random, assets)


def _flat(random: Random, square: Array, light: Light) -> Stage:
    """A square uint8 photo, with its trimap as the fourth channel, seen from straight above."""

    def surface(across: Array, down: Array) -> Ground:
        seen = cv2.resize(
            square, across.shape, interpolation=cv2.INTER_AREA if len(square) > len(across) else cv2.INTER_LINEAR
        )
        return surfaces.photographed(random, linear(seen[..., :3]), seen[..., 3] / np.float32(255))

    key = float(np.quantile(linear(square[::4, ::4, :3]).mean(axis=2), 0.88)) * log_uniform(random, 0.7, 1.4)
    return Stage(Set(Camera(math.pi / 2, 5), surface), light, key)


def real_product(random: Random, assets: Assets) -> Stage:
    return staging.with_things(random, assets, staging.product(random, assets), _caster)


def real_on_ground(random: Random, assets: Assets) -> Stage:
    kind = pick(random, (staging.table, staging.outdoors, staging.yard, staging.dark_ground), (4, 2, 1, 1))
    return staging.with_things(random, assets, kind(random, assets), _caster)


def _caster(random: Random, assets: Assets) -> list[Mesh]:
    """A real thing as a solid. Things that their photo cuts off are less often taken."""
    while True:
        pixels, trimap, _ = pick(random, assets.real_photos)
        left, top, width, height = cv2.boundingRect((trimap == 255).view(np.uint8))
        if (0 < left < len(trimap[0]) - width and 0 < top < len(trimap) - height) or random.random() < 0.15:
            break
    matte = cv2.erode(255 * (trimap == 255).view(np.uint8), np.ones((3, 3), np.uint8))  # its rim holds some ground
    picture, zoom = np.dstack([pixels, matte])[top : top + height, left : left + width], CUT_OUT / max(width, height)
    return things.inflated(random, cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA))
