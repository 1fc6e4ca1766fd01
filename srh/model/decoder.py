"""Turns the head's output into a gain and three maps. `training/head/network.py` does the same in PyTorch.

The output has a cell for 2 × 2 of the pixels that the head saw. It holds a smooth gain, and coefficients that keep or
flatten the picture's own frequency bands. So it can be applied at any size, and it cannot draw content.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import resize
from srh.model.layers import sigmoid

FLARE = 0.05  # in sRGB: light multiplies a colour plus this, which keeps the logarithm of black finite
OUTPUTS = 16
BANDS = 2, 4, 8, 16, 32  # cells a side of the local means between which the bands lie


def decode(output: Array, photo: Array, guess: Array) -> tuple[Array, Array, Array, Array]:
    """From the (OUTPUTS, cell rows, cell cols) output and two (3, rows, cols) log pictures of any size.

    Returns the (3, rows, cols) log gain that the guess still lacks, and then three maps on the cells: the logits of
    shadow and of subject, and the logarithm of the error in sRGB that is expected to remain.
    """
    brightness, warmth, tint, *flatten, reference, detail, undo, matte, matte_slope, shadow, subject, error = output
    cells, pixels = output.shape[1:], guess.shape[1:]

    # Where the guess changed what it should not have, it goes back to the photo first.
    undone = resize(sigmoid(6 * undo - 2), pixels) * (photo - guess)
    start = guess + undone
    coarse = _resize(start, cells)
    gain = brightness + np.stack([0.2 * warmth - 0.05 * tint, 0.1 * tint, -0.2 * warmth - 0.05 * tint])

    # The head weights the pixels to match, such as lit paper. Each band is flattened towards their local mean.
    weight = np.exp(6 * np.tanh(reference))
    sums, finer = np.concatenate([weight * coarse, weight[None]]), coarse
    for side, logit in zip(BANDS, flatten, strict=True):
        sums = _resize(sums, [-(-length // side) for length in cells])
        spread = _resize(sums, cells)
        coarser = spread[:3] / spread[3]
        gain += sigmoid(4 * logit - 1) * (coarser - finer)
        finer = coarser

    # As in the guided filter (He, Sun and Tang, 2010), the coefficients of a linear function of the picture are
    # enlarged, so that the gain and its matte follow edges that are finer than a cell.
    gain = _resize(gain - detail * coarse, pixels) + resize(detail, pixels) * start
    offset, slope = resize(6 * matte - 8 * matte_slope * coarse[1], pixels), resize(8 * matte_slope, pixels)
    gain *= sigmoid(offset + slope * start[1])
    return undone + gain, 4 * shadow - 1, 4 * subject - 1, 2 * error - 4.5


def _resize(channels: Array, shape: Sequence[int]) -> Array:
    return np.stack([resize(channel, shape) for channel in channels])
