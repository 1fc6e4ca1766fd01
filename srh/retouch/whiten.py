"""The white finishes: a plain backdrop or paper becomes pure white, and what stands or is printed on it stays.

The model says what is surely the subject, and the rest is keyed at full size against the bare ground around it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import cv2
import numpy as np

from srh.errors import NoBackdropError
from srh.harmonization.prediction import FINE_SIDE
from srh.imaging.arrays import Array
from srh.imaging.compiling import kernel
from srh.imaging.filters import blur, difference, ramp, weighted_blur
from srh.imaging.grid import Grid, Window, around
from srh.imaging.log_colour import brightness, to_log
from srh.imaging.masks import connected_to, distance_to
from srh.model.channels import Hints
from srh.model.predict import Features
from srh.options import Options
from srh.render import upsample
from srh.render.correction import Correction
from srh.render.retouching import Paint, Painter
from srh.render.solution import Solution
from srh.retouch.backdrop import dust, matte, plain_ground
from srh.retouch.soften import soft_share

_CUT_OUT = 0.03  # the transparent share from which a picture is a cut-out; a straightened photo's corners are less
_GRAIN, _FAINTEST = 4.0, 0.015  # what differs from the bare ground by this multiple of its grain, plus this, stays
_PRINT = 0.02, 0.1  # how much darker than both its sides a line must be, in log colour, to count as print
_LEFT_OVER = 0.02  # the share of the picture from which other ground, which stays as it was, is a place to check
_RIM = np.ones((5, 5), np.uint8)  # cells within which a thing's outline reaches its full contrast
_EDGE = np.ones((9, 9), np.uint8)  # cells within which a shadow's edge leaves traces


@dataclass(frozen=True, eq=False)
class Whitening:
    grid: Grid
    field: Array  # (rows, cols, 7): bare ground in sRGB, its new grey, contrast nearby, key level, share spared

    @property
    def window(self) -> Window:
        return self.grid.window

    def painter(self, options: Options) -> Painter:
        return self._paint

    def _paint(self, colours: Array, *pieces: slice) -> Paint:
        taps = (upsample.taps(np.r_[it], self.grid.cell, n) for it, n in zip(pieces, self.field.shape, strict=False))
        keyed, cover = np.empty_like(colours), np.empty(colours.shape[:2], np.float32)
        _key(colours.reshape(-1), upsample.interpolate(self.field, *taps).reshape(-1), keyed.reshape(-1), cover.ravel())
        return Paint(keyed, cover, 1.0)


@kernel
def _key(colours: Array, field: Array, keyed: Array, cover: Array) -> None:
    """The arrays are flattened, so that the loop vectorizes."""
    zero, one = np.float32(0), np.float32(1)
    for pixel in range(len(cover)):
        own, at, apart = 3 * pixel, 7 * pixel, zero
        new, solid, level, cover[pixel] = field[at + 3], field[at + 4], field[at + 5], one - field[at + 6]
        for channel in range(3):
            apart = max(apart, abs(colours[own + channel] - field[at + channel]))
        # Two-colour matting: only the share of a pixel that shows the ground is raised.
        shown, kept = max(one - apart / max(solid, level + level), zero), min(max(apart / level - one, zero), one)
        for channel in range(3):
            matted = colours[own + channel] + shown * (new - field[at + channel])
            keyed[own + channel] = new + kept * (matted - new)


def whitened(correction: Correction, options: Options) -> Correction:
    """Raises NoBackdropError where there is nothing to whiten."""
    originals = correction.originals
    grid = Grid.covering(*originals.photo.shape[:2])
    before, _, alpha = grid.reduce(originals.removal)
    if alpha.mean() < 1 - _CUT_OUT:
        raise NoBackdropError("A cut-out has no backdrop to make white, so flatten it or choose another finish.")
    picture, centres, _ = correction.reduced(grid, replace(options, strength=1.0))
    photo = before if originals.photo is originals.removal else grid.reduce(originals.photo).means
    mark, keep = (originals.stroked(strokes, grid) for strokes in (originals.mark, originals.keep))
    hints = Hints(np.ones_like(mark), mark, keep)
    # Print shows best once it is relit, and a pale thing while its shadow still sets it off.
    relit, shaded = (Features.of(it).predict(picture, hints, FINE_SIDE) for it in (picture, photo))
    subject, second = (np.maximum(it.subject * ~mark, keep) for it in (relit, shaded))
    backdrop, ink, ground = plain_ground(picture, subject, relit.shadow, mark)

    apart, blank = difference(picture, ground), ramp(np.maximum(subject, _near_print(before)), 0.5, 0.2)
    grain = float(np.median(difference(centres, ground)[(backdrop > 0.5) & (blur(subject, 1) < 0.2)]))
    level = _FAINTEST + (1 - ink) * (_GRAIN * grain + blank * _step_in_light(picture - before, ground, relit.shadow))
    edges = cv2.morphologyEx(blur(picture, 0.7), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)).max(axis=2)
    things = matte(photo, subject, second, alike=(apart < 1.5 * level) & (edges < 0.5 * level))
    specks = dust(apart > level, things, subject)
    inside, astray = ramp(distance_to(~things), 2, 5), ramp(distance_to((backdrop > 0.5) & (ink < 0.5) | specks), 2, 4)
    grey = np.ones(grid.shape, np.float32)
    if options.finish == "white-soft":
        grey -= _soft_shadow(photo, picture, correction.gather(grid, lambda it: it.repair.shadow) > 0.5, things)

    solid, spared = blur(cv2.dilate(apart, _RIM), 1), np.maximum.reduce([inside, astray, keep])
    whitening = Whitening(grid, np.dstack([ground, grey, solid, level + specks, spared]))
    # The Subject view is to show what was spared.
    solutions = (
        *(it.with_subject(0 * it.repair.subject) for it in correction.solutions),
        Solution.idle(grid, subject=subject),
    )
    left = _left_over((astray > 0.5) & ~things & ~keep, grid)
    return replace(correction, solutions=solutions, retouches=(*correction.retouches, whitening), unfinished=left)


def _soft_shadow(photo: Array, relit: Array, shadow: Array, things: Array) -> Array:
    """How far below white the backdrop ends: a share of the depth of the `shadow` that was removed."""
    depth = 1 - (photo.mean(axis=2) + 0.01) / (relit.mean(axis=2).clip(0) + 0.01)
    return weighted_blur(depth.clip(0, 1), ~things + np.float32(1e-6), 6) * soft_share(shadow & ~things, things)


def _left_over(spared: Array, grid: Grid) -> tuple[Window, ...]:
    """The box of other ground that reaches in from the frame, such as the desk around a page, if there is much."""
    left = connected_to(spared, np.pad(np.zeros_like(spared[1:-1, 1:-1]), 1, constant_values=True))
    return (grid.pixels_of(around(left, 0)),) if left.mean() > _LEFT_OVER else ()


def _near_print(picture: Array) -> Array:
    """0..1. Print is darker than both its sides, and a shadow's edge than only one."""
    depth = cv2.morphologyEx(blur(brightness(to_log(picture)), 0.7), cv2.MORPH_BLACKHAT, _EDGE)
    return ramp(blur(cv2.dilate(depth, _RIM), 1), *_PRINT)


def _step_in_light(given: Array, ground: Array, shadow: Array) -> Array:
    """Nearby, in the light that was `given` or at a shadow that is left. A fainter line is a trace of that edge."""
    lifted, left = (cv2.morphologyEx(cv2.extractChannel(it, 1), cv2.MORPH_GRADIENT, _EDGE) for it in (given, ground))
    return blur(np.maximum(lifted, left * ramp(cv2.dilate(shadow, _EDGE), 0.1, 0.3)), 1.5)
