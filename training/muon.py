"""Muon (Jordan et al., 2024): momentum, with each layer's update made orthogonal. PyTorch's own takes only matrices."""

from __future__ import annotations

from collections.abc import Iterable

import torch
from torch import Tensor

from training.layers import mixed_precision

_MOMENTUM, _WEIGHT_DECAY = 0.92, 0.03
_NEWTON_SCHULZ = 3.4445, -4.775, 2.0315


class Muon(torch.optim.Optimizer):
    def __init__(self, weights: Iterable[Tensor], lr: float) -> None:
        super().__init__(weights, {"lr": lr})

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for weight in group["params"]:
            if not self.state[weight]:
                self.state[weight]["velocity"] = torch.zeros_like(weight)
            velocity = self.state[weight]["velocity"].mul_(_MOMENTUM).add_(weight.grad)
            update = _orthogonal(weight.grad.add(velocity, alpha=_MOMENTUM).flatten(1))
            weight.mul_(1 - group["lr"] * _WEIGHT_DECAY).sub_(update.reshape(weight.shape), alpha=group["lr"])


def _orthogonal(matrix: Tensor) -> Tensor:
    if len(matrix) > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    linear, cubic, quintic = _NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-9)
    with mixed_precision():
        for _ in range(5):
            gram = matrix @ matrix.T
            matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=cubic, alpha=quintic), matrix, beta=linear)
    return matrix
