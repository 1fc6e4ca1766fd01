"""Filters on working-size maps: float32, (rows, cols) or (rows, cols, channels), and bool masks."""

from srh.filters.blending import added, mixed, ramp, scaled
from srh.filters.masks import close, distance_to, grow, joined_to, label, without_specks
from srh.filters.smoothing import blur, enlarge, fill, shrink, slopes, weighted_blur

__all__ = [
    "added",
    "blur",
    "close",
    "distance_to",
    "enlarge",
    "fill",
    "grow",
    "joined_to",
    "label",
    "mixed",
    "ramp",
    "scaled",
    "shrink",
    "slopes",
    "weighted_blur",
    "without_specks",
]
