"""Numbers the separate shadows of a whole picture, so that the user can choose among them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from srh.harmonization.regions import CLEAR, shadow_mask
from srh.imaging.arrays import Array
from srh.imaging.grid import Grid
from srh.imaging.masks import dilate, label
from srh.preprocess.working import Working

_GAP = 12  # cells; parts that are nearer than this are one shadow, as those of leaves are
_LEAST = 0.0004  # of the picture; a smaller shadow is listed only if it is marked


class Detections(NamedTuple):
    grid: Grid  # covers the whole picture
    labels: Array  # (rows, cols) int32 on that grid: 0 for no shadow, and 1..n for the separate shadows
    clear: Array  # (n + 1,) bool, by label: the shadows that are removed when the user marks none

    @classmethod
    def of(cls, probability: Array, working: Working) -> Detections:
        """From the model's probability of shadow."""
        shadows = shadow_mask(probability, working.picked) & working.opaque | working.picked
        count, groups = label(dilate(shadows, _GAP / 2))
        large = np.bincount(groups[shadows], minlength=count) >= _LEAST * shadows.size
        large[groups[working.picked]] = True
        count, labels = int(large.sum()) + 1, (np.cumsum(large) * large).astype(np.int32).take(groups) * shadows
        clear = np.bincount(labels[probability > CLEAR], minlength=count) > _LEAST * shadows.size / 2
        return cls(working.grid, labels, clear & (np.arange(count) > 0))

    def taken(self, mark: Array) -> Array:
        """The mask of the shadows that the mask `mark` touches or, if that is empty, of the clear ones."""
        return np.isin(self.labels, self.labels[mark]) if mark.any() else self.clear[self.labels]
