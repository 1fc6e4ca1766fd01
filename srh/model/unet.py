"""The two halves of a U-Net (Ronneberger, Fischer and Brox, 2015), which the head and the refiner share.

Arrays are (rows, cols, channels). Each level has half the rows and columns of the one before. Residual branches
end in a linear layer. With a ReLU there, training silences a branch by killing its units.
"""

from __future__ import annotations

from collections.abc import Mapping

from srh.imaging.arrays import Array
from srh.imaging.filters import resize
from srh.model.layers import Weights, conv_relu, linear

LEVELS = 3  # that have a skip connection


def contract(weights: Weights, x: Array, added: Mapping[int, Array]) -> tuple[Array, list[Array]]:
    """The coarsest level's features, and the skip connections. `added` has further features for some levels."""
    skips = []
    for level in range(LEVELS):
        x = x + added[level] if level in added else x
        skips.append(x + linear(conv_relu(x, weights, f"encode.{level}"), weights, f"encoded.{level}") if level else x)
        x = conv_relu(skips[-1], weights, f"down.{level + 1}", stride=2)
    return x, skips


def expand(weights: Weights, x: Array, skips: list[Array]) -> Array:
    """The network's outputs, at the size of the first skip connection."""
    for level, skip in reversed(list(enumerate(skips))):
        x = resize(linear(x, weights, f"reduce.{level}"), skip.shape[:2]) + skip
        y = conv_relu(conv_relu(x, weights, f"conv1.{level}"), weights, f"conv2.{level}")
        x += linear(y, weights, f"decoded.{level}")
    return linear(x, weights, "out")
