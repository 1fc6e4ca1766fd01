"""The head: a U-Net whose coarsest level attends over the backbone's tokens.

Attention always works on the tokens' grid, so the picture may have any size that is a multiple of STRIDE.
`training/head/network.py` is the same network in PyTorch.
"""

from __future__ import annotations

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import resize
from srh.model import unet
from srh.model.layers import Weights, attention, conv_relu, layer_norm, linear

STRIDE = 16
BLOCKS, HEADS = 3, 6


def forward(weights: Weights, inputs: Array, tokens: Array) -> Array:
    """From (rows, cols, CHANNELS) inputs and the backbone's tokens, on any grid, to (rows/2, cols/2, OUTPUTS)."""
    x, skips = unet.contract(weights, conv_relu(inputs, weights, "down.0", stride=2), {})
    y = resize(x, tokens.shape[:2]) + linear(tokens, weights, "embed")
    y = (y + conv_relu(y, weights, "position")).reshape(-1, y.shape[2])
    for index in range(BLOCKS):
        y = _block(y, weights, f"blocks.{index}")
    return unet.expand(weights, x + resize(layer_norm(y).reshape(*tokens.shape[:2], -1), x.shape[:2]), skips)


def _block(x: Array, weights: Weights, name: str) -> Array:
    """A pre-norm transformer block, on (tokens, channels)."""
    q, k, v = np.split(linear(layer_norm(x), weights, f"{name}.qkv"), 3, axis=1)
    x = x + linear(attention(q, k, v, HEADS), weights, f"{name}.proj")
    return x + linear(linear(layer_norm(x), weights, f"{name}.fc1", activate=True), weights, f"{name}.fc2")
