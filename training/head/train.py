"""The head's training loop, and validation on held-out scenes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import cv2
import numpy as np
import torch
from torch import Tensor

from srh.imaging.arrays import Array
from training.dataset import TOKEN_STEP, Shard
from training.head.loss import Batch, losses, predict
from training.head.network import Head
from training.layers import resize_channels_last
from training.run import Run
from training.samples.drawing import draw
from training.samples.sample import Sample, first_sample, next_sample
from training.scenes.scene import Scene

BATCH = 8  # samples

_FOLLOW_UPS = 3  # samples in a batch that begin from the model's own earlier prediction, as its second pass does
_QUEUE = 24  # follow-ups that wait, so that a batch does not repeat the one before
_DROPOUT = 0.15  # of the tokens' channels
_COARSE_TOKENS = 0.25  # of the batches have few tokens for their pixels, as in the second pass


def train(run: Run, shards: Sequence[Shard], steps: int) -> dict[str, float]:
    """Takes this many steps, and returns the mean losses.

    It depends on nothing but the run's checkpoint, so a run that was interrupted ends with the same weights.
    """
    random = np.random.default_rng([run.settings.seed, run.step])
    queue: list[tuple[Sample, Array]] = []
    means: Counter[str] = Counter()
    for _ in range(steps):
        drawn = [queue.pop(random.integers(len(queue))) for _ in range(_FOLLOW_UPS * (len(queue) > _QUEUE))]
        scenes = (draw(random, shards) for _ in range(BATCH - len(drawn)))
        samples, stored = zip(*drawn, *((first_sample(random, scene), it) for scene, it in scenes), strict=True)
        kept = (random.random((BATCH, 1, 1, stored[0].shape[2]), np.float32) > _DROPOUT) / np.float32(1 - _DROPOUT)
        tokens = _tokens(samples, stored) * torch.from_numpy(kept)
        if random.random() < _COARSE_TOKENS:
            tokens = resize_channels_last(tokens, (int(random.integers(5, 10)),) * 2)

        batch = Batch.of(samples, tokens)
        decoded = predict(run.model, batch)
        terms = {name: loss.mean() for name, loss in losses(decoded, batch).items()}
        run.update(torch.stack(list(terms.values())).sum())

        means.update({name: term.item() / steps for name, term in terms.items()})
        for index in random.choice(BATCH, _FOLLOW_UPS, replace=False):
            gain = cv2.merge(list(decoded.gain[index].detach().numpy()))
            queue.append((next_sample(random, samples[index], gain), stored[index]))
    return dict(means)


@torch.no_grad()
def validate(model: Head, shards: Sequence[Shard]) -> dict[str, float]:
    """Scores one pass on the same samples each time. Lower is better.

    "loss" is the whole loss and "subject" that term of it. "left" is the share of the error in light that remains,
    and the other figures are that share for each kind of scene.
    """
    random, by_kind = np.random.default_rng(0), defaultdict(list)
    for shard in shards:
        for start in range(0, len(shard.kinds), BATCH):
            some = slice(start, start + BATCH)
            samples = [first_sample(random, Scene.unpacked(channels)) for channels in shard.channels[some]]
            batch = Batch.of(samples, _tokens(samples, shard.tokens[some]))
            terms = losses(predict(model, batch), batch)
            baseline = terms.pop("baseline")
            rows = torch.stack([terms["gain"], baseline, sum(terms.values()), terms["subject"]], 1).tolist()
            for kind, row in zip(shard.kinds[some].tolist(), rows, strict=True):
                by_kind[kind].append(row)
    after, before, loss, subject = np.concatenate(list(by_kind.values())).mean(axis=0).tolist()
    means = {kind: np.mean(rows, axis=0).tolist() for kind, rows in sorted(by_kind.items())}
    left = {kind: mean[0] / mean[1] for kind, mean in means.items() if mean[1]}
    return {"loss": loss, "subject": subject, "left": after / before, **left}


def _tokens(samples: Sequence[Sample], stored: Sequence[Array] | Array) -> Tensor:
    steps = torch.tensor([0 if sample.no_backbone else TOKEN_STEP for sample in samples])
    return torch.from_numpy(np.array(stored)) * steps[:, None, None, None]
