"""From linear light to sRGB, with a camera's curve, softness, noise and compression."""

from __future__ import annotations

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.model.decoder import FLARE
from training.fields import (
    Random,
    blurred,
    colour_cast,
    coordinates,
    lerp,
    line_distance,
    log_uniform,
    noise,
    pick,
    ramp,
)


def shoot(random: Random, lights: list[Array], twin: Array, exposure: float) -> list[Array]:
    """uint8 pictures: the photo, that photo times the gain that each further light asks for, and a photo of `twin`."""
    size, saturation = (
        len(lights[0]),
        pick(random, (random.uniform(0.85, 1.3), random.uniform(1.3, 1.7), 0), (16, 3, 0.4)),
    )
    mixing = (saturation * np.eye(3) + (1 - saturation) / 3) * exposure * np.exp(colour_cast(random, 0.035))
    vignette = 1 - np.square(coordinates(size) / size).sum(axis=0)[..., None] * pick(random, (0, 0.1, 0.5))
    flare, contrast, shoulder = pick(random, (0, 0.001, 0.005)), random.uniform(0, 0.75), pick(random, (0, 0.2, 0.7))
    sharpening, defocus = random.uniform(-0.6, 0.7), pick(random, (0, log_uniform(random, 0.7, 2.5)), (5, 1))
    beyond_focus = ramp(line_distance(random, size) / size + pick(random, (0, 1)), -0.1, 0.4)
    evening = pick(random, (0, random.uniform(0.1, 0.45)), (4, 1))  # a phone lifts the middle of a large shadow
    smoothing, greying = (pick(random, (0, random.uniform(0.1, most)), (2, 1)) for most in (1, 0.6))

    def develop(given: Array) -> Array:
        light = lerp(given, blurred(given, defocus), beyond_focus) if defocus else given
        light = np.maximum(cv2.transform(light * vignette, mixing) + flare, 1e-5)
        if evening:
            lost = np.log((lights[-1][..., 1] + 0.01) / (given[..., 1] + 0.01))
            light = light * np.exp(evening * np.minimum(blurred(lost, size / 12), blurred(lost, 1)))[..., None]
        values = np.minimum(light * (1 + 0.7 * shoulder) / (1 + shoulder * light), 1) ** np.float32(1 / 2.2)
        values += contrast * (values * values * (3 - 2 * values) - values)
        if smoothing or greying:  # Noise reduction takes detail and colour from the darks.
            smooth = blurred(values, 1)
            dark = ramp(smooth[..., 1], 0.5, 0.05)
            values = lerp(values, smooth, smoothing * dark)
            values = lerp(values, cv2.transform(values, np.full((3, 3), 1 / 3)), greying * dark)
        return np.clip(values + sharpening * (values - blurred(values, 0.7)), 0, 1)

    clean = [develop(light) for light in lights]
    grain = noise(random, size, pick(random, (1, 1.6)))[..., None] + noise(random, size, 2.5, 3) * random.uniform(
        0, 0.5
    )
    grain *= log_uniform(random, 0.0005, 0.014)
    photos = [_bytes(picture + grain) for picture in (clean[0], develop(twin))]
    if random.random() < 0.4:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(random.uniform(55, 98))]
        photos = [np.asarray(cv2.imdecode(cv2.imencode(".jpg", it, quality)[1], cv2.IMREAD_COLOR)) for it in photos]
    relit = ((photos[0] / np.float32(255) + FLARE) * (it + FLARE) / (clean[0] + FLARE) - FLARE for it in clean[1:])
    return [photos[0], *map(_bytes, relit), photos[1]]


def _bytes(values: Array) -> Array:
    return np.rint(255 * values.clip(0, 1)).astype(np.uint8)
