"""Puts a result into the form of GIMP's layers and channels, each cut down to the pixels that it needs."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.grid import Window, around
from srh.imaging.layout import Array
from srh.imaging.linear_light import encode_srgb
from srh.imaging.pixels import from_unit
from srh.imaging.threads import in_strips
from srh.render import views
from srh.result import Result

_DARKER = 0.96  # a gain that shows
_STRAY_SHARE = 0.02  # of the region; less darkening is not worth a layer, unless it was painted


class Block(NamedTuple):
    window: Window
    pixels: Array

    def within(self, outer: Window) -> Block:
        """Placed in the picture, if the result was only that window of it."""
        top, left, rows, cols = self.window
        return Block(Window(int(outer.top + top), int(outer.left + left), int(rows), int(cols)), self.pixels)


def pack(result: Result, synthesis: bool) -> dict[str, Block]:
    """The result, whose region is not empty, its mask, the confidence and the synthesis. The result is used up."""
    crop, judged = around(result.region, 0), views.judged(result)
    wider = around(judged, 0)
    confidence = _as_layer(result.confidence[wider.slices], _as_mask(judged[wider.slices]), result.image.shape[2])
    blocks = {
        "result": Block(crop, opaque(result.image[crop.slices])),
        "mask": Block(crop, _as_mask(result.region[crop.slices])),
        "confidence": Block(wider, confidence),
    }
    return blocks | ({"synthesis": Block(crop, opaque(result.synthesis[crop.slices]))} if synthesis else {})


def of_chances(result: Result) -> dict[str, Block]:
    chances = {"subject": result.subject, "shadow": result.shadow}
    return {name: whole(cv2.convertScaleAbs(chance, alpha=255)) for name, chance in chances.items()}


def of_light(gain: Array, result: Result, retouched: bool) -> dict[str, Block]:
    """Whole numbers hold nothing above white. So one layer divides, to lighten, and another multiplies, to darken."""

    def layer(factor: Callable[[Array], Array]) -> Block:
        pixels = np.empty_like(result.image)

        def convert(start: int, stop: int) -> None:
            pixels[start:stop, :, :-1] = from_unit(encode_srgb(np.minimum(factor(gain[start:stop]), 1)), pixels)

        in_strips(convert, len(pixels), size=64)
        return whole(opaque(pixels))

    stray = 0 if retouched else _STRAY_SHARE * gain.shape[2] * np.count_nonzero(result.region)
    darkens = np.count_nonzero(gain < _DARKER) > stray
    return {"result": layer(np.reciprocal)} | ({"darkening": layer(np.asarray)} if darkens else {})


def whole(pixels: Array) -> Block:
    return Block(Window(0, 0, *pixels.shape[:2]), pixels)


def opaque(picture: Array) -> Array:
    """The layer gives colour only; alpha comes from what lies beneath it."""
    picture[..., -1] = 1 if picture.dtype.kind == "f" else np.iinfo(picture.dtype).max
    return picture


def _as_mask(inside: Array) -> Array:
    return inside.view(np.uint8) * np.uint8(255)


def _as_layer(confidence: Array, alpha: Array, channels: int) -> Array:
    """8 bits in the picture's channels, because Babl is slow to find its own way from grey to RGB.

    It is written over the floats, which have just that room: fresh memory costs more than the arithmetic.
    """
    layer = confidence[..., None].view(np.uint8)[..., :channels]

    def convert(start: int, stop: int) -> None:
        trust = cv2.convertScaleAbs(confidence[start:stop], alpha=255)
        layer[start:stop] = cv2.merge([trust] * (channels - 1) + [alpha[start:stop]])

    in_strips(convert, len(layer))
    return layer
