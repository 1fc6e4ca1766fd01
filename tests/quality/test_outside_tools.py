"""Harmonize on the result of a tool that works at a lower resolution."""

import cv2
import numpy as np

import srh
from tests.quality.scenes import blurred, contrast, detail, disc, grown, plain_ground, shaded, through
from tests.quality.studio import page


def resampled(picture):
    small = cv2.resize(picture, None, fx=1 / 3, fy=1 / 3, interpolation=cv2.INTER_AREA)
    return cv2.resize(small, picture.shape[1::-1], interpolation=cv2.INTER_CUBIC)


def test_lit_ground_that_the_tool_brightened_keeps_that_light_and_gets_the_photos_detail():
    ground, shadow = plain_ground(480, 660, grain=12), disc((480, 660), 240, 200, 110)
    patch = disc(shadow.shape, 240, 500, 90)
    removal = resampled(through(patch, ground, ground * 1.1, 12))
    result, core = srh.harmonize(shaded(ground, shadow), removal).image, grown(patch, -30)
    assert np.abs(detail(result) - detail(ground))[core].mean() < 0.3 * contrast(ground, core)
    assert np.abs(blurred(result, 6) - blurred(removal, 6))[core].mean() < 3


def test_print_in_the_shadow_gets_sharp_again():
    shot = page()
    shadow = disc(shot.ink.shape, 390, 320, 130)
    removal, core = resampled(shot.truth), grown(shadow, -20)
    result = srh.harmonize(shaded(shot.truth, shadow, (0.6,) * 3, 8), removal).image
    before, after = (np.abs(detail(it) - detail(shot.truth))[core].mean() for it in (removal, result))
    assert after < 0.5 * before
