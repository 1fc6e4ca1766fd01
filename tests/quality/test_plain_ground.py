"""Remove Shadow on product shots and pages, with a selection and without."""

import cv2
import numpy as np
import pytest

import srh
from tests.quality.scenes import (
    blurred,
    colour_error,
    contrast,
    disc,
    grown,
    lab,
    outline_error,
    plain_ground,
    shaded,
    through,
)
from tests.quality.studio import page, product

COLOURS = {"red": (0.5, 0.04, 0.03), "white": (0.8, 0.8, 0.8), "grey": (0.25,) * 3, "black": (0.02,) * 3}


def removed(shot, selected):
    return srh.remove_shadow(shot.photo, grown(shot.shadow | shot.thing, 25) if selected else None).image


@pytest.mark.parametrize("selected", [True, False])
@pytest.mark.parametrize("colour", COLOURS)
def test_the_backdrop_comes_out_even_and_the_product_keeps_its_pixels(colour, selected):
    shot = product(COLOURS[colour])
    result, open_shadow = removed(shot, selected), shot.shadow & ~grown(shot.thing, 4)
    assert colour_error(result, shot.truth, open_shadow) < 1
    assert colour_error(result, shot.truth, shot.thing, sigma=1) < 0.5
    assert outline_error(result, shot.truth, shot.shadow) < 0.3 * outline_error(shot.photo, shot.truth, shot.shadow)


def test_a_coloured_backdrop_keeps_its_grain_and_gradient():
    shot = product(backdrop=(0.25, 0.5, 0.7))
    result, core = removed(shot, True), grown(shot.shadow, -14)
    assert colour_error(result, shot.truth, core) < 1
    assert 0.7 < contrast(result, core) / contrast(shot.truth, core) < 1.5


def test_plaster_keeps_its_relief():
    bumps = blurred(np.random.default_rng(1).normal(size=(480, 640)), 3)
    wall = np.uint8(plain_ground(480, 640, (205, 205, 200), grain=0.7) + (1.5 * bumps / bumps.std())[..., None])
    wall = cv2.line(wall, (270, 270), (370, 210), (216, 216, 211), 5, cv2.LINE_AA)
    shadow, ridge = disc((480, 640), 240, 320, 130), cv2.line(0 * wall[..., 0], (280, 264), (360, 216), 1, 2) > 0
    result = srh.remove_shadow(shaded(wall, shadow, (0.6,) * 3, softness=4), grown(shadow, 25)).image
    beside = grown(ridge, 14) & ~grown(ridge, 8)
    assert result[ridge].mean() - result[beside].mean() > 0.6 * (wall[ridge].mean() - wall[beside].mean())


def test_a_backdrops_noise_is_not_magnified():
    backdrop, shadow = plain_ground(480, 640, (240, 240, 243), grain=0), disc((480, 640), 240, 320, 130)
    noise = np.random.default_rng(2).normal(0, 0.4, (480, 640, 1))
    photo = np.uint8(np.rint(shaded(backdrop, shadow, (0.35,) * 3, softness=2) + noise))
    result = srh.remove_shadow(photo, grown(shadow, 25)).image
    assert contrast(result, grown(shadow, -20)) < 1.15 * contrast(photo, ~grown(shadow, 40))


def test_the_deep_middle_of_a_soft_shadow_is_no_contact():
    backdrop, lamp = plain_ground(480, 640, (250, 185, 120), grain=0.7), disc((480, 640), 240, 320, 70)
    photo = shaded(backdrop, lamp, (0.5,) * 3, softness=22)
    assert colour_error(srh.remove_shadow(photo, grown(lamp, 70)).image, backdrop, grown(lamp, -25)) < 1.5


def test_contact_shadow_fades_without_a_border():
    shot = product()
    contact = blurred(shot.thing, 7) * (np.indices(shot.thing.shape)[0] > 340) * ~grown(shot.thing, 1)
    photo = np.uint8(shot.photo * (1 - 1.2 * blurred(contact, 0.7))[..., None])
    result = srh.remove_shadow(photo, grown(shot.shadow | shot.thing, 25)).image
    below = blurred(result[394:425, 190:230].mean(axis=2), 0.7)
    assert np.diff(below, axis=0).min() > -3  # it only gets lighter away from the vase
    assert np.abs(np.diff(below[2:], axis=1)).max() < 6


def test_at_camera_size_no_rim_is_left_beside_the_product():
    shot = product(scale=6)
    result = srh.remove_shadow(shot.photo).image
    beside = shot.shadow & grown(shot.thing, 12)
    assert colour_error(result, shot.truth, beside, 1) < 0.2 * colour_error(shot.photo, shot.truth, beside, 1)
    assert colour_error(result, shot.truth, shot.thing & grown(beside, 12), 1) < 2


@pytest.mark.parametrize("flare", [0, 60])
def test_print_gets_the_contrast_of_the_lit_print_whatever_the_cameras_curve(flare):
    shot = page()
    shadow = disc(shot.ink.shape, 390, 320, 130)
    photo = through(shadow, shot.truth, (shot.truth + np.float32(flare)) * 0.65 - flare, 10)
    result, ink = srh.remove_shadow(photo, grown(shadow, 35)).image, shot.ink & grown(shadow, -25) & ~shot.thing
    assert result[ink].mean() == pytest.approx(shot.truth[ink].mean(), abs=6)


@pytest.mark.parametrize("selected", [True, False])
def test_paper_comes_out_even_and_what_is_printed_keeps_its_look(selected):
    shot = page()
    result = srh.remove_shadow(shot.photo, grown(shot.shadow, 35) if selected else None).image
    assert colour_error(result, shot.truth, shot.shadow & ~grown(shot.thing, 4)) < 2
    assert colour_error(result, shot.truth, shot.thing) < 0.35 * colour_error(shot.photo, shot.truth, shot.thing)
    assert result[shot.ink & shot.shadow].mean() == pytest.approx(shot.truth[shot.ink & shot.shadow].mean(), abs=12)


@pytest.mark.parametrize("ink", [(1, 0.5, 0.2), (1, 0.4, 0.6)], ids=["orange", "pink"])
def test_pale_ink_keeps_its_colour(ink):
    shot = page(ink)
    result, printed = srh.remove_shadow(shot.photo, grown(shot.shadow, 20)).image, shot.ink & shot.shadow & ~shot.thing
    assert np.linalg.norm((lab(result) - lab(shot.truth))[printed].mean(axis=0)) < 2.5


def test_a_hard_shadow_on_a_page_leaves_no_outline():
    shot, hand = page(), disc((480, 640), 480, 200, 150)
    photo = shaded(shot.truth, hand, (0.45,) * 3, softness=1)
    result = srh.remove_shadow(photo, grown(hand, 25)).image
    assert colour_error(result, shot.truth, grown(hand, 3) & ~grown(hand, -3), 0.7) < 2


def test_a_pens_shadow_on_a_page_goes():
    shot, (row, col) = page(), np.indices((480, 640))
    pen = (np.abs(row - col / 2 - 200) < 8) & (col < 330)
    result = srh.remove_shadow(shaded(shot.truth, pen, (0.55,) * 3, softness=1.5), grown(pen, 20)).image
    assert colour_error(result, shot.truth, pen) < 2


def test_a_wide_shadow_that_goes_on_past_the_selection_draws_no_edge():
    shot, left = page(), np.indices((480, 640))[1] < 260
    photo = shaded(shot.truth, left, (0.5,) * 3, softness=60)
    margin = blurred(srh.remove_shadow(photo, grown(left, 35)).image[-12:].mean(axis=2), 2).mean(axis=0)
    assert margin[:150].mean() > photo[-12:, :150].mean() + 60
    assert np.abs(np.diff(margin)).max() < 1


def test_print_stays_sharp_where_all_the_lit_paper_is_blank():
    shot, lower = page(), np.indices((480, 640))[0] > 335
    truth = through(lower, 0 * shot.truth + shot.truth[:15].mean(axis=(0, 1)), shot.truth, 0.5)
    shadow = grown(lower, 50)
    result = srh.remove_shadow(shaded(truth, shadow, softness=14), grown(shadow, 40)).image
    assert contrast(result, lower) == pytest.approx(contrast(truth, lower), rel=0.2)


def test_a_brushed_edit_on_a_backdrop_is_evened():
    shot = product()
    removal = through(np.roll(grown(shot.shadow, 3), 7, axis=0) & ~shot.thing, shot.photo, shot.photo * 1.3, 3)
    result = srh.harmonize(shot.photo, removal).image
    assert colour_error(result, shot.truth, grown(shot.shadow, 15) & ~grown(shot.thing, 4)) < 1


def test_a_mask_that_burns_out_the_paper_beside_a_shadow_leaves_no_line():
    truth, phone = np.uint8(page().truth * 0.65), disc((480, 640), 380, 200, 110)
    photo = shaded(truth, phone, (0.25,) * 3, softness=3)
    result = srh.harmonize(photo, through(grown(phone, 7), photo, photo * 3.0, 3)).image
    assert colour_error(result, truth, grown(phone, 10) & ~phone, 1.5) < 3


def test_a_stain_healed_on_a_page_stays_away():
    shot, stain = page(), disc((480, 640), 400, 300, 9)
    removal = through(shot.shadow, shot.photo, shot.truth * 0.92, 6)
    result = srh.harmonize(through(stain, shot.photo, shot.photo * 0.7, 1), removal).image
    assert colour_error(result, shot.truth, stain) < 3


@pytest.mark.parametrize("surround", [(3, 3, 3), (45, 32, 24)], ids=["a scanner's frame", "a dark desk"])
def test_what_lies_around_a_page_does_not_glow(surround):
    shot, around = page(), np.pad(np.zeros((480, 640), bool), 40, constant_values=True)
    photo, truth = (
        np.where(around[..., None], np.uint8(surround), np.pad(it, ((40, 40), (40, 40), (0, 0)))) for it in shot[:2]
    )
    result, shadow = srh.remove_shadow(photo).image, np.pad(shot.shadow, 40)
    assert colour_error(result, truth, shadow) < 0.2 * colour_error(photo, truth, shadow)
    assert np.quantile(result[grown(around, -4)].astype(int) - photo[grown(around, -4)], 0.99) < 12


def test_a_long_receipt_is_done_whole():
    truth = np.tile(page().truth[:, :400], (8, 1, 1))
    shadow = disc(truth.shape, 1000, 60, 230)
    photo = shaded(truth, shadow, (0.55,) * 3, softness=14)
    assert colour_error(srh.remove_shadow(photo).image, truth, shadow) < 0.15 * colour_error(photo, truth, shadow)


@pytest.mark.parametrize("shot", [product, page])
@pytest.mark.parametrize("option", ["texture", "edge", "ranges", "source"])
def test_every_option_acts(shot, option):
    photo, corner = np.float32(shot().photo) / 255, np.indices((480, 640)).max(axis=0) < 80
    changed = {option: {"ranges": "narrow", "source": corner}.get(option, 0)}
    assert np.abs(srh.remove_shadow(photo, **changed).image - srh.remove_shadow(photo).image).max() > 0.5 / 255


def test_light_print_in_a_shadow_stays_light():
    letters = np.zeros((480, 640), np.uint8)
    cv2.putText(letters, "2026 17:29", (230, 250), cv2.FONT_HERSHEY_SIMPLEX, 0.9, 1, 2)
    wall, shadow = plain_ground(480, 640, (195, 195, 190), grain=0.7), disc((480, 640), 260, 320, 150)
    photo = through(letters, shaded(wall, shadow, (0.7,) * 3, softness=18), 0 * wall + 255, 0.5)
    result = srh.remove_shadow(photo, grown(shadow, 50)).image
    assert np.quantile(result[letters > 0], 0.2) > 220
    assert colour_error(result, wall, shadow & ~grown(letters > 0, 12)) < 1.5
