"""The pictures of the dialog and the sheet, as 8-bit RGBA."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.pixels import to_unit
from srh.render.canvas import Canvas
from srh.render.verdict import DOUBTFUL
from srh.result import Result

# From doubtful to trusted. Lightness and hue both change, so that it reads with any kind of colour vision.
CONFIDENCE_COLOURS = ((200, 30, 45), (245, 140, 50), (250, 235, 160), (130, 190, 220), (50, 115, 190))

SHOWN_BELOW = 0.9  # outside the region, a higher confidence is not worth a colour or a layer's pixel

REGION_COLOUR, SUBJECT_COLOUR = (255, 70, 170), (255, 225, 40)
_STOPS = 255 * np.array([0, DOUBTFUL, 3 * DOUBTFUL, 0.5, 1])  # So only what the verdict counts is orange or red.
_RAMP = np.stack([np.interp(range(256), _STOPS, part) for part in zip(*CONFIDENCE_COLOURS, strict=True)], axis=1)


def plain(picture: Array) -> Array:
    if picture.dtype != np.uint8:
        picture = np.rint(np.nan_to_num(to_unit(picture)).clip(0, 1) * 255).astype(np.uint8)
    return np.ascontiguousarray(picture if picture.shape[2] == 4 else picture[..., [0, 0, 0, 1]])


def region(result: Result) -> Array:
    """Tinted and outlined, with the rest dimmed."""
    view, inside = plain(result.image).copy(), result.region
    colours = view[..., :3]
    colours[...] = np.where(inside[..., None], 0.7 * colours + 0.3 * np.array(REGION_COLOUR), 0.6 * colours)
    colours[inside & (cv2.erode(inside.view(np.uint8), np.ones((3, 3), np.uint8)) == 0)] = REGION_COLOUR
    return view


def subject(result: Result) -> Array:
    """The subject and the shadow, in the colours of the brushes that correct them."""
    view = plain(result.image).copy()
    colours = 0.7 * cv2.cvtColor(view, cv2.COLOR_RGBA2GRAY)[..., None]
    for probability, tint in (result.subject, SUBJECT_COLOUR), (result.shadow, REGION_COLOUR):
        colours = colours + 0.55 * probability[..., None] * (tint - colours)
    view[..., :3] = colours
    return view


def judged(result: Result | Canvas) -> Array:
    """Bool: where the confidence is shown."""
    return result.region | (result.confidence < SHOWN_BELOW)


def confidence(result: Result) -> Array:
    """False colour, through which the photo's shapes still show."""
    view = plain(result.image).copy()
    grey = cv2.cvtColor(view, cv2.COLOR_RGBA2GRAY)[..., None]
    tint = _RAMP[np.rint(255 * result.confidence).astype(np.uint8)]
    view[..., :3] = np.where(judged(result)[..., None], 0.78 * tint + 0.22 * grey, 0.6 * grey)
    return view


OF_RESULT: dict[str, Callable[[Result], Array]] = {
    "after": lambda result: plain(result.image),
    "region": region,
    "subject": subject,
    "confidence": confidence,
}
