"""The Shadow brush on ground that stays too dark: it is brought to the level of the same ground beside it.

A stroke says where the fault is, so the level can be measured directly. This needs no new search, and changes nothing
beyond a stroke's reach.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from srh.harmonization.regions import POSSIBLE
from srh.harmonization.repair import Change, correction_map
from srh.imaging.arrays import Array
from srh.imaging.exponential import exp
from srh.imaging.filters import blur, multiply_add, ramp
from srh.imaging.grid import WORKING_PIXELS, Grid, around
from srh.imaging.log_colour import brightness, from_log, to_log
from srh.imaging.masks import connected_to, dilate, distance_to, label
from srh.options import Options
from srh.render.correction import Correction
from srh.render.solution import Solution

_DAB = 250  # cells of area
_REACH, _REACH_PER_RADIUS = 20, 3  # the lift fades out over this many cells, plus this many radii of the stroke
_RING = 0.3, 2.5  # multiples of that reach, between which the ground is measured
_HUE = np.array([0.05, 0.02], np.float32)  # in warmth and tint: how much the same ground may differ
_BRIGHTER = 0.03, 0.5  # in log colour: how much brighter than under the stroke the same ground may be
_DARKER = -0.25, -0.15  # in log colour; what is this much darker than under the stroke is print or another thing
_EVIDENCE = 0.15, 0.3  # the shares of the ground that are brighter, between which the stroke comes to count as too dark
_QUANTILE, _BANDWIDTH = 0.55, 0.05  # the level is the mean of the ground near this quantile of its brightness
_EVEN, _UNEVEN = 0.27, 0.63  # the shares of the step that are given evenly, and to the darker cells
_MENDED = 0.5  # the least confidence under a stroke, where the designer has looked already


def lifted(correction: Correction) -> Correction:
    """Adds one solution for all Shadow strokes."""
    originals = correction.originals
    grid = _grid_around_strokes(correction)
    if grid is None:
        return correction
    allowed = ~dilate(originals.stroked(originals.keep, grid), 2) & (grid.reduce(originals.photo).alpha > 0)
    if originals.mask is not None:
        allowed = allowed * ramp(blur(grid.coverage(originals.mask) > 0, 2), 0.5, 1)
    strokes = originals.stroked(originals.mark, grid) & (allowed > 0)
    count, labels = label(
        strokes & ~_clicks(correction, grid, strokes) if originals.picked is originals.mark else strokes
    )
    if count == 1:
        return correction

    before = to_log(correction.reduced(grid, Options()).means)
    after, subject = before.copy(), correction.gather(grid, lambda it: it.repair.subject)
    for index in range(1, count):
        stroke = labels == index
        box = around(stroke, round(_RING[1] * _reach(stroke))).slices
        step, weight = _lift(after[box], subject[box], stroke[box])
        after[box] = multiply_add(after[box], np.broadcast_to(step, after[box].shape), weight * allowed[box])

    shadow = ramp(brightness(after - before), 0.01, 0.04)
    mended = correction.each(partial(_mended, grid, np.maximum(shadow, labels > 0)))
    return replace(mended, solutions=(*mended.solutions, _solution(correction, grid, before, after, shadow)))


def _grid_around_strokes(correction: Correction) -> Grid | None:
    """As fine as the finest crop, unless the strokes lie far apart. None if there are none."""
    whole, mark = Grid.covering(*correction.whole[2:]), correction.originals.mark
    if mark is None or not (strokes := whole.coverage(mark) > 0).any():
        return None
    window = whole.pixels_of(around(strokes, round(_RING[1] * _reach(strokes))))
    finest = min((it.grid.cell for it in correction.solutions), default=whole.cell)
    return Grid(window, max(finest, math.isqrt(window.rows * window.cols // WORKING_PIXELS)))


def _clicks(correction: Correction, grid: Grid, strokes: Array) -> Array:
    """The mask of the strokes in shadows that have no more than a dab, which only chose them."""
    count, shadows = label((correction.gather(grid, lambda it: it.repair.shadow) > POSSIBLE) | strokes)
    return strokes & (np.bincount(shadows[strokes], minlength=count) < _DAB)[shadows]


def _reach(strokes: Array) -> float:
    return _REACH + _REACH_PER_RADIUS * float(distance_to(~np.pad(strokes[around(strokes, 0).slices], 1)).max())


def _lift(picture: Array, subject: Array, stroke: Array) -> tuple[Array, Array]:
    """The (3,) step in log colour from one stroke to the ground around it, and the weight with which it is applied."""
    reach, distance = _reach(stroke), distance_to(stroke)
    difference = blur(picture, 1.5) - picture[stroke].mean(axis=0)
    brighter, warmth, tint = difference[..., 0], difference[..., 1] / _HUE[0], difference[..., 2] / _HUE[1]
    ground = ramp(subject - subject[stroke].mean(), 0.5, 0.2)  # An object beside the stroke is neither read nor lifted.
    alike = np.exp(-0.5 * (warmth * warmth + tint * tint)) * ground

    ring = (distance > _RING[0] * reach) & (distance < _RING[1] * reach)
    ring &= (brighter > _DARKER[0]) & (brighter < _BRIGHTER[1])
    all_ground, ring = alike[ring].sum(), ring & (brighter > _BRIGHTER[0])
    if alike[ring].sum() < max(20, _EVIDENCE[0] * all_ground):
        return np.zeros(3, np.float32), np.zeros_like(alike)
    level = np.quantile(brighter[ring][::3], _QUANTILE, weights=alike[ring][::3] + 1e-9, method="inverted_cdf")
    weights = alike[ring] * np.exp(-0.5 * ((brighter[ring] - level) / _BANDWIDTH) ** 2)
    step = np.average(difference[ring], axis=0, weights=weights + 1e-9)

    dark = ramp(brighter, step[0], 0) * ramp(brighter, *_DARKER) * np.maximum(np.sqrt(alike), stroke)
    spread = blur(connected_to((dark > 0.1) | stroke, stroke), max(0.1 * (reach - _REACH), 1.5))
    spread *= ramp(distance, reach, 0) * np.interp(alike[ring].sum() / all_ground, _EVIDENCE, (0, 1))
    return step, spread * (_EVEN * np.maximum(ground, stroke) + _UNEVEN * dark)


def _mended(grid: Grid, weight: Array, solution: Solution) -> Solution:
    confidence = np.maximum(solution.repair.confidence, _MENDED * grid.carried(weight, solution.grid))
    return replace(solution, repair=replace(solution.repair, confidence=confidence))


def _solution(correction: Correction, grid: Grid, before: Array, after: Array, shadow: Array) -> Solution:
    """What takes the corrected picture from `before` to `after`, which are in log colour."""
    idle, removal = Solution.idle(grid, shadow), grid.reduce(correction.originals.removal).means
    colours, start = from_log(after), brightness(to_log(removal))
    change = Change(colours - from_log(before), exp(brightness(after) - start) - exp(brightness(before) - start))
    repair = replace(
        idle.repair,
        changes={"colour": change},
        touched=brightness(after - before) > 1e-3,
        correction_map=partial(correction_map, removal, colours - removal, 1.0, idle.repair.confidence),
    )
    return Solution(grid, replace(idle.scene, removal=removal), repair)
