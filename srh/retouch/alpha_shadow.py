"""Removes a cut-out's shadow from its alpha channel.

A pixel is taken as the thing, of opacity f, lying over a shadow of one colour and of opacity s, so that its alpha is
f + (1 - f) s (Porter and Duff, "Compositing Digital Images", 1984). Where there is only shadow, s is the alpha. From
there it is continued under the thing's edge and hair, and solving for f leaves those as they would be without it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import blur, difference, extrapolate, multiply_add, ramp, upscale
from srh.imaging.grid import Grid, Window, around
from srh.imaging.masks import connected_to, dilate, distance_to, label, remove_specks
from srh.imaging.pixels import has_alpha, to_rgb, to_unit, white
from srh.imaging.threads import in_strips
from srh.options import Options
from srh.preprocess.originals import Originals
from srh.render.correction import Correction
from srh.render.retouching import Paint, Painter
from srh.render.solution import Solution
from srh.retouch.soften import soft_share

_CLEAR, _FAINT, _SOLID = 0.01, 0.04, 0.95  # alpha
_LIGHTEST, _MOST_CHROMA = 0.5, 0.2  # in sRGB: the colour of a shadow that is not marked
_STRAND = 0.08  # by how much a hair's alpha stands above its surroundings
_WIDEST_RIM = 40  # pixels
_LEAST = 0.003  # of the thing's area; less shadow than this is a ragged edge
_SAMPLES = 100_000  # pixels from which the shadow's colour is taken, at most
_NEARLY_ALL = 0.8  # of a shadow; a selection that holds this much takes its faint rim too


class AlphaShadow(NamedTuple):
    window: Window  # around it
    colour: Array  # (3,) sRGB
    cover: Array  # (rows, cols) float32 in the window: the part of each pixel's alpha that is shadow, (1 - f) s
    enclosed: tuple[Window, ...]  # around what has its colour, but lies within the thing as a dark lens does


@dataclass(frozen=True, eq=False)
class Erasing:
    window: Window
    colour: Array
    alpha: Array  # (rows, cols), before
    erased: Array  # likewise: what is taken off it

    def painter(self, options: Options) -> Painter:
        return self._paint

    def _paint(self, colours: Array, *box: slice) -> Paint:
        erased, left = self.erased[box], self.alpha[box] - self.erased[box]
        gain = np.divide(erased, left, out=np.zeros_like(left), where=left > _CLEAR)
        unmixed = multiply_add(colours, colours - np.tile(self.colour, (gain.shape[1], 1)), gain)
        unmixed.clip(colours.clip(-np.inf, 0), colours.clip(1, np.inf), out=unmixed)
        return Paint(unmixed, np.sign(erased), 1.0, left)


def find_alpha_shadow(photo: Array, mark: Array | None = None) -> AlphaShadow | None:
    """In a (rows, cols, channels) picture. What the bool `mark` touches is shadow even if it is tinted or enclosed."""
    if not has_alpha(photo):
        return None
    stored = np.ascontiguousarray(photo[..., -1])
    frame = np.r_[stored[0], stored[-1], stored[:, 0], stored[:, -1]]
    if not stored.min() < _SOLID * white(photo) < stored.max() or np.mean(to_unit(frame) > _SOLID) > 0.5:
        return None  # A photo that fills most of its frame is no cut-out.
    seen = around(stored > 0, 2 * _WIDEST_RIM)
    photo, alpha, reach = photo[seen.slices], to_unit(stored[seen.slices]), max(24, len(stored) / 50)
    solid, mark = alpha > _SOLID, np.zeros(alpha.shape, bool) if mark is None else mark[seen.slices]
    # A defocused or feathered outline fades over more pixels, and those are the thing's own.
    rim = max(5 * float(np.quantile(distance_to(alpha < 0.75)[solid & dilate(~solid, 1)], 0.3)) - 3, 2)
    if rim > _WIDEST_RIM:
        return None  # Nor is one that fades out.
    free = ~dilate(solid, rim)
    colour = _colour_of(photo, free & (alpha > _FAINT), mark)
    if colour is None:
        return None
    alike = ~solid

    def compare(start: int, stop: int) -> None:
        colours, opacity = to_rgb(photo[start:stop]), alpha[start:stop]
        astray = difference(colours, np.tile(colour, (*opacity.shape, 1)))
        alike[start:stop] &= (astray - 0.08) * opacity < 0.01  # A faint pixel's colour is coarsely stored.

    in_strips(compare, len(alpha), size=16)
    shadow, enclosed = _bare_shadow(alpha, alike, free, mark, max(_LEAST * np.count_nonzero(solid), 16), reach)
    if not shadow.any():
        return None
    doubted, near = (around(enclosed, 0).placed_in(seen),) if enclosed.any() else (), around(shadow, int(rim) + 8)
    alpha, shadow, alike, spared = (it[near.slices] for it in (alpha, shadow, alike, solid | enclosed))
    own = ramp(alpha, extrapolate(alpha * shadow, shadow | (alpha < _CLEAR)).clip(0, _SOLID), 1)
    own *= ~(shadow | alike & (own < 1.5 * _STRAND))
    cover = np.subtract(alpha, own, out=own).clip(0, 1, out=own)
    cover *= dilate(shadow, rim + 4) & ~spared
    return AlphaShadow(near.placed_in(seen), colour, cover, doubted)


def without_alpha_shadow(originals: Originals, options: Options) -> Correction | None:
    """None unless the photo has such a shadow where the selection or the marks ask for one."""
    mark, keep, picked = (None if it is None else it > 0 for it in (originals.mark, originals.keep, originals.picked))
    mark = picked if mark is None else mark if picked is None else mark | picked
    if not (found := find_alpha_shadow(originals.photo, mark)):
        return None
    window, alpha, grid = found.window, originals.photo[..., -1], Grid.covering(*originals.photo.shape[:2])
    erased = found.cover * _share_asked_for(found, originals.mask, mark)
    if erased.max() < _FAINT:
        return None
    if keep is not None:
        lesser = (found.cover > 0) & ~remove_specks(found.cover > 0, 1, 0)
        erased *= ramp(distance_to(keep)[window.slices], 0, 4 * grid.cell) * ~connected_to(lesser, keep[window.slices])

    def coverage(values: Array) -> Array:
        whole = np.zeros(alpha.shape, np.float32)  # It takes memory only where it is written.
        whole[window.slices] = values
        return grid.coverage(whole)

    shadow, things = ramp(coverage(erased), 0, 2 * _FAINT), (grid.coverage(alpha) - coverage(found.cover)).clip(0, 1)
    if options.finish in ("soften", "white-soft"):
        erased *= 1 - upscale(soft_share(shadow > 0.5, things > 0.5), grid.cell, alpha.shape)[window.slices]
    erasing, solution = (
        Erasing(window, found.colour, to_unit(alpha[window.slices]), erased),
        Solution.idle(grid, shadow, things),
    )
    return Correction(originals, (solution,), (erasing,), unfinished=found.enclosed, alters_alpha=True)


def _bare_shadow(
    alpha: Array, alike: Array, free: Array, mark: Array, least: float, reach: float
) -> tuple[Array, Array]:
    """The masks of where there is only shadow, if that is `least` pixels, and of what may be shadow but is enclosed.

    `alike` has the shadow's colour or is clear, and `free` lies beyond the thing's outline. Between hairs, the shadow
    is followed for `reach` pixels.
    """
    strands = cv2.morphologyEx(alpha, cv2.MORPH_TOPHAT, np.ones((7, 7), np.uint8))
    bare, smooth = free & alike & (alpha > 0) & (mark | ~dilate(free & (strands > _STRAND), 3)), strands < _STRAND / 4
    del strands
    body = remove_specks(bare & (alpha > _FAINT), 0, least / 8)
    exposed = body & connected_to(alike, (alpha < _CLEAR) | mark)
    if np.count_nonzero(exposed) < least:
        return np.zeros_like(body), body
    # It goes on between the hairs and towards the outline, as long as it stays level and about as deep.
    level = cv2.morphologyEx(alpha, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)) < _STRAND
    gaps = alike & (free | level) & smooth & (alpha < alpha[exposed].max() + 2 * _STRAND)
    shadow = connected_to(bare | gaps & (alpha > 0) & dilate(exposed, reach), exposed)
    return shadow, body & ~shadow


def _colour_of(photo: Array, translucent: Array, mark: Array) -> Array | None:
    """The shadow's, among the `translucent` pixels: that of the marked ones, or of the dark."""
    marked = (translucent & mark).any()
    places = np.flatnonzero(translucent & mark if marked else translucent)
    if not len(places):
        return None
    colours = to_rgb(photo[np.divmod(places[:: len(places) // _SAMPLES + 1], mark.shape[1])][None])[0]
    taken = marked | (colours.max(axis=1) < _LIGHTEST) & (np.ptp(colours, axis=1) < _MOST_CHROMA)
    return np.median(colours[taken], axis=0) if taken.any() else None


def _share_asked_for(found: AlphaShadow, selection: Array | None, mark: Array | None) -> Array | float:
    """In 0..1, in the shadow's window. Without a selection, the marks choose among the separate shadows."""
    cover, box = found.cover, found.window.slices
    if selection is None or selection.min() >= white(selection):
        return connected_to(cover > 0, mark[box]) if mark is not None and mark.any() else 1.0
    chosen, labels = to_unit(selection[box]).clip(0, 1), label(cover > 0)[1]
    held, whole = (np.bincount(labels[cover > 0], weights[cover > 0]) for weights in (cover * chosen, cover))
    return np.maximum(blur(chosen, 2), (held > _NEARLY_ALL * whole)[labels])
