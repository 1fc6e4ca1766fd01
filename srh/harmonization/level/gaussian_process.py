"""A Gaussian process over the shift in log colour that the umbra still needs (Rasmussen and Williams, 2006).

The shift is mostly one constant. It may also drift across the shadow, differ between materials, follow how much the
removal brightened a cell, and grow towards the middle, where less skylight arrives.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.exponential import exp
from srh.imaging.points import squared_distances

# The prior's standard deviations in log colour. A triple is for brightness, warmth and tint.
CONSTANT = np.array([0.12, 0.12, 0.032])
CHANNEL_SHARE = np.array([1, 0.25, 0.06])  # scales the next three
DRIFT, _BY_MATERIAL, _BY_DEPTH = 0.027, 0.022, 0.06
_BY_GAIN = np.array([0.29, 0.23, 1.0])

_DRIFT_LENGTH, _DEPTH_LENGTH = 200.0, 6.0  # cells
_MATERIAL_WIDTH = np.array([0.28, 0.08, 0.07])  # in log colour
_EVEN_LIGHT = np.array([0.45, 0.3, 0.3])  # Sunlight is even, so this share of a gain's unevenness is likely wrong.
_DEEPER = 0.14  # the share of its gain by which the middle of a shadow is expected to need more than its rim
_BATCH = 512  # sites that are predicted at once, so that their covariances stay in the processor's cache


@dataclass(frozen=True)
class Sites:
    """Points of the umbra with their `Appearance.traits`, from which the umbra's mean colour and gain are taken off."""

    points: Array  # (count, 2)
    traits: Array  # (count, 7)

    @property
    def position(self) -> Array:
        """(count, 5): place and material, in units of the lengths over which the shift changes."""
        return np.hstack([self.points / _DRIFT_LENGTH, self.traits[:, :3] / _MATERIAL_WIDTH], dtype=np.float32)

    @property
    def depth(self) -> Array:
        """(count,): from 0 at the umbra's rim to 1 well inside it."""
        return 1 - np.exp(-self.traits[:, 6] / _DEPTH_LENGTH)

    @property
    def features(self) -> Array:
        """(3, count, 3): for each channel, the features on which the shift depends linearly."""
        columns = [
            np.broadcast_to(CONSTANT, (len(self.points), 3)),
            self.depth[:, None] * _BY_DEPTH * CHANNEL_SHARE,
            self.traits[:, 3:6] * _BY_GAIN,
        ]
        return np.stack(columns, axis=2).transpose(1, 0, 2)


class GaussianProcess:
    """One process for each channel. After `fit`, `variance_of_mean` is that of the mean over the sites `inside`."""

    def __init__(self, sites: Sites, inside: slice, gain: float) -> None:
        self._sites, self._gain, self._features = sites, gain, sites.features
        self._covariance = self._features @ np.ascontiguousarray(self._features.transpose(0, 2, 1))
        self._covariance += covariance(sites.position, sites.position) * (CHANNEL_SHARE**2)[:, None, None]
        self._inside, self._with_mean = inside, self._covariance[:, :, inside].mean(axis=2)
        self.variance_of_mean = self._with_mean[:, inside].mean(axis=1)
        self._weights = np.zeros((3, len(sites.points), 1))

    def prior_mean(self, sites: Sites) -> Array:
        """(count, 3): the shift before any evidence."""
        deeper = np.outer(_DEEPER * self._gain * sites.depth, [1, 0, 0])
        return deeper - _EVEN_LIGHT * sites.depth[:, None] * sites.traits[:, 3:6]

    def fit(self, steps: Array, variances: Array) -> Array:
        """Takes (count, 3) observations at the first `count` sites, and returns the shift at all sites."""
        count, prior = len(steps), self.prior_mean(self._sites)

        def solve(channel: int) -> Array:
            system = self._covariance[channel, :count, :count] + np.diag(variances[:, channel] + 1e-6)
            known = np.stack([steps[:, channel] - prior[:count, channel], self._with_mean[channel, :count]], axis=1)
            positive, solution = cv2.solve(system, known, flags=cv2.DECOMP_CHOLESKY)  # Rounding can make this fail.
            return solution if positive else np.linalg.solve(system, known)

        solved = np.stack([solve(channel) for channel in range(3)])
        self._weights[:, :count] = solved[..., :1]
        explained = (self._with_mean[:, :count] * solved[..., 1]).sum(axis=1)
        self.variance_of_mean = np.maximum(self._with_mean[:, self._inside].mean(axis=1) - explained, 0)
        return prior + (self._covariance @ self._weights)[..., 0].T

    def predict(self, sites: Sites) -> Array:
        """(count, 3): the posterior mean of the shift."""
        weights, known = (self._weights[..., 0].T * CHANNEL_SHARE**2).astype(np.float32), self._sites.position
        batches = np.array_split(sites.position, 1 + len(sites.points) // _BATCH)
        smooth = np.concatenate([covariance(batch, known) @ weights for batch in batches])
        linear = sites.features @ (self._features.transpose(0, 2, 1) @ self._weights)
        return self.prior_mean(sites) + smooth + linear[..., 0].T


def covariance(first: Array, second: Array) -> Array:
    """Between two sets of `Sites.position`: a Matérn 3/2 kernel in place, plus a Gaussian kernel in material."""
    distance = np.sqrt(squared_distances(first[:, :2], second[:, :2]))
    material = exp(-0.5 * squared_distances(first[:, 2:], second[:, 2:]).clip(0, 80))
    return DRIFT**2 * (1 + distance) * exp(-distance) + _BY_MATERIAL**2 * material
