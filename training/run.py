"""A training run: its settings, the model, the optimizers, and the checkpoint from which it resumes."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

from training.layers import UNet
from training.muon import Muon

_MUON_RATE, _ADAM_RATE = 0.009, 1.2e-3
_WARM_UP = 60  # steps
_AVERAGED_STEPS = 150  # the time constant of the moving average of the weights


class SettingsError(Exception):
    """A run cannot resume with other settings than it began with."""


@dataclass(frozen=True)
class Settings:
    """All that decides a run's weights."""

    shards: dict[str, int]  # by source
    steps: int
    seed: int = 0
    learning_rate: float = 1  # a factor on the optimizers' rates
    start: str | None = None  # the path of weights to begin from


class Run:
    """Trains the file `weights`. It resumes from the checkpoint beside that, if there is one."""

    def __init__(self, weights: Path, network: Callable[[], UNet], settings: Settings) -> None:
        torch.manual_seed(settings.seed)
        self.weights, self._checkpoint, self.settings, self.step = weights, weights.with_suffix(".pt"), settings, 0
        self.model = network()
        resumes = self._checkpoint.exists()
        if settings.start and not resumes:
            self.model.load(Path(settings.start))
        self.average = copy.deepcopy(self.model).requires_grad_(False)  # these weights are validated and shipped

        # Muon suits the hidden layers. Adam takes the biases and the output layer.
        others = dict(self.model.named_parameters())
        hidden = [others.pop(name) for name in list(others) if name.endswith("weight") and name != "out.weight"]
        self._optimizers = Muon(hidden, _MUON_RATE), torch.optim.Adam(others.values(), _ADAM_RATE, betas=(0.9, 0.98))
        self._parts: list[Any] = [self.model, self.average, *self._optimizers]
        if resumes:
            began_with, self.step, states = torch.load(self._checkpoint)
            if began_with != asdict(settings):
                raise SettingsError(f"{weights} began with {began_with}. Give those, or name another run.")
            for part, state in zip(self._parts, states, strict=True):
                part.load_state_dict(state)

    def update(self, loss: Tensor) -> None:
        """One step. The learning rate warms up, and then falls linearly to zero at the run's end."""
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.model.parameters(), 1.0, error_if_nonfinite=True)
        schedule = min((self.step + 1) / _WARM_UP, 1) * (1 - self.step / self.settings.steps)
        for optimizer in self._optimizers:
            optimizer.param_groups[0]["lr"] = optimizer.defaults["lr"] * self.settings.learning_rate * schedule
            optimizer.step()
            optimizer.zero_grad()
        self.step += 1
        for average, weight in zip(self.average.parameters(), self.model.parameters(), strict=True):
            average.lerp_(weight.detach(), 1 / min(self.step, _AVERAGED_STEPS))

    def save(self) -> None:
        """Writes the averaged weights to `weights`, and then the checkpoint. Each replaces the last one whole."""
        self.weights.parent.mkdir(parents=True, exist_ok=True)
        draft = self.weights.with_suffix(".draft")
        self.average.save(draft)
        draft.replace(self.weights)
        torch.save((asdict(self.settings), self.step, [part.state_dict() for part in self._parts]), draft)
        draft.replace(self._checkpoint)
