"""Draws scenes from the shards."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from srh.imaging.arrays import Array
from training.dataset import Shard
from training.fields import Random, pick
from training.scenes.scene import Scene

_FAINT = 4  # levels of 255; a scene whose shadows change it less on average is drawn less often


def draw(random: Random, shards: Sequence[Shard]) -> tuple[Scene, Array]:
    """A random scene, turned and flipped. Its tokens are only moved with it, which is near what the backbone gives."""
    while True:
        shard = pick(random, shards)
        index = random.integers(len(shard.kinds))
        turns, order = pick(random, range(4), (12, 1, 1, 1)), pick(random, (1, -1))
        scene = Scene.unpacked(np.ascontiguousarray(np.rot90(shard.channels[index], turns, (1, 2))[:, :, ::order]))
        if not _rejects(random, scene):
            return scene, np.rot90(shard.tokens[index], turns)[:, ::order]


def _rejects(random: Random, scene: Scene) -> bool:
    """Scenes whose shadows hardly show are often passed over, and at times those with no shadow on the subject."""
    if 0 < cv2.norm(scene.photo, scene.without_any, cv2.NORM_L1) / scene.photo.size < _FAINT * random.random():
        return True
    solid = cv2.erode(scene.subject, np.ones((9, 9), np.uint8)) > 230
    return random.random() < 0.3 and not (solid & (scene.every > 40)).any()
