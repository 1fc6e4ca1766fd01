"""The estimate of the light that both actions hand to a preset."""

from __future__ import annotations

from dataclasses import dataclass

from srh.harmonization.level.umbra import UmbraMatch
from srh.imaging.arrays import Array
from srh.model.predict import Prediction


@dataclass(frozen=True)
class Relighting:
    """Three pictures in log colour, and what was learnt on the way from the second to the third."""

    photo: Array
    removal: Array  # the user's removal; in Remove Shadow, the photo again
    relit: Array  # the removal at the brightness and colour of the lit ground
    match: UmbraMatch | None  # None where there is no umbra to measure
    prediction: Prediction
    objects: Array  # the mask of the solid objects
    painted: Array | float = 0.0  # a weight: content that the removal has and the photo has not
    missed: Array | bool = False  # a mask: possible shadow that was asked for, and gets no light
    plain: Array | float = 0.0  # a weight: a backdrop or paper, whose light was measured exactly

    @property
    def region(self) -> Array:
        """The mask of the shadow, up to the middle of its penumbra."""
        return self.prediction.shadow > 0.5
