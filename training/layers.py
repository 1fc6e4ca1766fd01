"""The layers and the U-Net that both networks are made of, in PyTorch. `srh/model/` runs them for users."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from srh.model import weights
from srh.model.unet import LEVELS

_RESIDUAL = {"embed", "position", "encoded", "reduce", "decoded", "proj", "fc2"}  # layers that add to the main path


class ConvReLU(nn.Conv2d):
    """On (batch, rows, cols, channels). A stride of 2 has a kernel of 4, which keeps the cells centred."""

    def __init__(self, inputs: int, outputs: int, stride: int = 1) -> None:
        super().__init__(inputs, outputs, kernel_size=2 + stride, stride=stride, padding=1)

    def forward(self, x: Tensor) -> Tensor:
        return super().forward(x.permute(0, 3, 1, 2)).relu_().permute(0, 2, 3, 1)


class UNet(nn.Module):
    """`widths` are the channels of each level. A subclass adds its first and its coarsest layers, and `initialize`s."""

    def __init__(self, widths: Sequence[int], outputs: int) -> None:
        super().__init__()
        fine, steps = widths[:LEVELS], list(pairwise(widths))
        self.down = nn.ModuleDict({str(level): ConvReLU(*pair, stride=2) for level, pair in enumerate(steps, 1)})
        self.encode = nn.ModuleDict({str(level): ConvReLU(fine[level], fine[level]) for level in range(1, LEVELS)})
        self.encoded = nn.ModuleDict({str(level): nn.Linear(fine[level], fine[level]) for level in range(1, LEVELS)})
        self.reduce = nn.ModuleList(nn.Linear(wide, narrow) for narrow, wide in steps)
        self.conv1 = nn.ModuleList(ConvReLU(width, width) for width in fine)
        self.conv2 = nn.ModuleList(ConvReLU(width, width) for width in fine)
        self.decoded = nn.ModuleList(nn.Linear(width, width) for width in fine)
        self.out = nn.Linear(widths[0], outputs)

    def initialize(self) -> None:
        for name, layer in self.named_modules():
            if isinstance(layer, nn.Linear | nn.Conv2d):
                nn.init.orthogonal_(layer.weight, 0 if name == "out" else 0.4 if _RESIDUAL & {*name.split(".")} else 1)
                nn.init.zeros_(layer.bias)
        self.to(memory_format=torch.channels_last)

    def contract(self, x: Tensor, added: Mapping[int, Tensor]) -> tuple[Tensor, list[Tensor]]:
        skips = []
        for level in range(LEVELS):
            x = x + added[level] if level in added else x
            skips.append(x + self.encoded[str(level)](self.encode[str(level)](x)) if level else x)
            x = self.down[str(level + 1)](skips[-1])
        return x, skips

    def expand(self, x: Tensor, skips: list[Tensor]) -> Tensor:
        """Returns float32 (batch, outputs, rows, cols)."""
        for level, skip in reversed(list(enumerate(skips))):
            x = resize_channels_last(self.reduce[level](x), skip.shape[1:3]) + skip
            x = x + self.decoded[level](self.conv2[level](self.conv1[level](x)))
        return self.out(x).permute(0, 3, 1, 2).contiguous().float()

    def load(self, path: Path) -> None:
        """Reads weights in the form in which they ship."""
        self.load_state_dict({name: torch.from_numpy(weight) for name, weight in weights.load(path).items()})

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            np.savez(file, **{name: weight.half().contiguous().numpy() for name, weight in self.state_dict().items()})


def resize(x: Tensor, shape: Sequence[int]) -> Tensor:
    """(batch, channels, rows, cols), as OpenCV does it: bilinear, or by area along an axis that shrinks."""
    if x.shape[2:] == (2 * shape[0], 2 * shape[1]):  # the commonest case, which is faster this way
        return 0.5 * torch.add(*x.unflatten(2, (-1, 2)).mean(3).unflatten(3, (-1, 2)).unbind(4))
    return _resampling(x.shape[2], shape[0]).T @ (x @ _resampling(x.shape[3], shape[1]))


def resize_channels_last(x: Tensor, shape: Sequence[int]) -> Tensor:
    """Likewise for (batch, rows, cols, channels)."""
    if x.shape[1:3] == tuple(shape):
        return x
    if shape[0] < x.shape[1] or shape[1] < x.shape[2]:
        return resize(x.permute(0, 3, 1, 2), shape).permute(0, 2, 3, 1)
    with torch.autocast("cpu", enabled=False):
        return functional.interpolate(x.permute(0, 3, 1, 2), tuple(shape), mode="bilinear").permute(0, 2, 3, 1)


def mixed_precision() -> torch.autocast:
    """bfloat16 is about twice as fast where the processor has it, and slower elsewhere."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported())


@cache
def _resampling(before: int, after: int) -> Tensor:
    """The (before, after) matrix of what OpenCV does along one axis."""
    method = cv2.INTER_AREA if after < before else cv2.INTER_LINEAR
    return torch.from_numpy(cv2.resize(np.eye(before, dtype=np.float32), (after, before), interpolation=method))
