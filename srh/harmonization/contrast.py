"""Measures how much contrast one band of detail lacks in the umbra, compared with the same ground in the light."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from srh.harmonization.level.fit import LevelFit
from srh.imaging.arrays import Array
from srh.imaging.exponential import exp
from srh.imaging.filters import blur, downscale, multiply
from srh.imaging.points import at, squared_distances

BLOCK = 4  # cells; energies are pooled in blocks of this side

_FLOOR = np.array([0.0003, 0.00015, 0.0001], np.float32) ** 2  # energy below this counts as none
_COLOUR_WIDTH = np.array([0.06, 0.015, 0.004])  # in log colour
_DISTANCE = 65.0  # cells; lit ground that is further away counts less and less
_EDGE_PAIRS = 0.15  # their weight. It is small, because the model has already changed the contrast near the edge.
_OUTLIER = 0.25  # in log contrast
_NOISE = 0.08  # this share of a small deficit is taken to be noise
_LOCAL = 0.2


class Energies(NamedTuple):
    """The local mean squares of one band, each (blocks down, blocks across, 3)."""

    own: Array  # of the removal, in the shadow
    photo: Array  # of the photo, in the shadow
    shared: Array  # the mean of the product of those two
    lit: Array  # of the photo, on lit ground

    @classmethod
    def of(cls, own: Array, photo: Array, inside: Array, lit: Array) -> Energies:
        """`own` and `photo` are the band in the two pictures. `inside` and `lit` weigh the cells of the two sides."""

        def mean(sums: Array, weights: Array) -> Array:
            return multiply(blur(downscale(sums, BLOCK), 1), 1 / (blur(downscale(weights, BLOCK), 1) + 1e-6))

        weighted, squares = multiply(own, inside), photo * photo
        return cls(
            mean(weighted * own, inside) + _FLOOR,
            mean(multiply(squares, inside), inside) + _FLOOR,
            np.maximum(mean(weighted * photo, inside) + _FLOOR / 2, 0),
            mean(multiply(squares, lit), lit) + _FLOOR,
        )


def lit_matches(relit: Array, fit: LevelFit) -> Array:
    """(targets, sources): weights that match the fit's points in the umbra to lit ones. Each row sums to 1.

    They go by colour and distance alone, since texture is the unknown.
    """
    colours = blur(downscale(relit, BLOCK), 0.9) / _COLOUR_WIDTH
    misfit = squared_distances(at(colours, fit.targets // BLOCK), at(colours, fit.sources // BLOCK))
    nearness = (squared_distances(fit.targets, fit.sources) / _DISTANCE**2 + 1) ** -2
    weights = exp(-0.5 * np.minimum(misfit, 100)) * nearness
    return weights / weights.sum(axis=1, keepdims=True)


def contrast_deficit(energies: Energies, matches: Array, fit: LevelFit, area: int) -> Array:
    """On the blocks: the logarithm of the factor that the band's contrast needs. The umbra has `area` cells."""

    def contrast(energy: Array, points: Array) -> Array:
        return 0.5 * np.log(at(energy, points // BLOCK))

    by_matches = matches @ contrast(energies.lit, fit.sources) - contrast(energies.own, fit.targets)

    trust = fit.pair_weights.sum(axis=1, keepdims=True)
    partners = (fit.pair_weights[..., None] * contrast(energies.lit, fit.pairs.partners)).sum(axis=1) / trust
    steps, weights = partners - contrast(energies.own, fit.pairs.points), trust
    for _ in range(4):  # a robust mean, with Cauchy weights
        by_pairs = (weights * steps).sum(axis=0) / weights.sum(axis=0)
        weights = trust / (1 + ((steps - by_pairs) / _OUTLIER) ** 2)

    deficit = _EDGE_PAIRS * by_pairs + (1 - _EDGE_PAIRS) * np.median(by_matches, axis=0)
    deficit -= _NOISE * deficit.clip(-0.5, 0.5)

    # Each target's own deficit is noisy, so only a share of it is spread to the blocks around it.
    votes, sigma = np.zeros((*energies.own.shape[:2], 4), np.float32), np.sqrt(area / len(by_matches) + 30) / BLOCK
    local = np.column_stack([(by_matches - deficit).clip(-0.5, 0.5), np.ones(len(by_matches))])
    np.add.at(votes, tuple(fit.targets.T // BLOCK), local)
    votes = blur(votes, sigma)
    return (deficit + _LOCAL * votes[..., :3] / (votes[..., 3:] + 0.003 / sigma**2)).astype(np.float32)
