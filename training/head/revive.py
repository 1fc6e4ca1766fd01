"""Converts a head whose residual branches ended in a ReLU: python -m training.head.revive FOLDER OLD NEW.

Each branch gets a linear layer that passes its live units on. Dead units start afresh, and the layer mutes them.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import torch

from srh.model import weights
from training.dataset import TOKEN_STEP, Shard, shard_path
from training.head.loss import Batch, predict
from training.head.network import Head
from training.samples.drawing import draw
from training.samples.sample import first_sample

_ALIVE = 0.01  # the least share of places at which a unit fires


@torch.no_grad()
def main(folder: Path, old: Path, new: Path) -> None:
    torch.manual_seed(0)
    model, fresh, random, active = Head(), Head(), np.random.default_rng(0), {}
    model.load_state_dict({name: torch.from_numpy(it) for name, it in weights.load(old).items()}, strict=False)
    branches = [("encode.1", "encoded.1"), ("encode.2", "encoded.2"), *((f"conv2.{n}", f"decoded.{n}") for n in "012")]
    for conv, linear in branches:
        torch.nn.init.eye_(model.get_submodule(linear).weight)
        model.get_submodule(conv).register_forward_hook(lambda layer, _, x: active.update({layer: x > 0}))
    shards = [Shard.open(shard_path(folder, source, 2)) for source in ("raster", "real", "ground")]
    scenes, tokens = zip(*(draw(random, shards) for _ in range(32)), strict=True)
    predict(model, Batch.of([first_sample(random, it) for it in scenes], torch.tensor(np.array(tokens)) * TOKEN_STEP))
    for conv, linear in branches:
        layer = model.get_submodule(conv)
        dead = active[layer].float().mean((0, 1, 2)) < _ALIVE
        layer.weight[dead], layer.bias[dead] = fresh.get_submodule(conv).weight[dead], 0
        model.get_submodule(linear).weight[:, dead] = 0
        print(conv, int(dead.sum()), "units revived")
    model.save(new)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
