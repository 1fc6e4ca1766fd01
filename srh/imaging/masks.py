"""Distances, morphology and connected parts of bool masks."""

from __future__ import annotations

import cv2
import numpy as np

from srh.imaging.layout import Array
from srh.imaging.threads import kernel

_FAR = 1e4
_STRAIGHT, _DIAGONAL, _KNIGHT = 10_000, 14_000, 21_969  # the lengths of moves; whole numbers add up faster
_UNREACHED = 2**31 - 1 - _KNIGHT


def distance_to(mask: Array) -> Array:
    """Each pixel's distance to the nearest pixel of the mask."""
    if not mask.any():
        return np.full(mask.shape, _FAR, np.float32)
    return _chamfer(np.require(mask, bool, ["C", "W"]))


@kernel
def _chamfer(mask: Array) -> Array:
    """Borgefors's (1986) two sweeps with a 5 × 5 mask. OpenCV's gives the same distances, and takes twice as long."""
    rows, cols = mask.shape
    steps, distances = np.full((rows + 4, cols + 4), _UNREACHED, np.int32), np.empty(mask.shape, np.float32)
    for sense in 1, -1:
        for row in range(rows) if sense > 0 else range(rows - 1, -1, -1):
            line, last, former = steps[row + 2, 2:], steps[row + 2 - sense], steps[row + 2 - 2 * sense]
            for col in range(cols):
                diagonal = np.int32(min(last[col + 1], last[col + 3]) + _DIAGONAL)
                knight = np.int32(min(last[col], last[col + 4], former[col + 1], former[col + 3]) + _KNIGHT)
                nearest = min(line[col], np.int32(last[col + 2] + _STRAIGHT), diagonal, knight)
                line[col] = 0 if mask[row, col] else nearest
            running = _UNREACHED
            for index in range(cols):
                here = np.uint64(index if sense > 0 else cols - 1 - index)
                line[here] = running = min(running + _STRAIGHT, line[here])
            for col in range(cols if sense < 0 else 0):
                distances[row, col] = line[col] / _STRAIGHT
    return distances


def grow(mask: Array, radius: float) -> Array:
    return distance_to(mask) <= radius if radius > 6 else cv2.dilate(mask.view(np.uint8), _disc(radius)).view(bool)


def _disc(radius: float) -> Array:
    steps = np.arange(-int(radius), int(radius) + 1)
    return (np.hypot(steps, steps[:, None]) <= radius).view(np.uint8)


def label(mask: Array, diagonal: bool = True) -> tuple[int, Array]:
    """Numbers the connected parts of a mask from 1. The count includes the background, 0."""
    return cv2.connectedComponents(mask.view(np.uint8), connectivity=8 if diagonal else 4)


def without_specks(mask: Array, share: float, pixels: float) -> Array:
    """Drops the connected parts smaller than `pixels`, or than `share` of the largest."""
    if np.count_nonzero(mask) < max(pixels, 1):
        return np.zeros_like(mask)
    count, labels = label(mask)
    areas = _areas(labels, count)
    areas[0] = 0
    kept = areas >= max(pixels, share * areas.max(), 1)
    return mask.copy() if kept[1:].all() else kept.take(labels)


@kernel
def _areas(labels: Array, count: int) -> Array:
    areas = np.zeros(count, np.int64)
    for row in labels:
        start = 0
        for col in range(1, len(row) + 1):
            if col == len(row) or row[col] != row[start]:
                areas[row[start]] += col - start
                start = col
    return areas


def close(mask: Array, radius: int) -> Array:
    """Fills the gaps of a mask that a disc of `radius` does not fit into."""
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_CLOSE, _disc(radius + 0.4)).view(bool)


def joined_to(mask: Array, seeds: Array) -> Array:
    """The connected parts of a mask that hold a seed."""
    if not (mask & seeds).any():
        return np.zeros_like(mask)
    count, labels = label(mask)
    kept = np.zeros(count, bool)
    kept[labels[seeds & mask]] = True
    return kept.take(labels)


def filled(mask: Array) -> Array:
    """The mask without its holes, but for any that is a third as large as the mask itself."""
    count, labels = label(~mask)
    small = _areas(labels, count) < np.count_nonzero(mask) / 3
    small[labels[[0, -1]]] = small[labels[:, [0, -1]]] = False
    return mask | small.take(labels)
