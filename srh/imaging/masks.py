"""Distances, morphology and connected components. A mask is (rows, cols) bool, and lengths are in pixels."""

from __future__ import annotations

import cv2
import numpy as np

from srh.imaging.arrays import Array

_FAR = 1e4


def distance_to(mask: Array) -> Array:
    """(rows, cols) float32: each pixel's distance to the nearest pixel of the mask, or 10,000 if that is empty."""
    if not mask.any():
        return np.full(mask.shape, _FAR, np.float32)
    return cv2.distanceTransform((~mask).view(np.uint8), cv2.DIST_L2, 5)


def dilate(mask: Array, radius: float) -> Array:
    """The pixels within `radius` of the mask."""
    return distance_to(mask) <= radius if radius > 12 else cv2.dilate(mask.view(np.uint8), _disc(radius)).view(bool)


def close(mask: Array, radius: int) -> Array:
    """Fills the gaps of a mask that a disc of `radius` does not fit into."""
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_CLOSE, _disc(radius + 0.4)).view(bool)


def _disc(radius: float) -> Array:
    steps = np.arange(-int(radius), int(radius) + 1)
    return (np.hypot(steps, steps[:, None]) <= radius).view(np.uint8)


def label(mask: Array, diagonal: bool = True) -> tuple[int, Array]:
    """Numbers the connected components from 1, in a (rows, cols) int32 map. The count includes the background, 0."""
    return cv2.connectedComponents(mask.view(np.uint8), connectivity=8 if diagonal else 4)


def remove_specks(mask: Array, share: float, pixels: float) -> Array:
    """Drops the connected components that have fewer than `pixels`, or less than a `share` of the largest one's."""
    if np.count_nonzero(mask) < max(pixels, 1):
        return np.zeros_like(mask)
    _, labels = label(mask)
    areas = np.bincount(labels[mask])
    kept = areas >= max(pixels, share * areas.max(), 1)
    return mask.copy() if kept[1:].all() else kept.take(labels)


def connected_to(mask: Array, seeds: Array) -> Array:
    """The connected components of a mask that hold a pixel of `seeds`."""
    if not (mask & seeds).any():
        return np.zeros_like(mask)
    count, labels = label(mask)
    kept = np.zeros(count, bool)
    kept[labels[seeds & mask]] = True
    return kept.take(labels)


def lying_in(mask: Array, area: Array) -> Array:
    """The connected components of a mask that lie mostly in the mask `area`."""
    count, labels = label(mask)
    return (np.bincount(labels[mask], area[mask] - 0.5, count) > 0)[labels]


def fill_holes(mask: Array) -> Array:
    """The mask without its holes, except any that is a third as large as the mask itself."""
    count, labels = label(~mask)
    small = np.bincount(labels.ravel(), minlength=count) < np.count_nonzero(mask) / 3
    small[labels[[0, -1]]] = small[labels[:, [0, -1]]] = False
    return mask | small.take(labels)
