"""The model's interface: from a photo, a guess at it without its shadow, and the user's hints, to named maps."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.exponential import exp
from srh.imaging.filters import resize
from srh.imaging.grid import Window
from srh.model import backbone, head
from srh.model.channels import Hints, input_channels, logarithm
from srh.model.decoder import FLARE, decode
from srh.model.layers import Weights, sigmoid
from srh.model.store import backbone_weights
from srh.model.weights import HEAD, shipped

BASE_SIDE = 256  # pixels a side, in a square picture: about the size of the scenes that the head was trained on

_CACHED = 3  # photos
_MOST_ENLARGED = 2  # times, for a picture that is smaller than that

_cache: ContextVar[list[Features]] = ContextVar("feature_cache")


class Prediction(NamedTuple):
    """(rows, cols) float32 maps, at the photo's size."""

    relit: Array  # (rows, cols, 3) sRGB: the guess with the light that it still lacked
    shadow: Array  # the probability that the pixel is a shadow that was asked for
    subject: Array  # the probability that it is a thing, a person or print
    error: Array  # in sRGB: how far `relit` is expected to be from the truth


@dataclass(frozen=True, eq=False)
class Features:
    """A (rows, cols, 3) float32 sRGB photo in 0..1, and the backbone's tokens for it."""

    photo: Array
    tokens: Array  # (token rows, token cols, FEATURES); zeros without the backbone
    weights: Weights = field(default_factory=lambda: shipped(HEAD))  # the head's

    @classmethod
    def of(cls, photo: Array, use_backbone: bool = True, zoom: float = 1) -> Features:
        """With a `zoom`, the model sees the photo that many times as large as it usually does."""
        stretch = math.sqrt(max(photo.shape[:2]) / min(photo.shape[:2]) / 2)  # a long page needs more tokens
        grid = _token_grid(photo, BASE_SIDE * min(max(stretch, zoom), _MOST_ENLARGED))
        weights = backbone_weights() if use_backbone else None
        if weights is None:
            return cls(photo, np.zeros((*grid, backbone.FEATURES), np.float32))
        cached = _cache.get([])
        for known in cached:
            if known.tokens.shape[:2] == grid and np.array_equal(known.photo, photo):
                return known
        features = cls(photo, backbone.features(weights, photo, grid))
        cached[:] = features, *cached[: _CACHED - 1]
        return features

    @property
    def side(self) -> int:
        """The side of a square with as many pixels as `predict` gives the head by default."""
        return round(head.STRIDE * math.sqrt(self.tokens.shape[0] * self.tokens.shape[1]))

    def crop(self, window: Window) -> tuple[tuple[slice, ...], Features]:
        """Widens the window to whole tokens. Returns its slices of the photo, and the features inside it."""
        tokens, box = [], []
        for piece, count, length in zip(window.slices, self.tokens.shape[:2], self.photo.shape[:2], strict=True):
            tokens.append(slice(piece.start * count // length, -(-piece.stop * count // length)))
            box.append(slice(tokens[-1].start * length // count, -(-tokens[-1].stop * length // count)))
        return tuple(box), Features(self.photo[tuple(box)], self.tokens[tuple(tokens)], self.weights)

    def predict(self, guess: Array, hints: Hints, side: int | None = None, mirrored: bool = False) -> Prediction:
        """Runs the head once, on about `side` or `self.side` pixels squared. `guess` has the photo's form.

        With `mirrored`, the head sees its inputs flipped. The tokens are only flipped too, as they are in training.
        """
        grid = self.tokens.shape[:2] if side is None else _token_grid(self.photo, side)
        full, small, step = self.photo.shape[:2], [head.STRIDE * count for count in grid], -1 if mirrored else 1
        selection, mark, keep = (resize(it, small) if it.any() else np.zeros(small, np.float32) for it in hints)
        small_photo, small_guess = (logarithm(resize(picture, small)) for picture in (self.photo, guess))
        inputs = input_channels(small_photo, small_guess, Hints(selection, mark > 0, keep > 0))
        output = head.forward(self.weights, inputs[:, ::step], self.tokens[:, ::step])[:, ::step]

        log_photo, log_guess = (logarithm(_channels_first(picture)) for picture in (self.photo, guess))
        gain, shadow, subject, log_error = decode(_channels_first(output), log_photo, log_guess)
        relit = guess + (guess.clip(0, np.inf) + FLARE) * (exp(cv2.merge(list(gain))) - 1)
        maps = sigmoid(shadow), sigmoid(subject), exp(np.minimum(log_error, 0))
        return Prediction(relit, *(resize(values, full) for values in maps))


@contextmanager
def feature_cache(entries: list[Features] | None = None) -> Iterator[None]:
    """Within the block, the backbone runs once for each photo. A caller's `entries` carry over to its next block."""
    token = _cache.set(_cache.get([]) if entries is None else entries)
    try:
        yield
    finally:
        _cache.reset(token)


def _token_grid(photo: Array, side: float) -> tuple[int, int]:
    rows, cols = photo.shape[:2]
    zoom = min(side / math.sqrt(rows * cols), _MOST_ENLARGED) / head.STRIDE
    return max(round(rows * zoom), 2), max(round(cols * zoom), 2)


def _channels_first(values: Array) -> Array:
    return np.ascontiguousarray(values.transpose(2, 0, 1))
