"""Each shadow of a large picture is solved in a crop of its own, and the crops join without a trace."""

import numpy as np
import pytest

import srh
from srh.imaging.grid import Grid
from srh.options import Options
from srh.pipeline import find_shadows, plan_removal
from srh.preprocess.crops import plan_crops, single_crop
from tests.quality.scenes import colour_error, disc, garden, grown, outline_error, plain_ground, shaded, through

CAMERA = 4000, 6000
OVERVIEW = Grid.covering(*CAMERA)


def spots(shape, rows, cols, radius):
    centres = [
        (int((row + 0.5) * shape[0] / rows), int((col + 0.5) * shape[1] / cols)) for row, col in np.ndindex(rows, cols)
    ]
    return np.any([disc(shape, *centre, radius) for centre in centres], axis=0)


def plan(shadow):
    return plan_crops(CAMERA, OVERVIEW, grown(shadow, 3))


def test_a_large_shadow_is_solved_in_one_piece():
    shadow = disc(OVERVIEW.shape, 280, 400, 150)
    assert plan(shadow) == []
    assert single_crop(CAMERA, OVERVIEW, shadow).cell == OVERVIEW.cell


def test_forty_small_shadows_get_a_close_crop_each_within_a_bounded_number_of_cells():
    few, many = (plan(spots(OVERVIEW.shape, rows, 8, 6)) for rows in (1, 5))
    assert (len(few), len(many)) == (8, 40)
    assert ({crop.grid.cell for crop in few}, {crop.grid.cell for crop in many}) == ({1}, {2})
    assert max(max(crop.grid.window[2:]) for crop in few + many) < 400
    assert sum(np.prod(crop.grid.shape) for crop in many) < 2_500_000


def test_a_thin_shadow_all_over_is_cut_into_a_bounded_number_of_crops_whose_shares_sum_to_one():
    rows, cols = np.indices(OVERVIEW.shape)
    crops = plan((rows % 20 < 3) | (cols % 20 < 3))
    assert 4 <= len(crops) <= 16
    assert sum(crop.weight(OVERVIEW) for crop in crops) == pytest.approx(1, abs=1e-5)
    for crop in crops:  # A share must end inside its crop.
        assert OVERVIEW.carried(np.ones(OVERVIEW.shape), crop.grid).all()
        assert not crop.weight(OVERVIEW)[crop.grid.carried(np.ones(crop.grid.shape), OVERVIEW) == 0].any()


@pytest.fixture(scope="module")
def ground():
    return plain_ground(1800, 2400, grain=4)


@pytest.mark.parametrize("action", ["harmonize", "remove", "click"])
def test_many_small_shadows_come_out_as_well_as_one(ground, action):
    def errors(shadow):
        photo = shaded(ground, shadow)
        if action == "harmonize":
            result = srh.harmonize(photo, through(shadow, photo, photo * 1.8))
        else:
            result = srh.remove_shadow(
                photo, grown(shadow, 15) if action == "remove" else None, mark=grown(shadow, -20)
            )
        assert result.shadow[grown(shadow, -4)].min() > 0.5
        assert np.array_equal(
            result.image[~result.region],
            (photo if action != "harmonize" else through(shadow, photo, photo * 1.8))[~result.region],
        )
        return colour_error(result.image, ground, shadow), outline_error(result.image, ground, shadow)

    one, many = (errors(spots(ground.shape[:2], *count, 28)) for count in ((1, 1), (2, 3)))
    assert max(one) < 1.5
    assert many == pytest.approx(one, abs=0.4)


def test_a_small_shadow_in_a_large_picture_is_found_with_nothing_selected():
    sample = garden()
    rows, cols = sample.mask.shape
    photo = np.pad(sample.truth, ((0, 4 * rows), (0, 4 * cols), (0, 0)), "symmetric")
    photo[:rows, :cols] = sample.photo
    result = srh.remove_shadow(photo).image[:rows, :cols]
    assert colour_error(result, sample.truth, sample.mask) < 0.2 * colour_error(sample.photo, sample.truth, sample.mask)
    assert find_shadows(photo).clear.sum() == 1  # The dialog outlines the same one.


def test_a_long_thin_selection_gets_close_crops():
    rows, cols = np.indices(Grid.covering(1920, 2520).shape)
    branches = np.abs(rows % 213 - 106 - 80 * np.sin(cols / 90)) < 12
    crops = plan_crops((1920, 2520), Grid.covering(1920, 2520), branches)
    assert 0 < max(crop.grid.window.side for crop in crops) < 1600


def test_no_step_shows_where_a_long_thin_shadow_was_cut(ground):
    rows, cols = np.indices(ground.shape[:2])
    cable = (np.abs(rows - 0.6 * cols - 150) < 12) & (cols > 100) & (cols < 2300)
    photo = shaded(ground, cable)
    correction = plan_removal(photo, grown(cable, 25))
    assert len(correction.solutions) > 1
    error = (correction.render(Options()).image.astype(float) - ground).mean(axis=2) * cable
    along = np.convolve(error.sum(axis=0)[120:2280] / cable.sum(axis=0)[120:2280], np.ones(15) / 15, "valid")
    assert np.abs(along).max() < 8
    assert np.abs(along[30:] - along[:-30]).max() < 6


def test_a_keep_dab_keeps_the_whole_of_a_shadow_that_has_its_own_crop(ground):
    shadows = spots(ground.shape[:2], 1, 2, 40)
    left = shadows & (np.indices(shadows.shape)[1] < 1200)
    photo = shaded(ground, shadows)
    result = srh.remove_shadow(photo, grown(shadows, 15), keep=grown(left, -32)).image
    assert np.array_equal(result[left], photo[left])
    assert colour_error(result, ground, shadows & ~left) < 1.5
