"""Line integral convolution (Cabral and Leedom, 1993) along the contours of a distance map.

What runs along the contours survives the average, and what crosses them cancels out.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import blur, gradient, multiply
from srh.imaging.points import points_of
from srh.imaging.threads import in_strips

_BATCH = 8192  # pixels whose paths are followed together


class Contours(NamedTuple):
    field: Array  # (rows, cols, 3): a signed distance in pixels, and its gradient

    @classmethod
    def of(cls, distance: Array) -> Contours:
        return cls(cv2.merge([distance, *gradient(blur(distance, 1.5))]))

    def mean(self, values: Array, mask: Array, steps: int, stride: float) -> Array:
        """Averages (rows, cols, 3) values over `steps` of `stride` pixels to each side. It is 0 outside the mask."""
        means, starts = np.zeros_like(values), points_of(mask)

        def average(start: int, stop: int) -> None:
            rows, cols = starts[start:stop].T
            means[rows, cols] = self._follow(values, rows, cols, steps, stride)

        in_strips(average, len(starts), size=_BATCH)
        return means

    def _follow(self, values: Array, rows: Array, cols: Array, steps: int, stride: float) -> Array:
        """(count, 3): the mean along the path through each pixel. A path's two halves are the two rows of an array."""
        level, lengths = self.field[rows, cols, 0], np.array([[stride], [-stride]], np.float32)
        sums, total, (height, width) = values[rows, cols], np.ones(len(rows), np.float32), values.shape[:2]
        ys, xs = (np.tile(it.astype(np.float32), (2, 1)) for it in (rows, cols))
        for step in range(1, steps + 1):
            # A step goes at right angles to the gradient, and along it by as much as the path has drifted.
            distance, down, across = cv2.split(_sample(self.field, ys, xs))
            drift, scale = level - distance, 1 / np.sqrt(down * down + across * across + 1e-3)
            ys, xs = ys + scale * (lengths * across + drift * down), xs + scale * (drift * across - lengths * down)
            inside = (ys >= 0) & (ys < height - 1) & (xs >= 0) & (xs < width - 1)
            weights = inside * np.float32(1 - (step / (steps + 1)) ** 2)
            samples = multiply(_sample(values, ys, xs), weights)
            sums += samples[0] + samples[1]
            total += weights[0] + weights[1]
        return sums / total[:, None]


def _sample(values: Array, rows: Array, cols: Array) -> Array:
    return cv2.remap(values, cols, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
