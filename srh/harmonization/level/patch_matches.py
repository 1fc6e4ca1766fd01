"""Evidence from matches: each patch in the umbra is compared with the lit patches around it, after Ma et al. (2016).

The paper takes the best match. Here all likely matches are averaged, so that their scatter says how sure the answer is.
"""

from __future__ import annotations

import numpy as np

from srh.harmonization.level.appearance import HALF, Appearance
from srh.harmonization.level.edge_pairs import CHANNEL_NOISE
from srh.harmonization.penumbra import Penumbra
from srh.imaging.arrays import Array
from srh.imaging.exponential import exp, log
from srh.imaging.points import at, scatter, squared_distances

RANGES = {"narrow": 0.5, "middle": 1.0, "wide": 2.0}  # the factor on a tolerance, by the option `ranges`

_TARGETS, _SOURCES = 150, 700  # points in the umbra, and on the lit ground both near it and far from it
_NEAR = 40  # cells
_DISTANCE, _FALLOFF = (
    65.0,
    1.85,
)  # Beyond this many cells, a match gets less likely by this power of the squared distance.
_DIMMED, _DIMMED_REACH = 8.0, 10.0  # log odds and cells: right beside a shadow, its caster also hides some of the sky
_TEXTURE_WIDTH = np.array([0.35, 0.32, 0.59])  # in log contrast
_COLOUR_WIDTH = np.array([0.042, 0.009, 0.0015])  # in log colour
_UNIQUE = 0.002  # the likelihood of a material that exists only inside the shadow
_SCATTER, _FLOOR = 17.3, 0.0086  # of a match's variance. They are large, because neighbours share their errors.


def sample_umbra(penumbra: Penumbra) -> Array:
    """Points that are spread over the umbra."""
    return scatter(penumbra.umbra, _TARGETS)


def sample_lit_ground(penumbra: Penumbra) -> Array:
    """Points that are spread over the lit ground, more densely near the shadow."""
    near = penumbra.depth > -_NEAR
    return np.concatenate([scatter(penumbra.lit & mask, _SOURCES) for mask in (near, ~near)])


class PatchMatcher:
    """Matches the points `targets` to the points `sources`. `texture_step` is how the two sides differ in contrast."""

    def __init__(
        self,
        appearance: Appearance,
        penumbra: Penumbra,
        targets: Array,
        sources: Array,
        texture_step: Array,
        ranges: str,
    ) -> None:
        beyond = np.maximum(-at(penumbra.depth, sources) - at(penumbra.outer, sources), 0)
        prior = -_FALLOFF * log(squared_distances(targets, sources) + _DISTANCE**2)
        prior -= _DIMMED * np.exp(-beyond / _DIMMED_REACH)
        prior -= np.log(exp(prior).sum(axis=1, keepdims=True))
        own, lit = at(appearance.texture, targets // HALF) + texture_step, at(appearance.texture, sources // HALF)
        self._log_prior = prior - 0.5 * squared_distances(own / _TEXTURE_WIDTH, lit / _TEXTURE_WIDTH)
        self._own, self._lit = (at(appearance.near, points // HALF).astype(float) for points in (targets, sources))
        self._width = _COLOUR_WIDTH * RANGES[ranges]

    def observe(self, shift: Array) -> tuple[Array, Array]:
        """Each target's step in log colour to its matches, and the variance. They are matched with `shift` added.

        All three are (targets, 3).
        """
        misfit = squared_distances((self._own + shift) / self._width, self._lit / self._width)
        weights = exp(np.maximum(self._log_prior - 0.5 * misfit, -40)).astype(float)
        total = weights.sum(axis=1, keepdims=True)
        mean = weights @ self._lit / total
        spread = np.maximum(weights @ self._lit**2 / total - mean**2, 0)
        found = total / (total + _UNIQUE) + 1e-5  # the probability that the material is seen lit at all
        variances = (_SCATTER * spread + (_FLOOR * CHANNEL_NOISE) ** 2) / found
        return mean - self._own, variances * len(mean) / _TARGETS
