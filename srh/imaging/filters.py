"""Blurs, changes of size and blends.

A map is float32, (rows, cols) or (rows, cols, channels). Weights are (rows, cols), bool or float. Lengths are in
pixels.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce

import cv2
import numpy as np

from srh.imaging.arrays import Array, packed, with_channels
from srh.imaging.compiling import kernel


def blur(values: Array, sigma: float) -> Array:
    """Gaussian blur, mirrored at the border. A wide blur runs on a smaller copy, so its cost does not grow with it."""
    if sigma >= 3:
        factor = 2 ** int(math.log2(sigma / 1.5))
        rest = math.sqrt((sigma / factor) ** 2 - 0.25)  # The two changes of size blur by half a small pixel.
        return upscale(blur(downscale(values, factor), rest), factor, values.shape)
    side = 2 * int(3 * sigma + 0.5) + 1
    return cv2.GaussianBlur(packed(values), (side, side), sigma, borderType=cv2.BORDER_REFLECT).reshape(values.shape)


def weighted_blur(values: Array, weights: Array, sigma: float) -> Array:
    """The local weighted mean, or normalized convolution. It is 0 where no weight is in reach."""
    weights = packed(weights)
    return multiply(blur(multiply(values, weights), sigma), 1 / (blur(weights, sigma) + 1e-6))


def gradient(values: Array) -> tuple[Array, Array]:
    """The change for each pixel down the rows, and across the columns."""
    return cv2.Sobel(values, -1, 0, 1, scale=1 / 8), cv2.Sobel(values, -1, 1, 0, scale=1 / 8)


def downscale(values: Array, factor: int) -> Array:
    """The mean over squares of `factor` pixels a side. A square that is cut by the border repeats its last pixels."""
    large, (rows, cols) = packed(values), (-(-side // factor) for side in values.shape[:2])
    if (rows * factor, cols * factor) != large.shape[:2]:
        below, right = rows * factor - large.shape[0], cols * factor - large.shape[1]
        large = cv2.copyMakeBorder(large, 0, below, 0, right, cv2.BORDER_REPLICATE)
    while factor > 2 and factor % 2 == 0:  # OpenCV vectorizes only halving
        large, factor = cv2.resize(large, None, fx=0.5, fy=0.5), factor // 2
    method = cv2.INTER_LINEAR if factor == 2 else cv2.INTER_AREA
    return cv2.resize(large, (cols, rows), interpolation=method).reshape(rows, cols, *values.shape[2:])


def upscale(values: Array, factor: int, shape: Sequence[int]) -> Array:
    """The bilinear inverse of `downscale`, cut to the first two sides of `shape`."""
    large = cv2.resize(packed(values), None, fx=factor, fy=factor)
    return np.ascontiguousarray(large[: shape[0], : shape[1]]).reshape(*shape[:2], *values.shape[2:])


def resize(values: Array, shape: Sequence[int]) -> Array:
    """A map with other rows and columns. An axis that shrinks is averaged, and one that grows is interpolated."""
    (rows, cols), resized = shape, with_channels(values)
    smaller = min(cols, resized.shape[1]), min(rows, len(resized))
    for size, method, most in (smaller, cv2.INTER_AREA, 4), ((cols, rows), cv2.INTER_LINEAR, 128):
        if resized.shape[1::-1] != size:  # OpenCV takes only so many channels at once.
            groups = (resized[..., first : first + most] for first in range(0, resized.shape[2], most))
            parts = [np.atleast_3d(cv2.resize(group, size, interpolation=method)) for group in groups]
            resized = parts[0] if len(parts) == 1 else np.dstack(parts)
    return resized.reshape(rows, cols, *values.shape[2:])


def extrapolate(values: Array, known: Array) -> Array:
    """Continues a map smoothly from where it is `known` (bool, or a weight in 0..1) into the rest.

    This is the push-pull algorithm of Gortler et al., "The Lumigraph" (1996).
    """
    weights = packed(known)
    return _push_pull(multiply(values, weights), weights)


def _push_pull(sums: Array, weights: Array) -> Array:
    if weights.size == 1:
        return sums / max(weights[0, 0], np.float32(1e-12))
    coarse = downscale(weights, 2)
    boost = 1 / np.maximum(coarse, np.float32(0.25))
    guess = _push_pull(multiply(downscale(sums, 2), boost), coarse * boost)
    return multiply_add(sums, upscale(guess, 2, sums.shape), 1 - weights)


def multiply(values: Array, weights: Array) -> Array:
    """`values` times `weights` in every channel."""
    return _blend(values, 0, values, 0, weights)


def multiply_add(values: Array, shift: Array, weights: Array) -> Array:
    """`values + shift * weights`."""
    return _blend(values, 1, shift, 0, weights)


def lerp(first: Array, second: Array, weights: Array) -> Array:
    """Linear interpolation: `first` where the weight is 0, and `second` where it is 1."""
    return _blend(first, 1, second, 1, weights)


def _blend(first: Array, kept: int, second: Array, replaced: int, weights: Array) -> Array:
    """One pass does all three. With NumPy's or OpenCV's several passes, a whole run takes a twentieth longer."""
    if second.shape != first.shape or weights.shape != first.shape[:2]:
        raise ValueError(f"maps of unlike shapes: {first.shape}, {second.shape} and {weights.shape}")
    rows, blend = packed(first).reshape(len(first), -1), np.empty(first.shape, np.float32)
    others = rows if second is first else packed(second).reshape(rows.shape)
    _blend_rows(rows, np.float32(kept), others, np.float32(replaced), packed(weights), blend.reshape(rows.shape))
    return blend


@kernel
def _blend_rows(first: Array, kept: float, second: Array, replaced: float, weights: Array, out: Array) -> None:
    channels, repeated = out.shape[1] // weights.shape[1], np.empty(out.shape[1], np.float32)
    for row in range(len(out)):
        if channels == 3:  # The usual case vectorizes once it is spelt out.
            for col in range(weights.shape[1]):
                repeated[3 * col] = repeated[3 * col + 1] = repeated[3 * col + 2] = weights[row, col]
        else:
            for channel in range(channels):
                for col in range(weights.shape[1]):
                    repeated[np.uint64(channels * col + channel)] = weights[row, col]
        for index in range(len(repeated)):
            value = first[row, index]
            out[row, index] = kept * value + repeated[index] * (second[row, index] - replaced * value)


def difference(first: Array, second: Array) -> Array:
    """(rows, cols): how far apart two maps are, in the channel in which they differ most."""
    return reduce(np.maximum, cv2.split(cv2.absdiff(packed(first), packed(second))))


def ramp(values: Array, zero: float | Array, one: float | Array) -> Array:
    """0 at `zero`, 1 at `one`, linear between the two and flat beyond them."""
    shares = values - zero
    shares = np.divide(shares, one - zero, out=shares if shares.dtype.kind == "f" else None)
    return shares.clip(0, 1, out=shares)


def smoothstep(values: Array, zero: float | Array, one: float | Array) -> Array:
    """A `ramp` without its two kinks, which the eye would see as lines."""
    shares = ramp(values, zero, one)
    return shares**2 * (3 - 2 * shares)
