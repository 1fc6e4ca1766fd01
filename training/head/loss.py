"""Batches of samples, and the losses on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from srh.imaging.arrays import Array
from srh.model.channels import input_channels, logarithm
from training.fields import halved
from training.head.network import Decoded, Head, decode
from training.layers import mixed_precision, resize
from training.samples.sample import Sample
from training.scenes.view import UNKNOWN

# From RGB to brightness, warmth and tint, weighted about as in Lab.
_OPPONENT = torch.tensor([[0.3, 0.5, 0.2], [0.7, 0, -0.7], [-0.6, 1.2, -0.6]])


class Batch(NamedTuple):
    inputs: Tensor  # (batch, rows, cols, CHANNELS)
    photo: Tensor  # (batch, 3, rows, cols) log pictures, as are the next two
    guess: Tensor
    target: Tensor
    shadow: Tensor  # (batch, 1, rows/2, cols/2), as are the next three
    subject: Tensor
    labelled: Tensor  # 1 where `subject` is known
    weight: Tensor  # of each cell in the other losses; 0 where the target is unknown
    tokens: Tensor  # (batch, token rows, token cols, FEATURES)

    @classmethod
    def of(cls, samples: Sequence[Sample], tokens: Tensor) -> Batch:
        stacks = (np.array(parts, np.float32) for parts in zip(*map(_arrays, samples), strict=True))
        return cls._make([*map(torch.from_numpy, stacks), tokens])


def _arrays(sample: Sample) -> tuple[Array, ...]:
    photo, guess, target = map(logarithm, (sample.photo, sample.guess, sample.target))
    asked = np.abs(halved(sample.hints.selection))
    weight = 0.3 + 0.7 * cv2.dilate(asked, np.ones((7, 7))) if asked.any() else 1 - asked
    shaded = (sample.subject > 0.9) & (sample.shadow > 0.08)  # the model tends to miss shadows on the subject
    weight *= (1 + 2 * halved(shaded.astype(np.float32))) * (halved(sample.unpaired) == 0)
    labels = sample.shadow, sample.subject, np.abs(sample.subject - UNKNOWN) > 0.002
    maps = photo, guess, target, *(halved(label.astype(np.float32)) for label in labels), weight
    return input_channels(photo, guess, sample.hints), *(np.atleast_3d(values).transpose(2, 0, 1) for values in maps)


def predict(model: Head, batch: Batch) -> Decoded:
    with mixed_precision():
        output = model(batch.inputs, batch.tokens)
    return decode(output, batch.photo, batch.guess)


def losses(decoded: Decoded, batch: Batch) -> dict[str, Tensor]:
    """The terms of the loss, each (batch,). Errors are in about sRGB's units.

    "baseline" has no gradient. It is what "gain" would be if the model left the guess as it is.
    """
    cells = batch.shadow.shape[2:]

    def mean(values: Tensor) -> Tensor:
        return (values * batch.weight).mean((1, 2, 3))

    visibility = (0.8 * torch.maximum(batch.target, batch.guess)).exp()  # an error in light shows less in the dark
    given = (batch.guess - batch.target) * visibility
    error = _opponent(given + decoded.gain * visibility)
    coarse, before = resize(error, cells), _charbonnier(_opponent(resize(given, cells)))
    after, band = _charbonnier(coarse), coarse - resize(resize(coarse, [side // 4 for side in cells]), cells)
    scale = (mean(before) + 0.012) ** -0.5  # so that samples with faint faults count too
    entropy = functional.binary_cross_entropy_with_logits
    return {
        "gain": scale * mean(after),
        "detail": 0.4 * scale * mean(resize(_charbonnier(error), cells)),
        "rms": 0.35 * scale * (mean(after * after) + 1e-6).sqrt(),
        "outline": 1.2 * scale * (mean(band * band + 3e-7) + 1e-12).sqrt(),
        # These two punish making a pixel worse than it was.
        "harm": 0.9 * scale * mean((after - before - 0.005).relu()),
        "harm_rms": 0.25 * scale * (mean((after - before - 0.02).relu() ** 2) + 1e-6).sqrt(),
        "shadow": 0.3 * mean(entropy(decoded.shadow, batch.shadow, reduction="none")),
        "subject": 0.15 * (batch.labelled * entropy(decoded.subject, batch.subject, reduction="none")).mean((1, 2, 3)),
        # The negative log-likelihood of a Laplace distribution, whose scale is the predicted error.
        "error": 0.02 * mean((after.detach() + 0.002) * (-decoded.error).exp() + decoded.error + 5),
        "baseline": (scale * mean(before)).detach(),
    }


def _charbonnier(error: Tensor) -> Tensor:
    """The length of each pixel's error, smoothed at zero."""
    return ((error * error).sum(1, keepdim=True) + 3e-6).sqrt()


def _opponent(error: Tensor) -> Tensor:
    return (_OPPONENT.expand(len(error), 3, 3) @ error.flatten(2)).view(error.shape)
