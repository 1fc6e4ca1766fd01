"""A training run: the head's weights, their optimizers, and the checkpoint from which it resumes."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from srh.model import head
from training.muon import Muon

_MUON_RATE, _ADAM_RATE = 0.009, 1.2e-3
_AVERAGED_STEPS = 150


class Run:
    def __init__(self, folder: Path, seed: int) -> None:
        torch.manual_seed(seed)
        self.folder, self.step, self.weights = folder, 0, _fresh()
        self.average = {name: weight.detach().clone() for name, weight in self.weights.items()}
        hidden = {name for name, weight in self.weights.items() if weight.ndim > 1 and not name.startswith("last")}
        self._muon = Muon([weight for name, weight in self.weights.items() if name in hidden])
        self._adam = torch.optim.Adam(
            [it for name, it in self.weights.items() if name not in hidden], betas=(0.9, 0.98)
        )
        if (folder / "checkpoint.pt").exists():
            self.step, tensors, adam = torch.load(folder / "checkpoint.pt")
            self._adam.load_state_dict(adam)
            for own, saved in zip(self._tensors(), tensors, strict=True):
                own.data.copy_(saved)

    def learn(self, loss: Tensor, pace: float) -> None:
        """One step, at `pace` times the full rate."""
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.weights.values(), 1.0, error_if_nonfinite=True)
        self._adam.param_groups[0]["lr"] = pace * _ADAM_RATE
        self._adam.step()
        self._muon.step(pace * _MUON_RATE)
        self.step += 1
        for name, weight in self.weights.items():
            weight.grad = None
            self.average[name].lerp_(weight.detach(), 1 / min(self.step, _AVERAGED_STEPS))

    def save(self) -> None:
        """The checkpoint, and the averaged weights as `head.npz`, in the form in which they ship."""
        self.folder.mkdir(parents=True, exist_ok=True)
        draft = self.folder / "draft"
        torch.save((self.step, self._tensors(), self._adam.state_dict()), draft)
        draft.replace(self.folder / "checkpoint.pt")
        with draft.open("wb") as file:
            np.savez(file, **{name: weight.half().contiguous().numpy() for name, weight in self.average.items()})
        draft.replace(self.folder / "head.npz")

    def start_from(self, path: Path) -> None:
        with np.load(path) as shipped:
            for name, weight in self.weights.items():
                self.average[name].copy_(weight.data.copy_(torch.from_numpy(shipped[name])))

    def _tensors(self) -> list[Tensor]:
        return [*self.weights.values(), *self.average.values(), *self._muon.velocities]


def _fresh() -> dict[str, Tensor]:
    weights = {}
    for name, shape in head.shapes().items():
        quiet = name.rstrip("0123456789") in ("up", "see", "place", "tell", "decide", "take", "narrow")
        weight = torch.nn.init.orthogonal_(torch.empty(shape), 0 if name == "last" else 0.4 if quiet else 1)
        weights[f"{name}.weight"] = weight.contiguous(memory_format=torch.channels_last) if len(shape) == 4 else weight
        weights[f"{name}.bias"] = torch.zeros(shape[0])
    return {name: weight.requires_grad_() for name, weight in weights.items()}
