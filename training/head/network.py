"""The head and its decoder in PyTorch. `srh/model/head.py` and `decoder.py` explain them, and run them for users."""

from __future__ import annotations

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from srh.model import head
from srh.model.backbone import FEATURES
from srh.model.channels import CHANNELS
from srh.model.decoder import BANDS, OUTPUTS
from training.layers import ConvReLU, UNet, resize, resize_channels_last

WIDTHS = 32, 48, 96, 192  # channels at a half, a quarter, an eighth and a sixteenth of the size


class Block(nn.Module):
    """A pre-norm transformer block, on (batch, tokens, width)."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.qkv, self.proj = nn.Linear(width, 3 * width), nn.Linear(width, width)
        self.fc1, self.fc2 = nn.Linear(width, 2 * width), nn.Linear(2 * width, width)

    def forward(self, x: Tensor) -> Tensor:
        q, k, v = self.qkv(_layer_norm(x)).unflatten(2, (3, head.HEADS, -1)).permute(2, 0, 3, 1, 4)
        attention = (q * q.shape[3] ** -0.5 @ k.mT).softmax(3)  # on a processor, this is faster than the fused one
        x = x + self.proj((attention @ v).transpose(1, 2).flatten(2))
        return x + self.fc2(functional.gelu(self.fc1(_layer_norm(x)), approximate="tanh"))


class Head(UNet):
    def __init__(self) -> None:
        super().__init__(WIDTHS, OUTPUTS)
        self.down["0"], top = ConvReLU(CHANNELS, WIDTHS[0], stride=2), WIDTHS[-1]
        self.embed, self.position = nn.Linear(FEATURES, top), ConvReLU(top, top)
        self.blocks = nn.ModuleList(Block(top) for _ in range(head.BLOCKS))
        self.initialize()

    def forward(self, inputs: Tensor, tokens: Tensor) -> Tensor:
        """From (batch, rows, cols, CHANNELS) and (batch, …, …, FEATURES) to (batch, OUTPUTS, rows/2, cols/2)."""
        x, skips = self.contract(self.down["0"](inputs), {})
        y = resize_channels_last(x, tokens.shape[1:3]) + self.embed(tokens)
        y = (y + self.position(y)).flatten(1, 2)
        for block in self.blocks:
            y = block(y)
        y = resize_channels_last(_layer_norm(y).unflatten(1, tokens.shape[1:3]), x.shape[1:3])
        return self.expand(x + y, skips)


class Decoded(NamedTuple):
    gain: Tensor  # (batch, 3, rows, cols): the logarithm of the light that the guess still lacks
    shadow: Tensor  # (batch, 1, cell rows, cell cols): logits
    subject: Tensor  # likewise
    error: Tensor  # likewise: the logarithm of the error in sRGB that is expected to remain


def decode(output: Tensor, photo: Tensor, guess: Tensor) -> Decoded:
    """From the head's output and two (batch, 3, rows, cols) log pictures of any size."""
    channels = output.chunk(OUTPUTS, 1)
    brightness, warmth, tint, *flatten, reference, detail, undo, matte, matte_slope, shadow, subject, error = channels
    cells, pixels = output.shape[2:], guess.shape[2:]

    undone = resize((6 * undo - 2).sigmoid(), pixels) * (photo - guess)
    start = guess + undone
    coarse = resize(start, cells)
    gain = brightness + torch.cat([0.2 * warmth - 0.05 * tint, 0.1 * tint, -0.2 * warmth - 0.05 * tint], 1)

    weight = (6 * reference.tanh()).exp()
    sums, finer = [weight * coarse, weight], coarse
    for side, logit in zip(BANDS, flatten, strict=True):
        sums = [resize(part, [-(-length // side) for length in cells]) for part in sums]
        coarser = resize(sums[0], cells) / resize(sums[1], cells)
        gain, finer = gain + (4 * logit - 1).sigmoid() * (coarser - finer), coarser

    gain = resize(gain - detail * coarse, pixels) + resize(detail, pixels) * start
    offset, slope = resize(6 * matte - 8 * matte_slope * coarse[:, 1:2], pixels), resize(8 * matte_slope, pixels)
    gain = gain * (offset + slope * start[:, 1:2]).sigmoid()
    return Decoded(undone + gain, 4 * shadow - 1, 4 * subject - 1, 2 * error - 4.5)


def _layer_norm(x: Tensor) -> Tensor:
    return functional.layer_norm(x, x.shape[-1:], eps=1e-6)
