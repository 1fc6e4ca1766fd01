"""The layers that the backbone and the head are made of, in NumPy, for one picture at a time.

Arrays are float32 with their channels last, and weights have PyTorch's names and layouts. BLAS is held to one thread,
so the layers share their work among the cores themselves, in pieces that do not depend on the number of cores.
"""

from __future__ import annotations

from collections.abc import Mapping

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from srh.imaging.arrays import Array
from srh.imaging.exponential import exp, log
from srh.imaging.threads import in_strips

Weights = Mapping[str, Array]

_PIECE = 192  # outputs of a linear layer that one thread computes at a time
_STRIP = 400_000  # values of a convolution's windows that are copied at a time, so that they stay in the cache


def linear(x: Array, weights: Weights, name: str, activate: bool = False) -> Array:
    """From (..., inputs) to (..., outputs), through a GELU if `activate` is set."""
    weight, bias = weights[f"{name}.weight"], weights[f"{name}.bias"]
    weight, rows = weight.reshape(len(weight), -1), x.reshape(-1, x.shape[-1])
    out = np.empty((len(rows), len(weight)), np.float32)

    def compute(start: int, stop: int) -> None:
        piece = rows @ weight[start:stop].T
        piece += bias[start:stop]
        out[:, start:stop] = gelu(piece) if activate else piece

    in_strips(compute, len(weight), size=_PIECE)
    return out.reshape(*x.shape[:-1], -1)


def conv_relu(x: Array, weights: Weights, name: str, stride: int = 1) -> Array:
    """A convolution of (rows, cols, inputs) with one pixel of zero padding, as a matrix product (im2col); then ReLU."""
    weight, bias = weights[f"{name}.weight"], weights[f"{name}.bias"]
    outputs, inputs, side, _ = weight.shape
    matrix = weight.transpose(2, 3, 1, 0).reshape(-1, outputs)
    padded = cv2.copyMakeBorder(x.reshape(len(x), -1), 1, 1, inputs, inputs, cv2.BORDER_CONSTANT)
    windows = sliding_window_view(padded, (side, side * inputs))[::stride, :: stride * inputs]
    out, biases = np.empty((*windows.shape[:2], outputs), np.float32), np.tile(bias, windows.shape[1])

    def compute(start: int, stop: int) -> None:
        strip = out[start:stop].reshape(stop - start, -1)
        np.matmul(windows[start:stop].reshape(-1, len(matrix)), matrix, out=strip.reshape(-1, outputs))
        strip += biases
        strip.clip(0, np.inf, out=strip)

    in_strips(compute, len(out), size=max(_STRIP // windows[0].size, 1))
    return out


def attention(q: Array, k: Array, v: Array, heads: int) -> Array:
    """Multi-head scaled dot-product attention (Vaswani et al., 2017). All arrays are (tokens, channels)."""
    out, width = np.empty(q.shape, np.float32), q.shape[1] // heads

    def attend(start: int, stop: int) -> None:
        scores = k[:, start:stop] @ (q[:, start:stop] * width**-0.5).T  # a column for each query
        scores -= scores.max(axis=0)
        scores = exp(scores.clip(-60, 0, out=scores))  # the floor avoids denormal numbers, which are slow
        out[:, start:stop] = scores.T @ v[:, start:stop] / scores.sum(axis=0)[:, None]

    in_strips(attend, q.shape[1], size=width)
    return out


def layer_norm(x: Array) -> Array:
    """To a mean of 0 and a variance of 1 along the last axis (Ba, Kiros and Hinton, 2016), with no learned scale."""
    centred = x - x.mean(axis=-1, keepdims=True)
    centred /= np.sqrt(np.vecdot(centred, centred)[..., None] / x.shape[-1] + 1e-6)
    return centred


def gelu(x: Array) -> Array:
    """The tanh approximation of Hendrycks and Gimpel (2016), which is right to within 0.0005."""
    return x * sigmoid(x * (1.5957692 + 0.0713548 * x * x))


def sigmoid(x: Array) -> Array:
    return 1 / (1 + exp(-x.clip(-60, 60)))


def logit(probability: Array) -> Array:
    """The inverse of `sigmoid`, within ±7."""
    return log((probability + np.float32(1e-3)) / (np.float32(1.001) - probability))
