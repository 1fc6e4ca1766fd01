"""What floors and walls are covered with. The picture spans about -1 to 1 of their coordinates."""

from __future__ import annotations

import math

import cv2
import numpy as np

from srh.imaging.arrays import Array
from training.assets.library import Assets
from training.fields import (
    Random,
    blurred,
    colour_cast,
    fractal,
    lerp,
    linear,
    log_uniform,
    noise,
    pick,
    ramp,
    random_albedo,
    sampled,
)
from training.scenes.view import UNKNOWN, Ground, Surface


def _turned(across: Array, down: Array, angle: float) -> tuple[Array, Array]:
    return across * math.cos(angle) - down * math.sin(angle), across * math.sin(angle) + down * math.cos(angle)


def _laid(picture: Array, across: Array, down: Array, border: int = cv2.BORDER_WRAP) -> Array:
    """`sampled`, without aliasing where it is seen from afar."""
    slopes = (
        np.gradient(place[::8, ::8] * side / 8) for place, side in ((across, picture.shape[1]), (down, len(picture)))
    )
    footprint = np.sqrt(sum(slope**2 for pair in slopes for slope in pair) / 2)
    if (nearest := float(np.quantile(footprint, 0.3))) > 1.4:
        zoom = max(1.2 / nearest, 0.05)
        picture, footprint = cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA), footprint * zoom
    seen = sampled(picture, across, down, border)
    if np.quantile(footprint, 0.9) > 2.5:
        far = cv2.resize(ramp(footprint, 1.5, 5).astype(np.float32), across.shape)
        seen = cv2.blendLinear(seen, sampled(cv2.blur(picture, (5, 5)), across, down, border), 1 - far, far)
    return seen


def _wander(random: Random, across: Array, down: Array, wavelength: float) -> Array:
    return sampled(noise(random, 96, 8), across / (12 * wavelength), down / (12 * wavelength), cv2.BORDER_REFLECT)


def material(random: Random, assets: Assets) -> Surface:
    def surface(across: Array, down: Array) -> Ground:
        tile = pick(random, assets.textures if assets.textures and random.random() < 0.72 else assets.materials)
        zoom, angle = log_uniform(random, 0.13, 0.9), pick(random, (random.normal(0, 0.05), random.uniform(0, 7)))
        first, second = (zoom * place + random.random() for place in _turned(across, down, angle))
        seen = _laid(tile, first, second, cv2.BORDER_REFLECT if tile.shape[2] == 4 else cv2.BORDER_WRAP)
        albedo = linear(seen[..., :3]) + 0.004
        grey = cv2.transform(albedo, np.full((1, 3), 1 / 3))
        if random.random() < 0.65:  # games are more colourful than streets
            albedo = lerp(albedo, grey[..., None], np.float32(random.uniform(0.1, 0.9)))
        detail = np.log(grey / blurred(grey, 3))
        lit = np.exp(detail.clip(-2, 1) * pick(random, (0, random.uniform(0, 0.6))))  # photos hold the sun's relief
        relief = seen[..., 3] / np.float32(128) if tile.shape[2] == 4 else lit
        level = (log_uniform(random, 0.06, 0.5) / float(grey.mean())) ** random.uniform(0.3, 0.9)
        uneven = _wander(random, across, down, log_uniform(random, 0.15, 1)) * log_uniform(random, 0.01, 0.15)
        albedo *= (np.exp(uneven) / (1 if tile.shape[2] == 4 else lit))[..., None] * (
            level * np.exp(colour_cast(random, 0.08))
        )
        height = blurred(detail, 0.8) * pick(random, (0, 0.005, 0.025))
        if random.random() < 0.22:  # folds of cloth, drifts, or rock
            wavelength, folds = log_uniform(random, 0.15, 0.8), pick(random, (np.abs, np.positive))
            height = height + blurred(
                folds(_wander(random, across, down / 2, wavelength)), 2
            ) * wavelength * random.uniform(0.03, 0.2)
        return Ground(np.minimum(albedo, 0.95), relief, height, np.zeros_like(grey))

    return surface


def patchwork(random: Random, assets: Assets, dark: bool = False) -> Surface:
    """Materials that meet along lines, with stains and painted marks: the dark things that are no shadow."""

    def surface(across: Array, down: Array) -> Ground:
        ground = material(random, assets)(across, down)
        for _ in range(max(pick(random, (0, 1, 2, 3), (35, 36, 21, 8)), dark)):
            first, second = _turned(across, down, pick(random, (random.normal(1.57, 0.2), random.uniform(0, 7))))
            edge = (first - random.normal(0, 0.5)) * pick(random, (1, -1))
            if random.random() < 0.4:
                edge = edge + _wander(random, across, down, pick(random, (0.03, 0.6))) * pick(random, (0.015, 0.06))
            width, kind = log_uniform(random, 0.04, 0.9), pick(random, ("half", "band", "slab", "disc"), (5, 3, 2, 1))
            if kind == "disc":
                edge = width - np.hypot(edge, second - random.normal(0, 0.5))
            elif kind != "half":
                edge = np.minimum(edge, width - edge)
                edge = (
                    edge
                    if kind == "band"
                    else np.minimum(edge, random.uniform(0.2, 0.8) - np.abs(second - random.normal(0, 0.4)))
                )
            if random.random() < 0.25:  # painted over
                other = ground._replace(
                    albedo=lerp(ground.albedo, np.exp(random_albedo(random)), np.float32(random.uniform(0.6, 0.95)))
                )
            else:
                other = material(random, assets)(across, down)
            if dark and random.random() < 0.7:
                other = pick(random, (material, photograph), (4, 1))(random, assets)(across, down)
                other = other._replace(albedo=other.albedo * log_uniform(random, 0.03, 0.5))
            ground = ground.under(other, ramp(edge, -0.004, 0.004))
            if random.random() < 0.5:
                joint = ramp(np.abs(edge), log_uniform(random, 0.006, 0.04), 0) * random.uniform(0.4, 0.95)
                ground = ground._replace(albedo=ground.albedo * (1 - joint[..., None]))
        if random.random() < 0.25 + 0.2 * dark:  # wet, or dirty
            field = sampled(
                fractal(random, 256, 1.5, random.uniform(0.3, 0.8)), across / 3, down / 3, cv2.BORDER_REFLECT
            )
            stain = ramp(field - random.uniform(0.2, 1.6), 0, log_uniform(random, 0.06, 1.2)) * random.uniform(0.2, 1.4)
            ground = ground._replace(
                albedo=ground.albedo
                * np.exp(stain[..., None] * (np.abs(colour_cast(random, 0.15)) * [1, 0, -1] - 1), dtype=np.float32)
            )
        return ground

    return surface


def sheet(random: Random, colour: Array) -> Surface:
    """Plain, under light that falls off gently. `colour` is the logarithm of its albedo."""
    falloff, grain = noise(random, 64, 40) * log_uniform(random, 0.006, 0.1), log_uniform(random, 0.001, 0.03)

    def surface(across: Array, down: Array) -> Ground:
        shade = sampled(falloff, across / 4 + 0.5, down / 4 + 0.5, cv2.BORDER_REPLICATE)
        shade += noise(random, len(across), random.uniform(1, 3)) * grain
        blank = np.zeros_like(shade)
        return Ground(np.exp(shade)[..., None] * np.exp(colour, dtype=np.float32), blank + 1, blank, blank.copy())

    return surface


def grainy(random: Random, assets: Assets) -> Surface:
    """Plaster, sand or felt of one colour, perhaps with a few lines, dots and coloured shapes."""

    def surface(across: Array, down: Array) -> Ground:
        size, colour = (
            len(across),
            pick(random, (colour_cast(random, 0.25) - 0.8, random_albedo(random) + colour_cast(random, 0.8)), (3, 1)),
        )
        ground = sheet(random, colour - max(colour.max() + 0.2, 0))(across, down)
        grain = noise(random, size, log_uniform(random, 1, 4)) * log_uniform(random, 0.015, 0.25)
        marks = np.ones((size, size, 3), np.float32)
        for _ in range(pick(random, (0, 1, 3, 8), (5, 3, 2, 1))):
            start, end = random.integers(0, size, (2, 2)).tolist()
            dark = np.exp(np.abs(colour_cast(random, 0.1)) * [1, 0, -1] - random.uniform(0.5, 3)).tolist()
            coloured = np.exp(pick(random, (-1, 1)) * np.roll([0.9, -0.6, -0.6], random.integers(3)) - 0.8).tolist()
            if random.random() < 0.5:
                wide = random.random() < 0.3
                cv2.line(marks, start, end, coloured if wide else dark, int(random.integers(1, 40 if wide else 4)))
            else:
                large = random.random() < 0.5
                cv2.circle(marks, start, int(random.integers(2, 70 if large else 7)), coloured if large else dark, -1)
        if random.random() < 0.15:
            marks *= _laid(pick(random, assets.pages), across / 2, down / 2)[..., :3] / np.float32(255)
        return ground._replace(albedo=ground.albedo * np.exp(grain)[..., None] * blurred(marks, 0.6))

    return surface


def stained(random: Random, below: Surface) -> Surface:
    """With dye or varnish, through which the grain shows as it does through a shadow."""

    def surface(across: Array, down: Array) -> Ground:
        ground = below(across, down)
        for _ in range(pick(random, (1, 2), (3, 1))):
            angle = pick(random, (0, math.pi / 2, random.uniform(0, 7)))
            beside = np.abs(_turned(across, down, angle)[0] - random.normal(0, 0.45)) - log_uniform(random, 0.03, 0.3)
            dye, edge = (0.5, 1, 1.35), 0.004
            if random.random() < 0.45:  # no light is green or magenta, so these may have any shape
                dye, edge = pick(random, ((1.2, 0.35, 1.25), (0.5, 1.3, 0.8))), log_uniform(random, 0.004, 0.03)
                beside = np.hypot(across - random.normal(0, 0.3), down - random.normal(0, 0.3)) - random.uniform(
                    0.15, 0.6
                )
                beside = beside + _wander(random, across, down, 0.5) * pick(random, (0, 0.15))
            shade = np.exp(-random.uniform(0.6, 2.2) * random.normal(dye, 0.08), dtype=np.float32)
            ground = ground._replace(albedo=lerp(ground.albedo, ground.albedo * shade, ramp(beside, edge, -edge)))
        return ground

    return surface


def document(random: Random, assets: Assets) -> Surface:
    """A page or two, on a desk or in a scanner's black frame."""

    def surface(across: Array, down: Array) -> Ground:
        desk = pick(
            random,
            (material(random, assets), sheet(random, random_albedo(random)), sheet(random, np.full(3, -5.0))),
            (3, 1, 1),
        )
        ground, colour = desk(across, down), colour_cast(random, pick(random, (0.04, 0.14))) - 0.25
        for offset in (0.6, 0.05)[random.random() < 0.85 :]:
            zoom = pick(random, (random.uniform(0.4, 0.6), log_uniform(random, 0.13, 0.45)))
            first, second = (
                zoom * (place + random.normal(0, offset)) for place in _turned(across, down, random.normal(0, offset))
            )
            first, second = first * random.uniform(1, 1.3) + 0.5, second + 0.5 + random.normal(0, 0.03) * first**2
            printed, paper = _laid(pick(random, assets.pages), first, second), sheet(random, colour)(across, down)
            creases = np.abs(_wander(random, across, down, random.uniform(0.6, 2))) * pick(random, (0, 0.02, 0.06))
            paper = Ground(
                paper.albedo * (0.02 + linear(printed[..., :3])),
                paper.relief,
                blurred(creases, 2),
                printed[..., 3] / np.float32(255),
            )
            ground = ground.under(paper, ramp(np.maximum(np.abs(first - 0.5), np.abs(second - 0.5)), 0.5, 0.497))
        return ground

    return surface


def pale_print(random: Random, below: Surface) -> Surface:
    """With what is printed on it in a pale, coloured ink, which darkens paper no more than a shadow does."""

    def surface(across: Array, down: Array) -> Ground:
        ground, ink = below(across, down), random.uniform(0.15, 1, 3) ** 0.8
        paper = blurred(cv2.dilate(ground.albedo, np.ones((21, 21), np.uint8)), 4)
        recoloured = paper - (paper - ground.albedo) * (1 - ink / ink.max() * random.uniform(0.7, 1)).astype(np.float32)
        printed = blurred(cv2.dilate(ground.printed, np.ones((3, 3), np.uint8)), 0.7) > 0.02
        return ground._replace(albedo=np.where(printed[..., None], recoloured, ground.albedo))

    return surface


def photograph(random: Random, assets: Assets, blur: float = 0) -> Surface:
    def surface(across: Array, down: Array) -> Ground:
        if not assets.photos or random.random() < 0.1:
            return patchwork(random, assets)(across, down)
        picture = pick(random, assets.photos)
        zoom = log_uniform(random, 0.3, 1) / (np.ptp(np.quantile(across[::8, ::8], (0.02, 0.98))) + 1e-3)
        first = (across - across.mean()) * zoom * len(picture) / picture.shape[1] * pick(random, (1, -1))
        seen = _laid(
            picture,
            first + random.uniform(0.3, 0.7),
            (down - down.mean()) * zoom + random.uniform(0.3, 0.7),
            cv2.BORDER_REFLECT,
        )
        colours = blurred(linear(seen), blur) * np.exp(colour_cast(random, 0.1) - 0.2)
        return photographed(random, colours, np.full_like(across, UNKNOWN))

    return surface


def photographed(random: Random, colours: Array, printed: Array) -> Ground:
    """Flat ground with a photo's linear colours. A share of their detail is taken to be the sun's relief."""
    grey = cv2.transform(colours, np.full((1, 3), 1 / 3)) + 0.004
    relief = (grey / blurred(grey, 3)).clip(0.15, 2.7) ** pick(random, (0, random.uniform(0, 0.5)))
    return Ground((colours + 0.004) / relief[..., None], relief, np.zeros_like(grey), printed)
