"""The refiner in PyTorch. `srh/model/refiner/network.py` explains it, and runs it for users."""

from __future__ import annotations

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from srh.model.refiner.inputs import CHANNELS, MATCHED
from srh.model.refiner.network import LINE_UNIT, OUTPUTS, SHIFT_UNIT
from training.layers import ConvReLU, UNet, resize

WIDTHS = 32, 32, 48, 80  # channels at a half, a quarter, an eighth and a sixteenth of the size


class Refiner(UNet):
    def __init__(self) -> None:
        super().__init__(WIDTHS, sum(OUTPUTS.values()))
        self.embed = nn.Linear(CHANNELS, WIDTHS[0])
        self.match = nn.ModuleList([nn.Linear(MATCHED, WIDTHS[2]), nn.Linear(WIDTHS[2], WIDTHS[2])])
        self.top = nn.Sequential(*(layer(WIDTHS[3], WIDTHS[3]) for layer in (ConvReLU, ConvReLU, nn.Linear)))
        self.initialize()

    def forward(self, channels: Tensor, matched: Tensor) -> Tensor:
        """From two (batch, …, …, channels) maps to (batch, outputs, rows/2, cols/2)."""
        x, skips = self.contract(self.embed(channels), {2: self.match[1](self.match[0](matched).relu())})
        return self.expand(x + self.top(x), skips)


class Bases(NamedTuple):
    """What the outputs multiply, each (batch, 3, …, …). The last three are halved."""

    gain: Tensor
    change: Tensor
    fine: Tensor
    photo_fine: Tensor
    middle: Tensor
    photo_middle: Tensor
    coarse: Tensor


class Decoded(NamedTuple):
    """The shipped decoder's detail is the sum of `swapped` and `scaled`, which have losses of their own."""

    light: Tensor  # (batch, 3, rows, cols), as are the next two
    swapped: Tensor
    scaled: Tensor
    subject: Tensor  # (batch, 1, rows, cols)
    error: Tensor  # (batch, 1, rows/2, cols/2)


def decode(output: Tensor, bases: Bases) -> Decoded:
    matte, line, subject, shift, flatten, undo, swap, bands, error = output.split(list(OUTPUTS.values()), 1)
    grey = torch.tensor([LINE_UNIT, 0, 0])[:, None, None]
    flatten = (-flatten).split(1, 1)
    light = shift * torch.tensor(SHIFT_UNIT)[:, None, None] + bases.middle * flatten[1] + bases.coarse * flatten[2]
    light = _enlarged(light) + bases.fine * _enlarged(flatten[0]) + bases.change * _enlarged(0.2 * undo)
    light = light + bases.gain * _shuffled(0.2 * matte) + grey * _shuffled(line)
    swapped = _enlarged((bases.photo_middle - bases.middle) * swap[:, 1:])
    swapped = swapped + (bases.photo_fine - bases.fine) * _enlarged(swap[:, :1])
    fine, middle, coarse = (0.5 * bands).split(3, 1)
    halved = _scaled(bases.middle, bases.photo_middle, middle) + bases.coarse * coarse[:, [0, 1, 1]]
    scaled = _enlarged(halved) + _scaled(bases.fine, bases.photo_fine, _enlarged(fine))
    return Decoded(light, swapped, scaled, _shuffled(4 * subject), 2 * error - 4)


def _scaled(ours: Tensor, theirs: Tensor, coefficients: Tensor) -> Tensor:
    own, colour, of_photo = coefficients.split(1, 1)
    return torch.cat([own * ours[:, :1] + of_photo * theirs[:, :1], colour * ours[:, 1:]], 1)


def _enlarged(halved: Tensor) -> Tensor:
    return resize(halved, [2 * side for side in halved.shape[2:]])


def _shuffled(cells: Tensor) -> Tensor:
    return functional.pixel_shuffle(cells, 2)
