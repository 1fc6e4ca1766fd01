"""Faulty removals, as people and tools make them. Pictures are (side, side, 3) sRGB."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.model.channels import logarithm
from srh.model.decoder import FLARE
from training.fields import (
    Random,
    blurred,
    colour_cast,
    coordinates,
    distance,
    lerp,
    line_distance,
    log_uniform,
    noise,
    pick,
    ramp,
    random_albedo,
    smooth_uniform,
)

_TO_COLOURS = np.array([[1, 0.3, -0.05], [1, 0, 0.1], [1, -0.3, -0.05]], np.float32)  # brightness, warmth and tint


class Pair(NamedTuple):
    photo: Array
    relit: Array
    shadow: Array  # (side, side), 0..1
    relief: Array  # what the whole scene's twin has and its relit photo lacks: the sun's relief, less amplified noise

    @property
    def twin(self) -> Array:
        return self.relit + self.shadow[..., None] * self.relief

    @property
    def gain(self) -> Array:
        """The log gain that removes the shadow."""
        return logarithm(self.relit) - logarithm(self.photo)

    @property
    def core(self) -> Array:
        return self.shadow > 0.6 * self.shadow.max()


class Removal(NamedTuple):
    edited: Array
    target: Array  # that with its light put right
    twin: Array  # and with its grain put right too


def removal(random: Random, pair: Pair) -> tuple[Array, Removal]:
    """The photo, which may have gained marks, and a removal of its shadow."""
    maker = pick(random, (_slider, _algorithm, _generated, _faultless, _cloned), (40, 14, 26, 17, 3))
    photo, made = pair.photo, maker(random, pair)
    if random.random() < 0.22:  # marks were healed away, or painted in
        marks = blurred((noise(random, len(photo), random.uniform(8, 40)) > 1.6) & (distance(pair.core) < 4), 0.5)
        colour = np.exp(random_albedo(random) / 2.2)
        if random.random() < 0.6:
            photo = lerp(photo, photo * colour, marks)
        else:
            made = Removal(*(lerp(picture, colour, marks) for picture in made))
    return photo, made._replace(edited=made.edited.clip(0, 1))


def patch(random: Random, pair: Pair) -> Array:
    """A removal whose original is lost, and that is off in its level alone."""
    side = len(pair.photo)
    return apply_gain(
        pair.relit, pair.shadow[..., None] * gain_error(random, side, log_uniform(random, 0.04, 0.2), -0.1, 0.1)
    )


def apply_gain(picture: Array, gain: Array) -> Array:
    return (picture + np.float32(FLARE)) * np.exp(gain) - np.float32(FLARE)


def gain_error(random: Random, side: int, size: float, bias: float = -0.4, blotches: float = 0.7) -> Array:
    """(side, side, 3): an error in a gain, of about this `size`."""
    error = noise(random, side, log_uniform(random, 14, 160), 3) * random.uniform(0, blotches)
    return cv2.transform(error, size * np.column_stack([_TO_COLOURS, _TO_COLOURS @ random.normal((bias, 0, 0), 1)]))


def _grey(picture: Array) -> Array:
    return cv2.transform(picture, np.full((1, 3), 1 / 3))


def _mask(random: Random, pair: Pair) -> Array:
    """The shadow, as someone selected or painted it."""
    side, depth = len(pair.photo), blurred(_grey(pair.gain), random.uniform(0.3, 1.5))
    inside = depth > random.uniform(0.35, 0.6) * np.quantile(depth[pair.shadow > 0.2 * pair.shadow.max()], 0.8)
    for operation, odds in (cv2.MORPH_CLOSE, 0.45), (cv2.MORPH_OPEN, 0.35):  # over flecks, and without fingers
        if random.random() < odds:
            changed = cv2.morphologyEx(
                inside.view(np.uint8), operation, np.ones((int(log_uniform(random, 2, 14)),) * 2)
            )
            inside = changed > 0 if changed.any() else inside
    if random.random() < 0.45:
        return blurred(inside, log_uniform(random, 0.3, 2.5))
    stray = log_uniform(random, 1, 12)
    beyond = blurred(distance(inside) - distance(~inside), random.uniform(0.5, 3))
    painted = beyond < smooth_uniform(random, side, -0.6 * stray, stray) + pick(random, (0, 2.5 * stray), (8, 1))
    return blurred(painted, log_uniform(random, 0.5, 4)) * smooth_uniform(random, side, random.uniform(0.7, 1), 1)


def _slider(random: Random, pair: Pair) -> Removal:
    photo, core = pair.photo, pair.core
    before = float(photo[core].mean()) + 0.004
    share = pick(random, (random.uniform(0.5, 1.2), random.normal(1, 0.12)))
    rise = max(float(pair.relit[core].mean()) - before, 0.01) * share
    after, kind = min(before + rise, 0.99), random.integers(6)
    before = min(before, after)
    if kind < 3:
        lifted = photo * (after / before)
    elif kind == 3:
        lifted = 1 - (1.00001 - photo) ** float(np.log(1 - after) / np.log(1 - before))
    elif kind == 4:
        lifted = photo + rise
    else:
        lifted = (photo + 1e-5) ** float(np.log(after) / np.log(before))
    lifted = lifted * np.exp(colour_cast(random, 0.04) * (random.random() < 0.2))
    return Removal(lerp(photo, np.minimum(lifted, pick(random, (1, 9))), _mask(random, pair)), pair.relit, pair.twin)


def _algorithm(random: Random, pair: Pair) -> Removal:
    """One gain through an estimated matte."""
    lost = pair.gain
    gain = lost[pair.core].mean(axis=0)
    depth = max(float(gain.mean()), 0.03)
    matte = _mask(random, pair) if random.random() < 0.5 else blurred(_grey(lost) / depth, random.uniform(0, 2))
    matte = np.clip(matte, 0, 1.3) ** random.uniform(0.7, 1.4)
    error = gain_error(random, len(lost), depth * log_uniform(random, 0.03, 0.25))
    result = apply_gain(pair.photo, matte[..., None] * (gain + error))
    if random.random() < 0.3:  # the outline is smeared over
        result = lerp(result, blurred(result, 1.5), np.clip(4 * matte * (1 - matte), 0, 1))
    return Removal(result, pair.relit, pair.twin)


def _twin(random: Random, pair: Pair) -> Array:
    """As if shot again: with relief of the sun's own, and with leaves that moved."""
    side, grey = len(pair.photo), _grey(pair.relit)
    relief = (grey - np.roll(grey, random.integers(-1, 2, 2), (0, 1))).clip(-0.1, 0.1) * random.uniform(0, 1)
    twin = pair.twin * (1 + relief * pair.shadow)[..., None]
    if random.random() < 0.5:
        move = np.column_stack([np.eye(2), random.normal(0, 0.4, 2)])
        moved = cv2.warpAffine(twin, move, (side, side), borderMode=cv2.BORDER_REFLECT)
        twin = lerp(twin, moved, blurred(distance(pair.shadow > 0.02) < 3, 1))
    return twin


def _generated(random: Random, pair: Pair) -> Removal:
    """Nearly right, as a network's result is: with a ghost of the shadow, blotches, blur or noise."""
    side, lost = len(pair.photo), pair.gain
    target, twin = [_twin(random, pair)] * 2 if random.random() < 0.4 else (pair.relit, pair.twin)
    if random.random() < 0.35:  # a share of the shadow is left
        error = logarithm(lerp(pair.relit, pair.photo, np.float32(log_uniform(random, 0.08, 0.7))))
        error -= logarithm(pair.relit)
    else:
        rows, cols = (
            coordinates(side) + side / 2 + random.uniform(0, 0.8) * noise(random, side, 30, 2).transpose(2, 0, 1)
        )
        ghost = blurred(
            cv2.remap(lost, cols, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE), random.uniform(0, 3)
        )
        error = lost * gain_error(random, side, log_uniform(random, 0.02, 0.25)) + (ghost - lost) * random.uniform(
            0, 0.7
        )
    if random.random() < 0.15:  # it missed a part
        error = lerp(error, -lost, ramp(line_distance(random, side) - random.uniform(25, 90), 0, 14))
    if random.random() < 0.45:  # it went over the lit ground too
        error += gain_error(random, side, log_uniform(random, 0.005, 0.05), 0)
    spoilt = apply_gain(target, error)
    if random.random() < 0.35:  # The photo has the detail that it lost, and the refiner brings that back.
        sigma = log_uniform(random, 0.4, 1.6)
        spoilt, target = blurred(spoilt, sigma), blurred(target, sigma)
    if random.random() < 0.15:
        spoilt = spoilt + noise(random, side, 1, 3) * pair.shadow[..., None] * log_uniform(random, 0.005, 0.07)
    return Removal(spoilt, target, twin)


def _faultless(random: Random, pair: Pair) -> Removal:
    target = _twin(random, pair).clip(0, 1)
    return Removal(target, target, target)


def _cloned(random: Random, pair: Pair) -> Removal:
    cover = blurred(distance(pair.shadow > 0.03) < random.uniform(1, 8), random.uniform(0.5, 2))
    smooth = blurred(pair.relit, 5.5)
    cloned = smooth + np.roll(pair.relit - smooth, random.integers(12, 60, 2), (0, 1)) * pick(random, (1, 0), (4, 1))
    faulty = apply_gain(cloned, gain_error(random, len(cover), log_uniform(random, 0.015, 0.13)))
    return Removal(lerp(pair.photo, faulty, cover), *[lerp(pair.relit, cloned, cover)] * 2)
