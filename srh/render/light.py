"""Turns a correction into a smooth gain in linear light, for the Light layer and for `Result.light`.

The engine corrects in log colour, which brightens print by a larger factor than paper. The plain ratio of result to
photo would therefore contain the print, and leave a ghost of it once it is retouched away. Instead, each pixel's shift
is converted to the gain that it would give at the median colour of the ground around it.
"""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.exponential import exp, log
from srh.imaging.filters import difference, lerp, multiply, ramp, weighted_blur
from srh.imaging.grid import Grid, Window
from srh.imaging.linear_light import decode_srgb, encode_srgb
from srh.imaging.log_colour import OFFSET
from srh.imaging.pixels import colour_count, from_unit, to_unit
from srh.imaging.threads import in_strips
from srh.options import Options
from srh.render import upsample
from srh.render.correction import Correction

_GROUND_CELLS = 15  # the side of the square whose median is the ground's colour
_STRAYING = 0.2, 0.06  # in sRGB from that colour, between which a pixel comes to count as ground
_NEARBY_CELLS = 1.5
_DARKEST_GROUND = np.float32(0.15)  # in sRGB; nearer to black, any shift would be a boundless gain
_KNEE = np.float32(0.04045)  # in sRGB
_BLACK = np.float32(1e-4)  # in linear light
_STRIP_ROWS, _TILE_COLS = 128, 128


def gain_of(correction: Correction, options: Options, window: Window | None = None, step: int = 1) -> Array:
    """The gain at every `step`-th pixel of `window`: (rows, cols, 1 or 3) float32 in linear sRGB, 1 for no change.

    The texture correction is left out. Where the picture is healed or whitened, the gain is each pixel's own ratio.
    """
    bare, whole = replace(correction, retouches=()), replace(options, strength=1.0)
    view, grid = (window or correction.whole).widened(0, correction.whole[2:]), Grid.covering(*correction.whole[2:])
    rows, cols = (
        upsample.taps(np.r_[piece][::step], grid.cell, cells)
        for piece, cells in zip(view.slices, grid.shape, strict=True)
    )
    paint = bare.painter(replace(whole, texture=0.0))
    ground, nearby = _ground(np.atleast_3d(bare.before(None, grid.cell)), paint(None, grid.cell).image)
    paint_beneath = bare.painter(whole) if correction.retouches else None
    gain = np.empty((len(rows.cells), len(cols.cells), ground.shape[2]), np.float32)

    def fill(start: int, stop: int) -> None:
        strip, gains = view.strip(start * step, (stop - start) * step), gain[start:stop]
        before, canvas, down = np.atleast_3d(bare.before(strip, step)), paint(strip, step), rows.cut(slice(start, stop))
        gains[...] = 1
        for tile in _tiles(canvas.region):
            maps = (upsample.interpolate(it, down, cols.cut(tile[1])) for it in (ground, nearby))
            gains[tile] = _smooth_gain(_colours(before[tile]), _colours(canvas.image[tile]), *maps)
        if paint_beneath:
            canvas = paint_beneath(strip, step)
            canvas.region[...] = False
            correction.retouch(canvas, whole, strip, step)
            for tile in _tiles(canvas.region):
                old, new = (_linear(it[tile]).clip(_BLACK, np.inf) for it in (before, canvas.image))
                np.copyto(gains[tile], new / old, where=canvas.region[tile][..., None])
        if options.strength != 1:
            gains **= np.float32(options.strength)

    in_strips(fill, len(gain), size=_STRIP_ROWS)
    return gain


def relit(picture: Array, gain: Array) -> Array:
    """A (rows, cols, channels) sRGB picture multiplied by the gain in linear light. Alpha and dtype are kept."""
    lit = picture.copy()
    lit[..., : gain.shape[2]] = from_unit(encode_srgb(_linear(picture) * gain), picture)
    return lit


def in_primaries(gain: Array, picture: Array, primaries: Array) -> Array:
    """The gain that gives the same colours as `relit` when an editor multiplies in other primaries than sRGB's.

    No single gain does that for every colour, so it is computed for each pixel's own.

    Args:
        gain: (rows, cols, 3) float32, in linear sRGB.
        picture: (rows, cols, 3 or 4) in sRGB, which the gain applies to.
        primaries: (3, 3). The rows are the editor's red, green and blue, in linear sRGB.
    """
    from_srgb, converted = np.linalg.inv(primaries).astype(np.float32), np.empty_like(gain)

    def convert(start: int, stop: int) -> None:
        old = _linear(picture[start:stop]) + _BLACK
        before, after = (np.maximum(colours @ from_srgb, _BLACK / 2) for colours in (old, old * gain[start:stop]))
        converted[start:stop] = after / before

    in_strips(convert, len(gain), size=_STRIP_ROWS)
    return converted


def _tiles(region: Array) -> list[tuple[slice, slice]]:
    """The pieces of a strip that hold some of the region. They are small enough to stay in the processor's cache."""
    tiles = (np.s_[:, left : left + _TILE_COLS] for left in range(0, region.shape[1], _TILE_COLS))
    return [tile for tile in tiles if region[tile].any()]


def _smooth_gain(old: Array, new: Array, ground: Array, nearby: Array) -> Array:
    """What is not ground, such as print, takes the log gain `nearby`."""
    logs = lerp(nearby, _log_gain(old, new, ground), _is_ground(new, ground))
    return exp(multiply(logs, difference(old, new) > 0))


def _ground(before: Array, after: Array) -> tuple[Array, Array]:
    """For each pixel of two small pictures, the ground's corrected colour and its smoothed log gain."""
    old, new = _colours(before), _colours(after)
    ground = to_unit(np.atleast_3d(cv2.medianBlur(from_unit(new, np.empty(0, np.uint8)), _GROUND_CELLS)))
    return ground, weighted_blur(_log_gain(old, new, ground), _is_ground(new, ground) + np.float32(1e-3), _NEARBY_CELLS)


def _is_ground(colours: Array, ground: Array) -> Array:
    return ramp(difference(colours, ground), *_STRAYING)


def _log_gain(old: Array, new: Array, ground: Array) -> Array:
    """The log gain that the shift from `old` to `new` gives to a colour that is corrected to `ground`."""
    lit, share = ground.clip(_DARKEST_GROUND, 1), (old.clip(0, np.inf) + OFFSET) / (new.clip(0, np.inf) + OFFSET)
    shaded = np.maximum(lit + (lit + OFFSET) * (share - 1), lit * share.clip(0, 1) ** 2)
    foot = shaded.clip(0, _KNEE)  # Below this, sRGB's curve is a straight line.
    return 2.4 * log((lit + 0.055) / (shaded - foot + _KNEE + 0.055)) - log(foot / _KNEE)


def _colours(pixels: Array) -> Array:
    return to_unit(pixels[..., : colour_count(pixels)])


def _linear(pixels: Array) -> Array:
    return decode_srgb(_colours(pixels))
