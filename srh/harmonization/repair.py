"""What a preset hands to the renderer. All maps lie on the working grid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import multiply
from srh.imaging.lab import to_lab


@dataclass(frozen=True)
class Change:
    """The part of a correction that one slider scales.

    The grid cannot hold detail that is finer than a cell, so three (rows, cols) maps say what becomes of that detail.
    """

    shift: Array  # (rows, cols, 3) in sRGB, added to the picture
    own_detail: Array | float = 0.0  # the multiple of the removal's fine detail to add; -1 erases it
    photo_detail: Array | float = 0.0  # the multiple of the photo's fine detail to add
    lit_detail: Array | float = 0.0  # the multiple of the fine detail at the repair's `offsets` to add
    # What the slider adds from 100% to 200%: a share of this change, or a function that makes another.
    beyond: float | Callable[[], Change] = 1.0

    def faded(self, weight: Array) -> Change:
        own, photo, lit = (detail * weight for detail in (self.own_detail, self.photo_detail, self.lit_detail))
        beyond = partial(_faded, self.beyond, weight.astype(np.float16)) if callable(self.beyond) else self.beyond
        return Change(multiply(self.shift, weight), own, photo, lit, beyond)

    def at(self, amount: float) -> list[tuple[float, Change]]:
        """The changes that a slider's amount stands for, each with its factor."""
        if amount <= 1:
            return [(amount, self)]
        return (
            [(1, self), (amount - 1, self.beyond())]
            if callable(self.beyond)
            else [(1 + (amount - 1) * self.beyond, self)]
        )


def _faded(change: Callable[[], Change], weight: Array) -> Change:
    return change().faded(weight)


@dataclass(frozen=True)
class Repair:
    """Everything that a preset does to a scene."""

    changes: dict[str, Change]  # by the name of the option that scales each
    touched: Array  # a mask, outside which every change is zero
    confidence: Array  # a weight; it can be low outside `touched` too
    synthesis: Callable[[], Array]  # (rows, cols, 3) sRGB: the region rebuilt from lit patches
    correction_map: Callable[[], Array]  # (rows, cols, 5): L gain, a bias, b bias, texture scale, confidence
    shadow: Array  # the probability of shadow
    subject: Array  # the probability of a thing, a person or print
    restore: Array | None = None  # the weight with which the photo replaces the removal
    offsets: Array | None = None  # (rows, cols, 2) int: from each rebuilt cell to the lit cell whose detail it takes

    def faded(self, weight: Array) -> Repair:
        """A copy that applies only with the given weight."""
        if weight.min() == 1:
            return self
        touched = self.touched & (weight > 0)
        return replace(
            self,
            changes={name: change.faded(weight) for name, change in self.changes.items()},
            touched=touched,
            confidence=np.where(self.touched & ~touched, 1, self.confidence),
            shadow=self.shadow * (weight > 0),
            restore=None if self.restore is None else self.restore * weight,
        )


def correction_map(removal: Array, shift: Array, scale: Array | float, confidence: Array) -> Array:
    """The paper's five channels, for a `shift` in sRGB and a `scale` of the texture."""
    before, after = to_lab(removal), to_lab(removal + shift)
    gain = (np.maximum(after[..., 0], 0) + 1e-3) / (np.maximum(before[..., 0], 0) + 1e-3)
    scales = np.broadcast_to(np.float32(scale), gain.shape)
    return np.dstack([gain, after[..., 1:] - before[..., 1:], scales, confidence])
