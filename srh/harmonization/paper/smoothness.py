"""The smoothness term of the refinement (equations 8 and 9): weighted links between all patches that overlap."""

from __future__ import annotations

import cv2
import numpy as np

from srh.harmonization.paper import patches
from srh.imaging.arrays import Array
from srh.imaging.compiling import kernel
from srh.imaging.exponential import exp
from srh.imaging.threads import in_strips

SMOOTHNESS = 10.0  # the paper's lambda_s
COLOUR_SIGMA = 0.2  # the paper's sigma_m

_SPAN = patches.SIZE - 1

# (40, 2): the steps to the overlapping patches that come later in reading order, so that each link is stored once.
STEPS = np.array(
    [(down, across) for down in range(_SPAN + 1) for across in range(-_SPAN, _SPAN + 1) if (down, across) > (0, 0)]
)


def link_weights(removal: Array, confidence: Array, targets: Array) -> Array:
    """(rows, steps, cols): the weight between each target and the target one of `STEPS` further on.

    The energy counts each pair from both ends, so a link weighs `SMOOTHNESS * affinity * (2 - C(P) - C(Q))`.
    """
    rows, cols = targets.shape
    radius, margin = patches.RADIUS, patches.RADIUS + _SPAN
    padded = np.array([np.pad(channel, margin, mode="edge") for channel in cv2.split(removal / COLOUR_SIGMA)])
    doubt, linked = np.pad(SMOOTHNESS * (1 - confidence), _SPAN), np.pad(targets, _SPAN)
    weights = np.empty((rows, len(STEPS), cols), np.float32)

    def shifted(image: Array, down: int, across: int) -> Array:
        return image[..., _SPAN + down : down - _SPAN or None, _SPAN + across : across - _SPAN or None]

    for index, (down, across) in enumerate(STEPS):
        difference = shifted(padded, 0, 0) - shifted(padded, down, across)
        distance = patches.mean(np.einsum("krc,krc->rc", difference, difference))[radius:-radius, radius:-radius]
        # The limit keeps the weights clear of denormal numbers, which are slow.
        affinity = exp(-np.clip(distance, 0, 30))
        affinity *= shifted(doubt, 0, 0) + shifted(doubt, down, across)
        np.multiply(affinity, targets & shifted(linked, down, across), out=weights[:, index])
    return weights


def link_sums(weights: Array, values: Array, spans: Array) -> Array:
    """For (channels, rows, cols) `values`: at each patch, the weighted sum over the patches linked to it.

    `spans` is (rows, 2): the first column of each row that holds a target, and the one after the last.
    """
    sums = np.zeros_like(values)
    in_strips(_link_sums, len(weights), weights, STEPS, spans, values, sums, size=32)
    return sums


def target_spans(targets: Array) -> Array:
    """The `spans` of `link_sums`."""
    first, after = targets.argmax(axis=1), targets.shape[1] - targets[:, ::-1].argmax(axis=1)
    return np.column_stack([first, np.where(targets.any(axis=1), after, first)])


@kernel
def _link_sums(start: int, stop: int, weights: Array, steps: Array, spans: Array, values: Array, sums: Array) -> None:
    channels, rows, _ = values.shape
    for row in range(start, stop):
        for link in range(2 * len(steps)):
            index, onwards = link // 2, link % 2 == 0
            down, across = (steps[index, 0], steps[index, 1]) if onwards else (-steps[index, 0], -steps[index, 1])
            other = row + down
            if not 0 <= other < rows:
                continue
            first = max(spans[row, 0], spans[other, 0] - across)
            count = min(spans[row, 1], spans[other, 1] - across) - first
            # Unsigned indices spare the check for negative ones, which would stop the loop from vectorizing.
            here, there = np.uint64(first), np.uint64(first + across)
            owner_row, owner_col = (row, here) if onwards else (other, there)
            for channel in range(channels):
                for step in range(np.uint64(max(count, 0))):
                    weight = weights[owner_row, index, owner_col + step]
                    sums[channel, row, here + step] += weight * values[channel, other, there + step]
