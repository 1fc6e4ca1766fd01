"""A rendered photo with its ground truth."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from training.assets.library import Assets
from training.fields import Random, colour_cast, log_uniform, pick
from training.scenes.camera import shoot
from training.scenes.lighting import light_up, shade
from training.scenes.staging import Stage
from training.scenes.view import View, render_view

OVERSAMPLING = 1.43
SHADOWLESS = 0.07  # of the scenes


class Scene(NamedTuple):
    """uint8. Pictures are (side, side, 3) sRGB, and the rest (side, side)."""

    photo: Array
    without_first: Array  # the photo without the shadow that most users would want gone
    without_any: Array  # These two are the photo times a gain, so they keep the shadow's noise and flat relief.
    twin: Array  # a second photo without any shadow, with the noise and the relief of lit ground
    first: Array  # that shadow's matte
    every: Array  # the matte of all of them
    subject: Array  # things, people and print
    thing: Array  # 1.. on each thing
    contact: Array  # the logarithm of the light that is lost right beneath the things
    unpaired: Array  # above 0 where a real photo may hold a shadow of its own, so that the gain is unknown

    @classmethod
    def unpacked(cls, channels: Array) -> Scene:
        """From (channels, side, side)."""
        return cls(*(cv2.merge(list(channels[start : start + 3])) for start in (0, 3, 6, 9)), *channels[12:])

    def packed(self) -> Array:
        return np.dstack(self).transpose(2, 0, 1)


def render(random: Random, assets: Assets, stage: Stage, side: int) -> Iterator[Scene]:
    """Endless takes of a stage. Its geometry costs the most, so only its colours, stray shadows and exposure change."""
    view = render_view(stage.set, int(side * OVERSAMPLING))
    shading = shade(random, stage.set, view, stage.light)
    while True:
        repainted = _repainted(random, view, stage.pale)
        lit, cast = light_up(random, assets, repainted, stage.light, shading)
        cast = [] if random.random() < SHADOWLESS else cast
        removed = sorted({0, min(1, len(cast)), len(cast)})
        lights = [lit.under(cast[count:], cast[:count]) for count in removed]
        mattes = [1 - np.prod([1 - shadow.matte for shadow in cast[:count]], axis=0) for count in removed[1:]]
        contact = _bytes(-np.log1p(-_reduced(shading.contact, side)) / 2.2 * bool(cast))
        yield photograph(random, stage, repainted, lights, mattes, side, lit.under([], []))._replace(contact=contact)


def _repainted(random: Random, view: View, pale: float) -> View:
    things = view.thing > 0
    if not things.any():
        return view
    if random.random() > pale:
        return _with_base(random, view, things) if random.random() < 0.25 else view
    grey = cv2.transform(view.albedo, np.full((1, 3), 1 / 3))
    pattern = (grey / grey[things].mean()) ** pick(random, (0, 0.08, 0.18, 0.3))
    colour = np.exp(colour_cast(random, 0.015)) * log_uniform(random, 0.2, 0.9)
    albedo = np.where(things[..., None], np.minimum(pattern[..., None] * colour, 0.95), view.albedo)
    return view._replace(albedo=albedo, baked=np.where(things, np.float32(random.uniform(0, 0.9)), view.baked))


def _with_base(random: Random, view: View, things: Array) -> View:
    """Tyres, soles and rims: black or grey where the things meet their shadow."""
    heights = view.places[..., 1]
    base = things & (heights < heights[things].min() + log_uniform(random, 0.03, 0.3))
    grey = np.exp(colour_cast(random, 0.03)) * pick(
        random, (log_uniform(random, 0.008, 0.05), random.uniform(0.15, 0.7))
    )
    return view._replace(albedo=np.where(base[..., None], grey, view.albedo))


def photograph(
    random: Random, stage: Stage, view: View, lights: Sequence[Array], mattes: Sequence[Array], side: int, twin: Array
) -> Scene:
    """Reduces the view's maps to `side`, and takes the pictures.

    `lights` are linear: with every shadow, then without the first if there are several, and then without any.
    `mattes` are of the shadows that each of the later ones lacks. `twin` is the last of the lights with the sun's
    relief. The scene's `contact` is left blank.
    """
    lights, mattes = [_reduced(light, side) for light in lights], mattes or [np.zeros_like(view.thing)]
    thing = cv2.resize(view.thing.astype(np.uint8), (side, side), interpolation=cv2.INTER_NEAREST_EXACT)
    if stage.metered_on_things:
        level = np.quantile(lights[-1][thing > 0][::8].max(axis=1), 0.95)
    else:
        level = np.quantile(lights[-1][::4, ::4].mean(axis=2), 0.88)
    exposure = stage.key * random.uniform(0.9, 1.1) / max(float(level), 0.04)
    photo, *others, twin = shoot(random, lights, _reduced(twin, side), exposure)
    first, every = (_bytes(_reduced(matte, side)) for matte in (mattes[0], mattes[-1]))
    subject, blank = _bytes(_reduced(np.maximum(view.thing > 0, view.printed), side)), np.zeros_like(thing)
    unpaired = _bytes(subject < 255) if stage.is_real else blank
    others = others or [photo]
    return Scene(photo, others[0], others[-1], twin, first, every, subject, thing, blank, unpaired)


def _reduced(values: Array, side: int) -> Array:
    return cv2.resize(values.astype(np.float32, copy=False), (side, side), interpolation=cv2.INTER_AREA)


def _bytes(share: Array) -> Array:
    return np.rint(255 * share.clip(0, 1)).astype(np.uint8)
