"""The refiner's losses. The light is compared pixel by pixel, and the grain by its local statistics.

A pixel loss alone would teach the refiner to blur, because it cannot know where the sun's relief would lie.
"""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional

from training.layers import mixed_precision, resize
from training.refiner.examples import Batch
from training.refiner.network import Refiner, decode

_VISIBILITY = torch.tensor([1, 1.6, 3])[:, None, None]
_WINDOW = 8  # pixels; statistics are pooled over 3 × 3 squares of this side
# In log colour; a smaller error counts by its square. Most pixels are right already, and under an absolute error any
# change to them costs so much that the refiner never learns to mend the rest.
_SMALL = 0.03
_FLOOR = 0.002  # in log colour; contrast below this counts as none


def losses(model: Refiner, batch: Batch) -> dict[str, Tensor]:
    """The terms of the loss, each (batch,)."""
    with mixed_precision():
        output = model(batch.channels, batch.matched)
    decoded, (counts, salience, prior, subject, labelled) = decode(output, batch.bases), batch.labels.split(1, 1)
    weight, area = counts * salience, counts.mean((1, 2, 3)) + 0.15
    weights = {side: _reduced(weight, side) for side in (4, 8)} | {1: weight}

    def mean(values: Tensor, side: int) -> Tensor:
        return 5 * (values * weights[side]).mean((1, 2, 3)) / area

    given = (batch.estimate - batch.target) * _VISIBILITY
    error = given + (decoded.light + decoded.swapped) * _VISIBILITY
    halved = _reduced(error, 2)
    coarse = _length(_reduced(halved, 2))
    hairline = error[:, :1] - resize(_reduced(halved[:, :1], 2), error.shape[2:])
    band = halved - resize(_reduced(halved, 4), halved.shape[2:])

    # The light gets no gradient from the grain's losses, or it would learn to draw grain.
    result = batch.target + error.detach() / _VISIBILITY + decoded.scaled
    with torch.no_grad():
        wanted = _statistics(batch.twin)
    left = (result - batch.twin) * _VISIBILITY
    entropy = functional.binary_cross_entropy_with_logits(prior + decoded.subject, subject, reduction="none")
    remaining = resize(_reduced(left.detach(), 4).norm(dim=1, keepdim=True), decoded.error.shape[2:]) + 0.002
    surprise = remaining * (-decoded.error).exp() + decoded.error + 5  # under a Laplace distribution of that scale
    return {
        "pixel": 0.7 * mean(_length(error), 1),
        "colour": 0.7 * mean(coarse, 4),
        "outline": 2.5 * mean((_reduced(band * band, 4).sum(1, keepdim=True) + (_SMALL / 3) ** 2).sqrt(), 8),
        "hairline": 1.5 * mean((_reduced(hairline * hairline, 8) + (_SMALL / 3) ** 2).sqrt(), 8),
        "grain": 2 * mean((_statistics(result) - wanted).abs(), _WINDOW),
        "fidelity": 0.6 * mean(_length(left), 1),
        "subject": 0.1 * (counts * labelled * entropy).mean((1, 2, 3)) / area,
        "error": 0.005 * (_reduced(counts, 2) * surprise).mean((1, 2, 3)) / area,
    }


def _statistics(picture: Tensor) -> Tensor:
    """(batch, features, rows, cols) on windows: the root of the contrast of edges and of light and dark spots."""
    energies = []
    for side in 1, 2, 4:
        padded = functional.pad(picture, (1, 1, 1, 1), "replicate")
        grey, across, down = picture[:, :1], padded[:, :, 1:-1, 2:], padded[:, :, 2:, 1:-1]
        spots = picture - (across + down + padded[:, :, 1:-1, :-2] + padded[:, :, :-2, 1:-1]) / 4
        edges = (0.5 * (it[:, :1] - grey) for it in (across, down))
        features = torch.cat([*edges, spots[:, :1].relu(), (-spots[:, :1]).relu(), spots[:, 1:] * _VISIBILITY[1:]], 1)
        energies.append(_reduced(features * features, _WINDOW // side))
        picture = _reduced(picture, 2)
    pooled = functional.avg_pool2d(torch.cat(energies, 1), 3, 1, 1, count_include_pad=False)
    return 0.5 * (pooled + _FLOOR**2) ** 0.25


def _reduced(values: Tensor, factor: int) -> Tensor:
    return resize(values, [side // factor for side in values.shape[2:]])


def _length(error: Tensor) -> Tensor:
    """Of each pixel's error, smoothed at zero (Charbonnier et al., 1994)."""
    return ((error * error).sum(1, keepdim=True) + _SMALL**2).sqrt() - _SMALL
