"""Lights a set with one sun or lamp and a sky, with its shadows and without them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from training.assets.library import Assets
from training.fields import Random, blurred, colour_cast, lerp, log_uniform, noise, pick, ramp, sampled
from training.geometry.mesh import Mesh, unit
from training.geometry.raster import blocked
from training.scenes import shadows
from training.scenes.view import Set, View, joined

_GOLDEN_ANGLE = 2.39996
_ZENITH = unit(np.array([0, 1, 0.25]))  # of the sky that matters: a wall hides the back of it


@dataclass(frozen=True)
class Light:
    towards: Array  # the sun
    width: float  # its radius, in radians
    depth: Array  # (3,): the logarithm of lit over shadowed
    strays: int  # the number of stray shadows, whose casters are outside the picture
    softness: tuple[float, float]  # the range of their penumbra, in pixels of `shadows.SIZE`
    contact: float = 0.7  # the share of the hidden sky that a thing does not give back
    glow: float = 0  # how far red light creeps under a shadow's edge, as in skin
    silhouette: Callable[[Random, Assets], Array] = shadows.silhouette
    bulk: float = 0.5  # the most of the sky that a stray shadow's caster hides
    bounce: float = 0  # how far a shadow takes on the ground's own colour, from light that the ground throws back
    stray_scale: float = 1  # enlarges the stray shadows
    is_sun: bool = False  # or else a lamp in the room, for the path tracer


class Shadow(NamedTuple):
    matte: Array  # (size, size): the share of the sun that is hidden
    sky: Array  # (size, size, 1 or 3): the share of the sky that is left


class Lit(NamedTuple):
    """Linear light from the sky and from the sun, (size, size, 3), before any shadow that can be removed."""

    sky: Array
    sun: Array
    relief: Array
    glow: Array

    def under(self, cast: Sequence[Shadow], removed: Sequence[Shadow]) -> Array:
        """Removing a shadow does not bring back the relief that only the sun shows."""
        sky, sun, relief = self.sky, self.sun, self.relief - 1
        for shadow in cast:
            sky, sun = (
                sky * shadow.sky,
                sun * (1 - shadow.matte[..., None] * (1 - self.glow * (1 - shadow.matte)[..., None])),
            )
        for shadow in removed:
            relief = relief * (1 - shadow.matte)
        return sky + sun * (1 + relief)[..., None]


class Shading(NamedTuple):
    """What a set's shapes make of the light, whatever their colours. (size, size) factors, and the things' shadow."""

    sun: Array
    sky: Array
    cast: Shadow | None
    contact: Array  # the share of the light that the things keep from the ground right beneath them


def shade(random: Random, scene: Set, view: View, light: Light) -> Shading:
    sun, sky, cast = _sunlight(random, scene, view, light), 0.8 + 0.2 * view.normals[..., 1], None
    contact = np.zeros_like(sun)
    if scene.scenery:
        sun *= 1 - occlusion(scene.scenery, view, light.towards, light.width, 2, 1)
        sky *= 1 - light.contact * occlusion(scene.scenery, view, _ZENITH, 1.3, 10, 2)
    if scene.things:
        meshes, ground, near = [mesh for thing in scene.things for mesh in thing], view.thing == 0, view.baked < 1
        matte = occlusion(meshes, view, light.towards, light.width, *((3, 1) if light.width < 0.05 else (12, 2))) * near
        hidden = occlusion(meshes, view, _ZENITH, 1.3, 13, 2) * near
        covered = light.contact * hidden
        contact = 0.9 * covered * ramp(hidden, 0.1, 0.6) * ground
        sun, sky = sun * (1 - matte * ~ground), sky * (1 - covered * ~ground)
        colour = view.albedo[::4, ::4][~ground[::4, ::4]].sum(axis=0) + 1e-3
        bounce = 1 - random.uniform(0, 0.25) * colour / colour.max()
        cast = Shadow(matte * ground, 1 - (covered * ground)[..., None] * bounce)
    return Shading(sun, sky, cast, contact)


def light_up(random: Random, assets: Assets, view: View, light: Light, shading: Shading) -> tuple[Lit, list[Shadow]]:
    """The shadows come in the order in which a user is likely to want them gone."""
    strays = (_stray(random, assets, view, light) for _ in range(3 * light.strays))
    cast = list(islice((shadow for shadow in strays if 0.004 < shadow.matte.mean() < 0.93), light.strays))
    sun, sky = (share + view.baked * (1 - share) for share in shading[:2])
    skylight, things = np.exp(-light.depth * random.uniform(0.8, 1.2), dtype=np.float32), view.thing > 0
    sheen = float(view.albedo.mean()) * pick(random, (0, 0.03, 0.12)) * (1 - view.printed) * ~things
    mirrored, highlight = reflections(random, view, light.towards) if things.any() else (0, 0)
    direct = view.albedo * (1 - skylight) * sun[..., None] + (sun * (sheen + highlight))[..., None]
    glow = things[..., None] * (light.glow * np.array([1, 0.2, 0], np.float32) if light.glow else np.float32(0))
    # Rough ground mirrors the sky, so in the shade its dark parts are paler and greyer than the sun shows them.
    veil = float(view.albedo.mean()) * pick(random, (0, random.uniform(0, 0.25))) * (1 - view.printed)
    lit = Lit(((view.albedo + veil[..., None]) * skylight + mirrored) * sky[..., None], direct, view.relief, glow)
    return lit, cast + ([shading.cast] if shading.cast else [])


def _sunlight(random: Random, scene: Set, view: View, light: Light) -> Array:
    """1 on the surface that most of the picture shows."""
    wrap = 0.05 + light.width + 0.2 * light.glow
    facing = (view.normals @ light.towards + wrap) / (1 + wrap)
    usual = max(float(np.quantile(facing[::6, ::6], 0.7)), 0.45)
    down, across = np.gradient(blurred(view.height, 1) * (len(facing) / 2 / scene.camera.span))
    right, up, _ = light.towards @ scene.camera.axes
    facing += (down * up - across * right).clip(-0.8, 0.4)
    return np.maximum(facing / usual, 0) * np.exp(noise(random, len(facing), len(facing)) * random.uniform(0, 0.04))


def reflections(random: Random, view: View, towards: Array) -> tuple[Array, Array]:
    """Of the room, strongest on the rim, and of the sun."""
    mirrored, highlight, glossy = np.zeros_like(view.gloss), np.zeros_like(view.gloss), view.gloss > 0
    normals, back, gloss = view.normals[glossy], view.to_camera[glossy], view.gloss[glossy]
    facing = np.einsum("ij,ij->i", normals, back).clip(0, 1)
    rays = 2 * facing[:, None] * normals - back
    room = ramp(np.sin(rays @ random.normal(0, 2, (3, 3))).sum(axis=1), 0.5, 0.9) * random.uniform(0, 5) + 0.4
    mirrored[glossy] = gloss * (0.025 + 0.5 * (1 - facing) ** 4) * room * random.uniform(0.2, 0.8)
    highlight[glossy] = (
        gloss * np.exp((rays @ towards - 1) * (4 + gloss**2 * log_uniform(random, 15, 150))) * random.uniform(0.2, 1)
    )
    return mirrored[..., None], highlight


def _across(towards: Array) -> Array:
    """(…, 3, 3): two axes across each direction, and the direction."""
    first = unit(np.cross(towards, [0.02, 0.3, -0.95]))
    return np.stack([first, np.cross(towards, first), towards], axis=-2).astype(np.float32)


def occlusion(meshes: Sequence[Mesh], view: View, towards: Array, width: float, count: int, stride: int) -> Array:
    """The share of a round light that the meshes hide, from `count` points on it, with the steps blurred away."""
    angles, radii = _GOLDEN_ANGLE * np.arange(count), width * np.sqrt((np.arange(count) + 0.5) / count)
    lights = np.column_stack([np.sin(radii) * np.cos(angles), np.sin(radii) * np.sin(angles), np.cos(radii)])
    lights = lights @ _across(towards)
    lights[:, 1] = np.where(towards[1] > 0.2, np.maximum(lights[:, 1], 0.08), lights[:, 1])
    places, normals = (np.ascontiguousarray(values[::stride, ::stride]) for values in (view.places, view.normals))
    found = blocked(
        *joined(meshes), places.reshape(-1, 3), normals.reshape(-1, 3), _across(unit(lights)), 320 // stride**2
    )
    size, result = len(places), np.zeros_like(view.thing)
    share, gap = found.reshape(size, size, 2).transpose(2, 0, 1)
    for side in view.thing == 0, view.thing > 0:
        weight = side[::stride, ::stride].astype(np.float32)
        hidden = share * weight
        sigma = blurred(gap * weight, size / 40) / (blurred(hidden, size / 40) + 1e-3) * size * 0.6 * width / count**0.5
        soft = blurred(hidden, 0.8) / (blurred(weight, 0.8) + 1e-4)
        for level in (level for level in (2.0, 5.0, 12.0) if level < 2.5 * sigma.max()):
            soft = lerp(soft, blurred(hidden, level) / (blurred(weight, level) + 1e-3), ramp(sigma, level / 2.5, level))
        result[side] = cv2.resize(soft, side.shape)[side]
    return result.clip(0, 1)


def _stray(random: Random, assets: Assets, view: View, light: Light) -> Shadow:
    """A silhouette, thrown along the sun's rays so that it bends over whatever it meets."""
    axes, near = _across(unit(light.towards + 0.5 * view.to_camera[len(view.thing) // 2, 0])), view.baked < 1
    places = (view.places + view.normals * view.height[..., None]) @ axes[:2].T
    low, middle, high = np.quantile(places[::6, ::6][near[::6, ::6]], (0.12, 0.5, 0.88), axis=0)
    spread = np.sqrt((high - low) * (high - low).mean()) * random.uniform(1.15, 1.7) * light.stray_scale + 1e-3
    across, down = ((places[..., axis] - float(middle[axis])) / float(spread[axis]) + 0.5 for axis in (0, 1))
    soft = shadows.softened(random, light.silhouette(random, assets), log_uniform(random, *light.softness))
    matte = sampled(soft, across, down, cv2.BORDER_REPLICATE) * near
    # What casts a shadow also hides some sky, most of it from the middle, and the lit ground throws light back in.
    size = len(matte)
    covered = (
        blurred(matte, size * random.uniform(0.02, 0.12))
        * np.maximum(matte, 0.15 * near)
        * random.uniform(0, light.bulk)
    )
    covered *= 1 + 0.5 * noise(random, size, size * random.uniform(0.2, 0.6))
    lost = covered[..., None] * (1 + colour_cast(random, 0.15))
    if light.bounce:
        colour = np.log(blurred(view.albedo, size / 16).clip(0.01))
        lost = lost + light.bounce * matte[..., None] * (colour.max(axis=2, keepdims=True) - colour)
    return Shadow(matte, np.exp(-lost))
