"""The refiner's training examples: what the head makes of a sample that it sees reduced, as it sees a large photo."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
import torch
from torch import Tensor

from srh.harmonization.prediction import smooth_gain
from srh.harmonization.regions import POSSIBLE, reach_weight
from srh.imaging.arrays import Array
from srh.imaging.log_colour import VISIBILITY, brightness, to_log
from srh.model.head import STRIDE
from srh.model.layers import Weights, logit
from srh.model.predict import Features, Prediction
from srh.model.refiner.inputs import BLOCK, Inputs
from training.dataset import SIDE, TOKEN_STEP
from training.fields import Random, blurred, log_uniform, pick, ramp
from training.layers import resize_channels_last
from training.refiner.faults import with_faults
from training.refiner.network import Bases
from training.samples.sample import Sample, first_sample
from training.scenes.scene import Scene
from training.scenes.view import UNKNOWN

CROP = 160  # pixels a side

_SIDES, _ODDS = (96, 128, 160, 192), (3, 4, 2, 1)  # of the head's view of a scene
_LEAST_TOKENS = 10  # a side; with fewer the head would know things less well than it does in use
_SECOND_PASS = 0.3  # of the examples in which the head sees little
_COVERED, _DEEP = (0.03, 0.2), 40  # the least share of the view that is in a shadow this many levels deep
_BLUNDER = 0.2, 0.1  # in log colour; a broad error between these comes to count


class Example(NamedTuple):
    """Maps with their channels last, of a whole scene. Pictures are in log colour."""

    channels: Array
    matched: Array
    estimate: Array
    target: Array
    twin: Array
    labels: Array  # where losses count, `_salience`, the head's logit of the subject, its label, and if that is known
    bases: tuple[Array, ...]  # as in `Bases`

    @classmethod
    def of(cls, random: Random, scene: Scene, tokens: Array, head: Weights) -> Example | None:
        """None if the scene is unlike a part of a large photo, in which a shadow covers much of the view."""
        depth = np.minimum(cv2.subtract(scene.without_first, scene.photo)[..., 1], _DEEP) * (scene.unpaired == 0)
        if depth.mean() < random.uniform(*_COVERED) * _DEEP:
            return None
        sample = first_sample(random, with_faults(random, scene))
        if sample.hints.keep.any() or sample.hints.selection.min() < 0 or sample.shadow.mean() < _COVERED[0]:
            return None
        prediction = smooth_gain(
            _predicted(random, sample, tokens, head), sample.guess, not sample.hints.selection.any()
        )
        (relit, shadow, subject, error), paired = prediction, sample.unpaired == 0
        pictures = sample.photo, sample.guess, relit, sample.target, (sample.target + sample.grain).clip(0, 1)
        photo, removal, estimate, target, twin = map(to_log, pictures)
        estimate = target + pick(random, (1, random.random(), 0), (14, 5, 1)) * (estimate - target)

        # The head errs more on a reduced scene than in use, and its blunders are not the refiner's to mend.
        broad = blurred(estimate - target, random.uniform(8, 24))
        most = np.float32(log_uniform(random, 0.02, 0.12)) / VISIBILITY
        estimate -= broad - most * np.tanh(broad / most)
        blunder = cv2.dilate(np.abs(blurred(brightness(estimate - target), 4)), np.ones((9, 9), np.uint8))
        weight = reach_weight(shadow > POSSIBLE) * ramp(blunder, *_BLUNDER) * paired
        if (weight * shadow).mean() < _COVERED[0]:
            return None
        inputs = Inputs.of(photo, removal, estimate, cv2.merge([shadow, subject, error]), np.ones(shadow.shape, bool))
        labelled = (np.abs(sample.subject - UNKNOWN) > 0.002).astype(np.float32)
        labels = cv2.merge([weight, _salience(photo, estimate, target), logit(subject), sample.subject, labelled])
        ours, theirs = inputs.estimate, inputs.photo
        bases = inputs.gain, inputs.change, ours.fine, theirs.fine, ours.middle, theirs.middle, ours.coarse
        return cls(inputs.channels, inputs.matched, estimate, target, twin, labels, bases)

    def cropped(self, random: Random) -> list[Array]:
        """All its maps, cut to a square around a random place that counts."""
        places = np.argwhere(self.labels[::4, ::4, 0] > 0.5) * 4
        centre = pick(random, places) if len(places) else np.full(2, SIDE // 2)
        top, left = (centre - CROP // 2).clip(0, SIDE - CROP) // BLOCK * BLOCK

        def cut(values: Array) -> Array:
            step = SIDE // len(values)
            return values[top // step : (top + CROP) // step, left // step : (left + CROP) // step]

        return [cut(values) for values in (*self[:-1], *self.bases)]


class Batch(NamedTuple):
    """As in `Example`, but stacked. All but the first two have their channels first."""

    channels: Tensor
    matched: Tensor
    estimate: Tensor
    target: Tensor
    twin: Tensor
    labels: Tensor
    bases: Bases

    @classmethod
    def of(cls, random: Random, examples: Sequence[Example]) -> Batch:
        channels, matched, *others = zip(*(example.cropped(random) for example in examples), strict=True)
        planar = [torch.from_numpy(np.array([cv2.split(values) for values in maps])) for maps in others]
        return cls._make(
            [*(torch.from_numpy(np.array(it)) for it in (channels, matched)), *planar[:4], Bases(*planar[4:])]
        )


def _salience(photo: Array, estimate: Array, target: Array) -> Array:
    """A weight on the errors. The eye follows an outline, busy ground masks a fault, and a large fault drowns one."""
    grey, gain = brightness(target), blurred(brightness(target - photo), 2)
    busy = blurred(np.abs(grey - blurred(grey, 3)), 6) + 0.5 * blurred(np.abs(brightness(estimate) - grey), 14)
    outline = ramp(cv2.morphologyEx(gain, cv2.MORPH_GRADIENT, np.ones((9, 9), np.uint8)), 0.05, 0.25)
    return (0.7 + outline) * (0.03 / (busy + np.float32(0.008))) ** 0.75


def _predicted(random: Random, sample: Sample, tokens: Array, head: Weights) -> Prediction:
    side = pick(random, _SIDES, _ODDS)
    scaled = torch.from_numpy(tokens * np.float32(0 if sample.no_backbone else TOKEN_STEP))
    pooled = resize_channels_last(scaled[None], (max(side // STRIDE, _LEAST_TOKENS),) * 2)
    features = Features(sample.photo, pooled[0].contiguous().numpy(), head)
    first = features.predict(sample.guess, sample.hints, side)
    if side > _SIDES[1] or random.random() > _SECOND_PASS:
        return first
    second = features.predict(first.relit, sample.hints, 3 * side // 2, mirrored=True)
    return second._replace(shadow=(first.shadow + second.shadow) / 2)
