"""Blurs, changes of size and hole filling.

These are kernels because OpenCV's counterparts take longer over the calls of a run; see docs/maintaining.md.
"""

from __future__ import annotations

from functools import cache

import cv2
import numpy as np

from srh.imaging.blending import scaled
from srh.imaging.layout import Array, packed, with_channels
from srh.imaging.threads import in_pieces, kernel

Between = tuple[np.uint32, np.uint32, np.float32]  # two neighbouring cells, and the share of the second
Place = tuple[Between, Between]

_TAPS = 3  # on each side, in one pass


def shrink(values: Array, factor: int) -> Array:
    """The mean over cells of `factor` × `factor`. A partly filled cell repeats its last pixels."""
    large = with_channels(values)
    small = np.empty((-(-large.shape[0] // factor), -(-large.shape[1] // factor), large.shape[2]), np.float32)
    in_pieces(_shrink, small, large, factor, small, effort=factor**2 / 2)
    return small.reshape(*small.shape[:2], *values.shape[2:])


def enlarge(values: Array, factor: int, shape: tuple[int, ...]) -> Array:
    """The bilinear inverse of `shrink`, cut to `shape`."""
    small = with_channels(values)
    large = np.empty((*shape[:2], small.shape[2]), np.float32)
    in_pieces(_enlarge, large, small, factor, large)
    return large.reshape(*shape[:2], *values.shape[2:])


def blur(values: Array, sigma: float) -> Array:
    """Gaussian blur, mirrored at the border; a wide one runs on a shrunken copy."""
    factor = int(sigma / 2)
    if factor > 1:
        return enlarge(blur(shrink(values, factor), min(sigma / factor * 0.97, 3.9)), factor, values.shape)
    sharp, weights = with_channels(values), _gaussian(sigma)
    smooth = np.empty_like(sharp)
    in_pieces(_blur, smooth, sharp, weights, smooth, effort=len(weights) / 2)
    return smooth.reshape(values.shape)


def weighted_blur(values: Array, weights: Array, sigma: float) -> Array:
    """The local weighted mean; 0 where no weight is in reach."""
    weights = packed(weights)
    return scaled(blur(scaled(values, weights), sigma), 1 / (blur(weights, sigma) + 1e-6))


def fill(values: Array, known: Array) -> Array:
    """Continues `values` smoothly from where `known` (bool, or a weight in 0..1) into the rest, by push and pull."""
    weights = packed(known)
    sums = scaled(values, weights)
    _fill(with_channels(sums), with_channels(weights))
    return sums


def slopes(values: Array) -> tuple[Array, Array]:
    """The gradient down the rows and across the columns."""
    return cv2.Sobel(values, -1, 0, 1, scale=1 / 8), cv2.Sobel(values, -1, 1, 0, scale=1 / 8)


@cache
def _gaussian(sigma: float) -> Array:
    """From the middle outwards, with zeros up to a whole number of passes."""
    radius = int(3 * sigma + 0.5)
    zeros = -radius % _TAPS if radius else _TAPS
    return np.pad(cv2.getGaussianKernel(2 * radius + 1, sigma, cv2.CV_32F)[radius:, 0], (0, zeros))


@kernel
def _shrink(start: int, stop: int, large: Array, factor: int, small: Array) -> None:
    rows, cols, channels = large.shape
    lines, means, share = large.reshape(rows, -1), small.reshape(len(small), -1), np.float32(1 / factor**2)
    length = means.shape[1] * factor
    sums, runs = np.empty(length, np.float32), np.empty(length - (factor - 1) * channels, np.float32)
    picks = np.empty(means.shape[1], np.uint32)
    for index in range(len(picks)):
        picks[index] = index // channels * channels * factor + index % channels
    for down in range(start, stop):
        sums[:] = 0
        for row in range(down * factor, (down + 1) * factor):
            _accumulate(sums, lines[min(row, rows - 1)], cols * channels)
        for index in range(cols * channels, length):
            sums[index] = sums[index - channels]
        runs[:] = 0
        for col in range(factor):
            _accumulate(runs, sums[col * channels :], len(runs))
        for index in range(len(picks)):
            means[down, index] = share * runs[picks[index]]


@kernel
def _accumulate(sums: Array, values: Array, count: int) -> None:
    for index in range(count):
        sums[index] += values[index]


@kernel
def _enlarge(start: int, stop: int, small: Array, factor: int, large: Array) -> None:
    rows, cols, channels = small.shape
    lines, results = small.reshape(rows, -1), large.reshape(len(large), -1)
    length = results.shape[1]
    lefts, rights, shares = np.empty(length, np.uint32), np.empty(length, np.uint32), np.empty(length, np.float32)
    for col in range(large.shape[1]):
        left, right, share = _between(col, factor, cols)
        for channel in range(channels):
            index = col * channels + channel
            lefts[index], rights[index], shares[index] = left * channels + channel, right * channels + channel, share
    widened, held = np.empty((2, length), np.float32), -1  # odd and even lines, up to `held`
    for row in range(start, stop):
        top, bottom, share = _between(row, factor, rows)
        for fresh in range(max(top, held + 1), bottom + 1):
            line, wide, held = lines[fresh], widened[fresh % 2], fresh
            for index in range(length):
                wide[index] = line[lefts[index]] + shares[index] * (line[rights[index]] - line[lefts[index]])
        upper, lower = widened[top % 2], widened[bottom % 2]
        for index in range(length):
            results[row, index] = upper[index] + share * (lower[index] - upper[index])


@kernel
def locate(small: Array, factor: int, row: int, col: int) -> Place:
    """For kernels that need only some pixels of an enlarged map: where to `sample` it."""
    return _between(row, factor, small.shape[0]), _between(col, factor, small.shape[1])


@kernel
def sample(small: Array, place: Place, channel: int) -> np.float32:
    (top, bottom, down), (left, right, across) = place
    upper = small[top, left, channel] + across * (small[top, right, channel] - small[top, left, channel])
    lower = small[bottom, left, channel] + across * (small[bottom, right, channel] - small[bottom, left, channel])
    return upper + down * (lower - upper)


@kernel
def _between(pixel: int, factor: int, cells: int) -> Between:
    position = min(max((pixel + 0.5) / factor - 0.5, 0), cells - 1)
    before = np.uint32(position)
    return before, np.uint32(min(int(before) + 1, cells - 1)), np.float32(position - before)


@kernel
def _blur(start: int, stop: int, sharp: Array, weights: Array, smooth: Array) -> None:
    rows, cols, channels = sharp.shape
    radius, length = len(weights) - 1, cols * channels
    line = np.empty(length + 2 * radius * channels, np.float32)
    middle = line[radius * channels : radius * channels + length]
    down, across = np.empty(2 * radius + 1, np.uint64), np.empty(2 * radius + 1, np.uint64)
    values, results = sharp.reshape(-1), smooth.reshape(rows, -1)
    for row in range(start, stop):
        for tap in range(len(down)):
            down[tap], across[tap] = _mirrored(row + tap - radius, rows) * length, tap * channels
        _convolve(values, down, weights, middle)
        for tap in range(radius):
            for col in -1 - tap, cols + tap:
                source = _mirrored(col, cols)
                for channel in range(channels):
                    line[(col + radius) * channels + channel] = middle[source * channels + channel]
        _convolve(line, across, weights, results[row])


@kernel
def _mirrored(index: int, count: int) -> int:
    if not 0 <= index < count:
        index %= 2 * count
    return min(index, 2 * count - 1 - index)


@kernel
def _convolve(values: Array, starts: Array, weights: Array, out: Array) -> None:
    """Sums the runs of `values` that begin at `starts`, with symmetric weights."""
    radius, count = len(weights) - 1, np.uint64(len(out))
    middle, weight = starts[radius], weights[0]
    for tap in range(1, len(weights), _TAPS):
        a, b, c = starts[radius - tap], starts[radius - tap - 1], starts[radius - tap - 2]
        d, e, f = starts[radius + tap], starts[radius + tap + 1], starts[radius + tap + 2]
        first, second, third = weights[tap], weights[tap + 1], weights[tap + 2]
        for index in range(count):
            out[index] = (
                (weight * values[middle + index] if tap == 1 else out[index])
                + first * (values[a + index] + values[d + index])
                + second * (values[b + index] + values[e + index])
                + third * (values[c + index] + values[f + index])
            )


@kernel
def _fill(sums: Array, weights: Array) -> None:
    levels, zero, half = [(sums, weights)], np.int64(0), np.int64(2)
    while weights.size > 1:
        rows, cols, channels = (len(sums) + 1) // 2, (sums.shape[1] + 1) // 2, sums.shape[2]
        coarse, trust = np.empty((rows, cols, channels), np.float32), np.empty((rows, cols, 1), np.float32)
        _shrink(zero, rows, sums, half, coarse)
        _shrink(zero, rows, weights, half, trust)
        for row in range(rows):
            for col in range(cols):
                boost = np.float32(1) / max(trust[row, col, 0], np.float32(0.25))
                trust[row, col, 0] *= boost
                for channel in range(channels):
                    coarse[row, col, channel] *= boost
        sums, weights = coarse, trust
        levels.append((sums, weights))
    for channel in range(sums.shape[2]):
        sums[0, 0, channel] /= max(weights[0, 0, 0], np.float32(1e-12))
    for level in range(len(levels) - 2, -1, -1):
        sums, weights = levels[level]
        guess = np.empty_like(sums)
        _enlarge(zero, len(sums), levels[level + 1][0], half, guess)
        for row in range(sums.shape[0]):
            for col in range(sums.shape[1]):
                unknown = np.float32(1) - weights[row, col, 0]
                for channel in range(sums.shape[2]):
                    sums[row, col, channel] += unknown * guess[row, col, channel]
