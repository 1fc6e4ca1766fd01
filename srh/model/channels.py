"""The head's input channels. Training and inference share this code, so a change here needs new weights."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.exponential import exp, log
from srh.imaging.masks import distance_to
from srh.model.decoder import FLARE

CHANNELS = 16
MARKED = np.float32(0.7)  # as the selection: of all shadows, only those that are marked are to go

_OPPONENT = np.array([[1 / 3, 1 / 3, 1 / 3], [1.5, 0, -1.5], [-2, 4, -2]], np.float32)  # brightness, warmth, tint
_VISIBLE = 0.02
_STROKE_GLOW = 8  # pixels; a click alone would be too small to notice


class Hints(NamedTuple):
    """(rows, cols) maps of what the user asks for."""

    selection: Array  # 1 where shadows are to go, or MARKED; 0 where only a removal is mended; -1 around a patch
    mark: Array  # bool: strokes on shadows that are to go
    keep: Array  # bool: strokes on what is to stay

    @classmethod
    def of(cls, selection: Array, mark: Array) -> Hints:
        """Hints without Keep strokes."""
        return cls(selection, mark, np.zeros_like(mark))


def logarithm(picture: Array) -> Array:
    """Of an sRGB picture in 0..1. A change of light is a shift in it."""
    return log(picture.clip(0, np.inf) + np.float32(FLARE))


def input_channels(photo: Array, guess: Array, hints: Hints) -> Array:
    """(rows, cols, CHANNELS), from the `logarithm`s of the photo and of the best guess so far at it without shadow.

    They are the guess in opponent colours (3), its change from the photo (3), its brightness relative to the bright
    parts (1), band-pass detail (6), and the hints (3).
    """
    before, after = cv2.transform(photo, _OPPONENT), cv2.transform(guess, _OPPONENT)
    old, new = cv2.extractChannel(before, 0), cv2.extractChannel(after, 0)
    fine, middle, broad = _local_mean(new, 2), _local_mean(new, 8), _local_mean(after, 32)
    contrast = cv2.split(after - broad)
    bands = old - _local_mean(old, 2), new - fine, fine - middle, middle - cv2.extractChannel(broad, 0), *contrast[1:]
    return cv2.merge(
        [
            after + np.array([1, 0, 0], np.float32),
            2 * (after - before),
            2 * (new - np.float32(np.quantile(middle[::4, ::4], 0.9))) + 0.5,
            *(compressed(band, _VISIBLE) for band in bands),
            hints.selection.astype(np.float32),
            *map(_stroke_channel, (hints.mark, hints.keep)),
        ]
    )


def compressed(detail: Array, visible: float) -> Array:
    """Linear up to `visible` and a square root beyond it, so that faint and strong edges both register."""
    return detail / np.sqrt(4 * visible * (np.abs(detail) + visible))


def _local_mean(values: Array, side: int) -> Array:
    rows, cols = values.shape[:2]
    cells = cv2.resize(values, (-(-cols // side), -(-rows // side)), interpolation=cv2.INTER_AREA)
    return cv2.resize(cells, (cols, rows))


def _stroke_channel(stroke: Array) -> Array:
    if not stroke.any():
        return np.zeros(stroke.shape, np.float32)
    return 2 * exp(-distance_to(stroke) / _STROKE_GLOW) + stroke
