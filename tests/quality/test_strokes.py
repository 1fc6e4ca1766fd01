"""A short stroke is a hint that spreads to the rest of its shadow or object."""

import numpy as np
import pytest

import srh
from tests.quality.scenes import colour_error, disc, grown, plain_ground, shaded, through
from tests.quality.studio import product

GROUND = plain_ground()
FIRST, SECOND = disc(GROUND.shape, 150, 110, 60), disc(GROUND.shape, 150, 310, 50)
PHOTO = shaded(GROUND, FIRST | SECOND)
STROKE = disc(GROUND.shape, 150, 300, 8)


def test_a_mark_lifts_a_shadow_that_the_removal_left_out():
    removal = through(FIRST, PHOTO, PHOTO * 2.1, 2)
    assert colour_error(srh.harmonize(PHOTO, removal).image, PHOTO, SECOND) < 0.1
    assert colour_error(srh.harmonize(PHOTO, removal, mark=STROKE).image, GROUND, SECOND) < 2


@pytest.mark.parametrize("brush", ["mark", "keep"])
def test_a_stroke_changes_nothing_outside_the_selection(brush):
    result = srh.remove_shadow(PHOTO, grown(FIRST, 20), **{brush: STROKE}).image
    assert colour_error(result, GROUND, FIRST) < 2
    assert np.array_equal(result[grown(SECOND, 20)], PHOTO[grown(SECOND, 20)])


def test_a_mark_serves_instead_of_a_selection():
    result = srh.remove_shadow(PHOTO, mark=STROKE).image
    assert colour_error(result, GROUND, SECOND) < 2
    assert np.array_equal(result[FIRST], PHOTO[FIRST])


def test_what_is_kept_does_not_change():
    result = srh.remove_shadow(PHOTO, grown(FIRST | SECOND, 20), keep=STROKE).image
    assert np.array_equal(result[grown(SECOND, -3)], PHOTO[grown(SECOND, -3)])
    assert colour_error(result, GROUND, FIRST) < 1.5


def test_a_keep_stroke_leaves_the_other_shadows_exactly_as_they_came_out():
    plain, kept = (srh.remove_shadow(PHOTO, grown(FIRST | SECOND, 20), keep=it).image for it in (None, STROKE))
    assert np.array_equal(kept[grown(FIRST, 20)], plain[grown(FIRST, 20)])


def test_a_stroke_that_keeps_a_product_and_strays_onto_its_shadow_does_not_bring_that_back():
    shot, (row, col) = product(), np.indices((480, 640))
    stroke = (np.abs(row - 350) < 4) & (col > 200) & (col < 300)
    result = srh.remove_shadow(shot.photo, keep=stroke).image
    assert np.array_equal(result[stroke | grown(shot.thing, -3)], shot.photo[stroke | grown(shot.thing, -3)])
    assert colour_error(result, shot.truth, shot.shadow & ~grown(stroke | shot.thing, 30)) < 1.5


def test_a_mark_on_lit_ground_does_not_overshoot():
    lit = disc(GROUND.shape, 40, 210, 12)
    result = srh.remove_shadow(PHOTO, mark=STROKE | lit).image
    assert colour_error(result, GROUND, grown(lit, 10)) < 2


@pytest.mark.parametrize("action", ["harmonize", "remove"])
def test_a_stroke_lifts_ground_that_stays_too_dark_and_fogs_no_thing_beside_it(action):
    # The patch is as dark without the shadow, so nothing but the stroke can tell that it should be lifted.
    patch, thing = disc(GROUND.shape, 150, 100, 16), disc(GROUND.shape, 150, 132, 10)
    truth = through(thing, GROUND, 0 * GROUND + np.array([150, 60, 50]), 0.5)
    stained = through(patch, truth, truth * 0.7, 1)
    photo, stroke = shaded(stained, FIRST), grown(patch, -6)

    def run(**marks):
        if action == "remove":
            return srh.remove_shadow(photo, grown(FIRST, 20), **marks).image
        return srh.harmonize(photo, through(FIRST, stained, stained * 0.9, 2), **marks).image

    plain, marked = run(), run(mark=stroke)
    assert colour_error(marked, truth, patch) < 0.3 * colour_error(stained, truth, patch)
    assert colour_error(marked, plain, grown(thing, -2), 1) < 2


@pytest.mark.parametrize("action", ["harmonize", "remove"])
@pytest.mark.parametrize("missed", [False, True])
def test_a_shadow_stroke_leaves_what_is_far_from_it_exactly_as_it_came_out(action, missed):
    patch = disc(GROUND.shape, 150, 300, 14)
    photo = through(patch & (not missed), PHOTO, PHOTO * 0.7, 1)
    removal = through(FIRST if missed else FIRST | SECOND, photo, photo * 1.9, 2)

    def run(**marks):
        if action == "remove":
            return srh.remove_shadow(photo, grown(FIRST | SECOND, 20), **marks).image
        return srh.harmonize(photo, removal, **marks).image

    plain, marked = run(), run(mark=STROKE)
    assert np.array_equal(marked[grown(FIRST, 30)], plain[grown(FIRST, 30)])
    assert colour_error(marked, GROUND, patch) <= max(0.5 * colour_error(plain, GROUND, patch), 2)


def test_a_shadow_stroke_on_ground_that_is_right_changes_nothing():
    plain, marked = (srh.remove_shadow(PHOTO, grown(SECOND, 20), mark=it).image for it in (None, STROKE))
    assert colour_error(marked, plain, SECOND) < 0.2


def test_a_click_on_a_dark_spot_in_a_shadow_does_not_lift_the_spot():
    spot = disc(GROUND.shape, 150, 300, 9)
    truth = through(spot, GROUND, GROUND * 0.6, 0.5)
    result = srh.remove_shadow(shaded(truth, SECOND), mark=grown(spot, -3)).image
    assert result[grown(spot, -2)].mean() < 0.85 * GROUND.mean()
