"""The refiner's training loop, and validation on held-out scenes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import torch

from srh.model.layers import Weights
from training.dataset import Shard
from training.fields import Random
from training.refiner.examples import Batch, Example
from training.refiner.loss import losses
from training.refiner.network import Refiner
from training.run import Run
from training.samples.drawing import draw

BATCH = 6  # crops
LEARNING_RATE = 0.6  # a factor on the optimizers' rates

_FRESH, _KEPT = 2, 48  # new examples for each step, and those to choose from. They cost as much to make as to learn.
_VALIDATED = 8  # batches for each shard


def train(run: Run, shards: Sequence[Shard], steps: int, head: Weights) -> dict[str, float]:
    """Takes this many steps, and returns the mean losses. It depends on nothing but the run's checkpoint."""
    random = np.random.default_rng([run.settings.seed, run.step])
    examples, means = _examples(random, shards, head), Counter[str]()
    kept = list(islice(examples, 2 * BATCH))
    for _ in range(steps):
        kept = [*kept, *islice(examples, _FRESH)][-_KEPT:]
        batch = Batch.of(random, [kept[index] for index in random.choice(len(kept), BATCH, replace=False)])
        terms = {name: loss.mean() for name, loss in losses(run.model, batch).items()}
        run.update(torch.stack(list(terms.values())).sum())
        means.update({name: term.item() / steps for name, term in terms.items()})
    return dict(means)


@torch.no_grad()
def validate(model: Refiner, shards: Sequence[Shard], head: Weights) -> dict[str, float]:
    """Each loss, as a share of what it is without the refiner, on the same examples each time. Lower is better."""
    random, idle, ours, theirs = np.random.default_rng(0), Refiner(), Counter[str](), Counter[str]()
    examples = _examples(random, shards, head)
    for _ in range(_VALIDATED * len(shards)):
        batch = Batch.of(random, list(islice(examples, BATCH)))
        for sums, network in (ours, model), (theirs, idle):
            sums.update({name: loss.sum().item() for name, loss in losses(network, batch).items()})
    return {name: ours[name] / total for name, total in theirs.items() if total}


def _examples(random: Random, shards: Sequence[Shard], head: Weights) -> Iterator[Example]:
    while True:
        if example := Example.of(random, *draw(random, shards), head):
            yield example
