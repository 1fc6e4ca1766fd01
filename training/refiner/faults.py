"""Makes the ground in a rendered shadow differ from lit ground as real ground does, by more than the light explains.

Without this the refiner could guess the lit look from the shadow alone, and would not learn to read the lit ground.
"""

from __future__ import annotations

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.filters import multiply
from srh.imaging.log_colour import from_log, to_log
from training.fields import Random, blurred, noise, pick
from training.scenes.scene import Scene

_SIGMAS = 0.8, 2, 5  # pixels; they part the frequency bands
_CONTRAST, _BY_BAND, _BY_CHANNEL = 0.3, 0.18, (0.05, 0.3, 0.3)  # deviations of the log factors on a band's contrast
# Deviations of how a material's colour in the shadow depends on its brightness, warmth and tint.
_MIXING = np.array([[0.1, 0.15, 0.2], [0.035, 0.18, 0.15], [0.01, 0.04, 0.18]])


def with_faults(random: Random, scene: Scene) -> Scene:
    """The twin stays as it is. The relit pictures keep the wrong contrast, which is no fault of the light."""
    lit, matte = to_log(scene.without_any / np.float32(255)), scene.every / np.float32(max(scene.every.max(), 90))
    levels = [lit, *(blurred(lit, sigma) for sigma in _SIGMAS)]
    common, grain = random.normal(0, _CONTRAST) + random.normal(0, _BY_CHANNEL), np.zeros_like(lit)
    for finer, coarser, share in zip(levels, levels[1:], (1, 1, 0.6), strict=False):
        grain += cv2.transform(finer - coarser, np.diag(np.expm1(share * (common + random.normal(0, _BY_BAND)))))
    uneven = 1 + pick(random, (0, 0.4)) * noise(random, len(lit), 120)
    grain = multiply(grain, pick(random, (0, 1), (1, 4)) * matte * uneven)
    mixing = random.normal(0, _MIXING) * pick(random, (0, 0.5, 1))
    colour = multiply(cv2.transform(levels[1] - blurred(lit, 40), mixing), matte)

    def changed(picture: Array, change: Array) -> Array:
        return np.rint(255 * from_log(to_log(picture / np.float32(255)) + change).clip(0, 1)).astype(np.uint8)

    first = scene.first / np.float32(max(scene.every.max(), 90))
    return scene._replace(
        photo=changed(scene.photo, multiply(grain + colour, 1 - 0.3 * matte)),  # Darks are compressed in log colour.
        without_first=changed(scene.without_first, grain + multiply(colour, 0.7 * (first < 0.05))),
        without_any=changed(scene.without_any, grain),
    )
