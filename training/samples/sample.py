"""A training sample: the inputs that a user would give for a scene, and the targets."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.masks import label
from srh.model.channels import MARKED, Hints, logarithm
from training.fields import Random, blurred, colour_cast, distance, lerp, log_uniform, pick, ramp
from training.samples import gestures, removals
from training.samples.removals import Pair, apply_gain
from training.scenes.scene import Scene

_LEAST = 25  # pixels of a shadow, or of a fault that earns a stroke


class Sample(NamedTuple):
    """Pictures are (side, side, 3) float32 sRGB, and the maps (side, side) in 0..1."""

    photo: Array
    guess: Array  # a removal, the model's earlier prediction, or the photo itself
    target: Array
    grain: Array  # what the target lacks of lit ground's noise and relief
    hints: Hints
    shadow: Array
    subject: Array  # or UNKNOWN
    unpaired: Array  # above 0 where the target is unknown
    no_backbone: bool  # the backbone's features are withheld


def first_sample(random: Random, scene: Scene) -> Sample:
    """A random task: remove all shadows, a clicked or a selected one, or harmonize a faulty removal or a patch."""
    scene = _framed(random, scene) if random.random() < 0.06 else scene
    cast = np.diag(np.exp(colour_cast(random, 0.02) + random.normal(-0.02, 0.05)) / 255)
    photo, first, every = (np.minimum(cv2.transform(picture.astype(np.float32), cast), 1) for picture in scene[:3])
    contact = scene.contact / np.float32(255)
    if contact.any():  # real contact shadows are often far deeper than rendered ones
        deeper = (contact / max(contact.max(), 0.06)) ** random.uniform(1.5, 3) * max(random.uniform(-0.4, 1.3), 0)
        photo = _darkened(photo, deeper)
        first = every if np.array_equal(scene.without_first, scene.without_any) else _darkened(first, deeper)
    relief = cv2.subtract(scene.twin, scene.without_any, dtype=cv2.CV_32F) / 255
    one, all_ = _pair(photo, first, scene.first, relief), _pair(photo, every, scene.every, relief)
    nothing = np.zeros(scene.first.shape, bool)
    hints, subject = Hints(np.ones(nothing.shape, np.float32), nothing, nothing), scene.subject / np.float32(255)
    no_backbone = random.random() < 0.08
    whole = Sample(photo, photo, every, all_.twin - every, hints, all_.shadow, subject, scene.unpaired, no_backbone)
    if np.count_nonzero(one.shadow > 0.5) < _LEAST:
        chosen = gestures.selection_around(random, gestures.somewhere(random, photo[..., 1]))
        return pick(random, (whole, whole._replace(hints=hints._replace(selection=chosen.astype(np.float32)))))
    task = pick(random, ("whole", "clicked", "selected", "harmonize", "patch"), (20, 14, 29, 34, 3))
    if task == "whole":
        return _with_strokes(random, whole, scene)
    pair = all_ if random.random() < 0.2 and task != "clicked" else one
    if task == "clicked" and np.count_nonzero(all_.shadow - one.shadow > 0.5) > 4 * _LEAST and random.random() < 0.25:
        others = np.maximum(all_.shadow - one.shadow, 0)
        pair = pair._replace(relit=apply_gain(photo, all_.gain - one.gain), shadow=others)
    if random.random() < 0.3 and task != "clicked":
        share = _some_parts(random, pair.shadow)
        pair = pair._replace(relit=lerp(photo, pair.relit, share), shadow=pair.shadow * share)
    sample = whole._replace(target=pair.relit, grain=pair.twin - pair.relit, shadow=pair.shadow)
    if task == "clicked":  # a click takes one caster's shadow, even where another one touches it
        clicked = Hints(MARKED * hints.selection, gestures.clicks_in(random, pair.shadow > 0.5), nothing)
        return sample._replace(hints=clicked)
    if task != "harmonize":
        chosen = gestures.selection_around(random, pair.shadow > random.uniform(0.2, 0.6) * pair.shadow.max())
        if task == "selected":
            sample = sample._replace(hints=hints._replace(selection=chosen.astype(np.float32)))
            return _with_strokes(random, sample, scene)
        edited, patched = removals.patch(random, pair).clip(0, 1), hints._replace(selection=-chosen.astype(np.float32))
        return sample._replace(photo=edited, guess=edited, hints=patched, no_backbone=True)
    photo, (edited, target, twin) = removals.removal(random, pair)
    unselected = hints._replace(selection=0 * hints.selection)
    sample = sample._replace(photo=photo, guess=edited, target=target, grain=twin - target, hints=unselected)
    left = all_.shadow - pair.shadow > 0.5
    if np.count_nonzero(left) > _LEAST and random.random() < 0.2:  # the user also marks what the removal left out
        around = gestures.selection_around(random, left).astype(np.float32)
        hints = Hints(
            pick(random, (around, MARKED * hints.selection), (1, 3)), gestures.clicks_in(random, left), nothing
        )
        target = apply_gain(target, all_.gain - pair.gain)
        return sample._replace(target=target, hints=hints, shadow=all_.shadow)
    return sample


def _framed(random: Random, scene: Scene) -> Scene:
    """Adds a plain border that no shadow falls on, such as a scanner's lid or a desk far below a page."""
    side = len(scene.photo)
    top, left, bottom, right = random.integers(5, 32, 4) * (random.random(4) < 0.75)
    border = np.ones((side, side), bool)
    border[top : side - bottom, left : side - right] = False
    colour = (
        255
        * np.exp(colour_cast(random, 0.15))
        * pick(random, (log_uniform(random, 0.01, 0.35), random.random()), (4, 1))
    )
    plain = (colour + random.normal(0, random.uniform(0, 2), (side, side, 1))).clip(0, 255).astype(np.uint8)
    pictures = (np.where(border[..., None], plain, picture) for picture in scene[:4])
    return Scene(*pictures, *(values * ~border for values in scene[4:]))


def _darkened(picture: Array, depth: Array) -> Array:
    return picture * np.exp(-depth)[..., None]


def _pair(photo: Array, relit: Array, matte: Array, relief: Array) -> Pair:
    """The matte is scaled to reach 1, and is 0 where the sun would not have shone anyway."""
    shows = ramp(blurred(relit[..., 1] - photo[..., 1], 1.5), 0.002, 0.015)
    return Pair(photo, relit, matte / np.float32(max(matte.max(), 90)) * shows, relief)


def _some_parts(random: Random, shadow: Array) -> Array:
    """0..1: the ground around some of the shadow's separate parts, its core among them."""
    count, labels = label(distance(shadow > 0.08) < 3)
    taken = random.random(count) < 0.4
    taken[labels.flat[pick(random, np.flatnonzero(shadow > 0.5))]] = True
    others = (labels > 0) & ~taken[labels]
    return blurred(distance((labels > 0) & ~others) < distance(others), 1.5)


def _with_strokes(random: Random, sample: Sample, scene: Scene) -> Sample:
    """Now and then adds a click on the shadow, or a stroke that keeps a thing or a separate shadow."""
    shadow, hints = sample.shadow > 0.5, sample.hints
    if random.random() < 0.1:
        sample = sample._replace(hints=(hints := hints._replace(mark=gestures.stroke_in(random, shadow))))
    if random.random() > 0.2 or hints.mark.any():
        return sample
    kept = 1 - _some_parts(random, sample.shadow)
    under = shadow & (kept > 0.9)
    if scene.thing.any() and (not under.any() or random.random() < 0.5):
        under = scene.thing == pick(random, scene.thing[scene.thing > 0])
        kept = under * sample.subject
    if not under.any() or kept[shadow].mean() > 0.75:  # the stroke never brings all of it back
        return sample
    count, labels = label(under)
    parts = [part for part in (labels == index for index in range(1, min(count, 6))) if np.count_nonzero(part) > _LEAST]
    keep = np.any([gestures.stroke_in(random, part) for part in parts or [under]], axis=0)
    target = lerp(sample.target, sample.photo, kept)
    return sample._replace(target=target, shadow=sample.shadow * (1 - kept), hints=hints._replace(keep=keep))


def next_sample(random: Random, sample: Sample, gain: Array) -> Sample:
    """The sample that follows a prediction of this log gain: a second pass on the result, or a user's correction."""
    side, result = len(gain), apply_gain(sample.guess, gain).clip(0, 1)
    corrected = _corrected(random, sample, result) if random.random() < 0.3 else sample
    if corrected is not sample and random.random() < 0.6:
        return corrected
    cells = int(side / pick(random, (1, random.uniform(1.3, 2.6)), (2, 3)))
    gain = cv2.resize(cv2.resize(gain, (cells, cells), interpolation=cv2.INTER_AREA), (side, side))
    if random.random() < 0.55:  # the model errs more on real photos than on rendered ones
        gain = gain + np.abs(gain[..., 1:2]) * removals.gain_error(
            random, side, log_uniform(random, 0.03, 0.22), -0.1, 1
        )
    if random.random() < 0.2 and sample.hints.selection.max() > 0:  # it also takes dark ground for shadow
        grey = blurred(logarithm(sample.target[..., 1]), 2)
        dark = gestures.somewhere(random, grey) & (grey < np.median(grey) - 0.15) & (sample.shadow < 0.1)
        gain = gain + blurred(dark, 1.5)[..., None] * np.float32(random.uniform(0.1, 0.4))
    return corrected._replace(guess=apply_gain(sample.guess, gain).clip(0, 1.1))


def _corrected(random: Random, sample: Sample, result: Array) -> Sample:
    """Adds a stroke on the result's largest fault."""
    error = blurred(result[..., 1] - sample.target[..., 1], 1.5)
    missed = gestures.largest_part((error < -0.05) & (sample.shadow > 0.5))
    unchanged = np.abs(sample.guess[..., 1] - sample.target[..., 1]) < 0.02
    spoilt = gestures.largest_part((error > 0.04) & (sample.shadow < 0.1) & unchanged)
    brush, fault = max(("mark", missed), ("keep", spoilt), key=lambda pair: np.count_nonzero(pair[1]))
    if np.count_nonzero(fault) < _LEAST:
        return sample
    stroke = getattr(sample.hints, brush) | gestures.stroke_in(random, fault)
    hints = sample.hints._replace(**{brush: stroke})
    if brush == "mark" and not hints.selection.any():
        hints = hints._replace(selection=hints.selection + MARKED)
    return sample._replace(hints=hints)
