"""The refiner's network, and how its output is applied. `training/refiner/network.py` is the same in PyTorch."""

from __future__ import annotations

import math
from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import multiply, multiply_add, upscale
from srh.model import unet
from srh.model.layers import Weights, conv_relu, linear
from srh.model.refiner.inputs import Inputs

STRIDE = 2 ** (unet.LEVELS + 1)  # pixels; a picture's sides must be multiples of this

# The output's channels, in order. Those with four have a value for each pixel of a cell.
OUTPUTS = {"matte": 4, "line": 4, "subject": 4, "shift": 3, "flatten": 3, "undo": 1, "swap": 2, "bands": 8, "error": 1}
SHIFT_UNIT, LINE_UNIT = (0.04, 0.012, 0.004), 0.03  # in log colour


class Refinement(NamedTuple):
    light: Array  # (rows, cols, 3) in log colour, to add to the estimate
    detail: Array  # likewise: multiples of the two pictures' own frequency bands, so nothing is invented
    subject: Array  # (rows, cols): to add to the logit of the subject
    error: Array  # halved: the logarithm of the error in log colour that is expected to remain


def forward(weights: Weights, inputs: Inputs) -> Array:
    """A halved map of the OUTPUTS."""
    matched = linear(linear(inputs.matched, weights, "match.0").clip(0, np.inf), weights, "match.1")
    x, skips = unet.contract(weights, linear(inputs.channels, weights, "embed"), {2: matched})
    y = conv_relu(conv_relu(x, weights, "top.0"), weights, "top.1")
    return unet.expand(weights, x + linear(y, weights, "top.2"), skips)


def decode(output: Array, inputs: Inputs, least: float = -math.inf) -> Refinement:
    """`least` bounds the coefficients that scale the bands from below."""
    parts = np.split(output, np.cumsum(list(OUTPUTS.values()))[:-1], axis=2)
    matte, line, subject, shift, flatten, undo, swap, bands, error = parts
    ours, theirs, shape = inputs.estimate, inputs.photo, inputs.gain.shape

    def enlarged(halved: Array) -> Array:
        return upscale(halved, 2, shape)

    # Flattening the bands along the outline erases it.
    flattening = cv2.split(-flatten)
    light = multiply_add(shift * np.array(SHIFT_UNIT, np.float32), ours.middle, flattening[1])
    light = multiply_add(enlarged(multiply_add(light, ours.coarse, flattening[2])), ours.fine, enlarged(flattening[0]))
    light = multiply_add(light, inputs.gain, _shuffled(0.2 * matte))
    light = multiply_add(light, inputs.change, enlarged(0.2 * undo[..., 0]))
    light[..., 0] += _shuffled(LINE_UNIT * line)

    # A swap puts the photo's band in place of the estimate's. The other coefficients scale brightness and colour.
    fine, middle, coarse = np.split(np.maximum(0.5 * bands, least), [3, 6], axis=2)
    halved = _scaled(ours.middle, theirs.middle, middle) + multiply(theirs.middle - ours.middle, swap[..., 1])
    detail = enlarged(halved + ours.coarse * coarse[..., [0, 1, 1]]) + _scaled(ours.fine, theirs.fine, enlarged(fine))
    detail = multiply_add(detail, theirs.fine - ours.fine, enlarged(swap[..., 0]))
    return Refinement(light, detail, _shuffled(4 * subject), 2 * error[..., 0] - 4)


def _scaled(ours: Array, theirs: Array, coefficients: Array) -> Array:
    """The coefficients are for the estimate's brightness, for its colour, and for the photo's brightness."""
    (grey, warmth, tint), (own, colour, of_photo) = cv2.split(ours), cv2.split(coefficients)
    return cv2.merge([own * grey + of_photo * theirs[..., 0], colour * warmth, colour * tint])


def _shuffled(cells: Array) -> Array:
    """From a halved map with four channels to (rows, cols) (Shi et al., 2016)."""
    rows, cols = cells.shape[:2]
    return cells.reshape(rows, cols, 2, 2).transpose(0, 2, 1, 3).reshape(2 * rows, 2 * cols)
