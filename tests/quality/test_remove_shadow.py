import numpy as np
import pytest

import srh
from srh.harmonization.selection import MARGIN
from srh.imaging.grid import Grid
from srh.pipeline import plan_removal
from tests.quality.scenes import (
    as_bytes,
    colour_error,
    contrast,
    detail,
    disc,
    garden,
    grown,
    outline_error,
    plain_ground,
    shaded,
    through,
)

GROUND = plain_ground()
SHADOW = disc(GROUND.shape, 150, 200, 70)


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_a_shadow_across_several_materials(preset):
    scene = garden()
    result = srh.remove_shadow(scene.photo, scene.selection, preset=preset).image
    assert colour_error(result, scene.truth, scene.mask) < 0.2 * colour_error(scene.photo, scene.truth, scene.mask)
    assert outline_error(result, scene.truth, scene.mask) < 0.6 * outline_error(scene.photo, scene.truth, scene.mask)


@pytest.mark.parametrize("margin", [0, 20, 60])
@pytest.mark.parametrize("softness", [1, 9])
def test_tight_or_loose_and_hard_or_soft(margin, softness):
    selection, photo = grown(SHADOW, margin), shaded(GROUND, SHADOW, softness=softness)
    result = srh.remove_shadow(photo, selection)
    assert colour_error(result.image, GROUND, SHADOW) < 1.5
    assert outline_error(result.image, GROUND, SHADOW) < 0.8
    assert np.corrcoef(detail(result.image)[SHADOW], detail(GROUND)[SHADOW])[0, 1] > 0.85
    assert not result.region[~grown(selection, MARGIN)].any()


def test_a_phones_soft_shadow_leaves_the_print_on_a_page():
    ink = np.zeros_like(SHADOW)
    ink[20:-20, 20:-20] = (np.arange(260)[:, None] % 20 < 8) & (np.arange(380) % 7 < 2)
    paper = plain_ground(colour=(235, 232, 222), grain=1)
    page = through(ink, paper, paper * 0.15, 0.5)
    result = srh.remove_shadow(shaded(page, SHADOW, (0.6, 0.6, 0.63), softness=12), grown(SHADOW, 40)).image
    assert colour_error(result, page, grown(SHADOW, 20)) < 2.5
    assert result[ink & SHADOW].mean() < page[ink & SHADOW].mean() + 20


def test_dark_material_in_the_selection_stays_dark():
    plank = np.zeros_like(SHADOW)
    plank[:, 290:320] = True
    ground = through(plank, GROUND, GROUND * np.array([0.6, 0.4, 0.3]), 0.5)
    result = srh.remove_shadow(shaded(ground, SHADOW), grown(SHADOW, 55)).image
    assert colour_error(result, ground, plank) < 0.5
    assert colour_error(result, ground, SHADOW) < 1.5


def test_twigs_go_and_sun_flecks_are_not_brightened():
    flecks = np.any([disc(GROUND.shape, row, col, 7) for row, col in ((130, 180), (165, 225), (180, 175))], axis=0)
    twigs = np.zeros_like(SHADOW)
    twigs[148:153, 260:380] = twigs[30:90, 198:202] = True
    photo = shaded(GROUND, SHADOW & ~flecks | twigs, softness=1.2)
    result = srh.remove_shadow(photo, grown(SHADOW | twigs, 15)).image
    assert colour_error(result, GROUND, twigs, 1.5) < 0.25 * colour_error(photo, GROUND, twigs, 1.5)
    assert colour_error(result, GROUND, grown(flecks, -2), 1.5) < 4


def test_detail_that_only_the_shadow_holds_is_not_smoothed_away():
    lines = grown(SHADOW, -15) & (np.indices(SHADOW.shape)[1] % 9 < 2)
    truth = through(lines, GROUND, GROUND * 0.6, 0.5)
    result, core = srh.remove_shadow(shaded(truth, SHADOW), grown(SHADOW, 20)).image, grown(SHADOW, -25)
    assert contrast(result, core) > 0.6 * contrast(truth, core)


def test_grain_that_a_cameras_curve_exaggerates_in_deep_shadow_is_calmed():
    ground = plain_ground(colour=(220, 205, 185), grain=4)
    photo = through(SHADOW, ground, 50 + 1.3 * (ground - np.array([220, 205, 185])), 2)
    result, core = srh.remove_shadow(photo, grown(SHADOW, 20)).image, grown(SHADOW, -15)
    assert contrast(result, core) < 2.1 * contrast(ground, core)


def test_a_rectangle_serves_as_well_as_a_lasso():
    box = np.zeros_like(SHADOW)
    box[50:260, 90:350] = True
    result = srh.remove_shadow(shaded(GROUND, SHADOW), box).image
    assert colour_error(result, GROUND, SHADOW) < 1.5
    assert colour_error(result, GROUND, box & ~grown(SHADOW, 10)) < 0.2


def test_a_selection_over_half_of_a_shadow_removes_that_half():
    photo, left = shaded(GROUND, SHADOW), np.indices(SHADOW.shape)[1] < 200
    result = srh.remove_shadow(photo, grown(SHADOW, 20) & left).image
    assert colour_error(result, GROUND, SHADOW & grown(left, -8)) < 2.5
    assert colour_error(result, photo, SHADOW & ~grown(left, 12)) < 0.5


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("side", [-1, 1])
def test_any_half_of_a_shadow_across_several_materials_goes(axis, side):
    scene = garden()
    places = np.indices(scene.mask.shape)[axis]
    half = side * (places - np.median(places[scene.mask])) > 0
    result, wanted = srh.remove_shadow(scene.photo, scene.selection & half).image, scene.mask & grown(half, -8)
    assert colour_error(result, scene.truth, wanted) < 0.25 * colour_error(scene.photo, scene.truth, wanted)


@pytest.mark.parametrize("colour", [(200, 15, 20), (15, 60, 210)], ids=["red", "blue"])
def test_vivid_cloth_does_not_turn_grey(colour):
    cloth = plain_ground(colour=colour, grain=14)
    result = srh.remove_shadow(shaded(cloth, SHADOW, (0.35, 0.3, 0.35)), grown(SHADOW, 20)).image
    assert colour_error(result, cloth, SHADOW) < 3


def test_a_hole_in_the_selection_stays_and_the_rest_goes():
    photo, hole = shaded(GROUND, SHADOW), disc(GROUND.shape, 150, 200, 25)
    result = srh.remove_shadow(photo, grown(SHADOW, 20) & ~hole).image
    assert colour_error(result, GROUND, SHADOW & ~grown(hole, 8)) < 1.5
    assert np.array_equal(result[grown(hole, -4)], photo[grown(hole, -4)])


@pytest.mark.parametrize(
    "unknown", [disc(GROUND.shape, 150, 200, 25), np.indices(SHADOW.shape)[1] > 230], ids=["hole", "larger canvas"]
)
def test_transparent_pixels_are_unknown(unknown):
    layer = as_bytes(np.dstack([shaded(GROUND, SHADOW), np.full(SHADOW.shape, 255)]) * ~unknown[..., None])
    result = np.where(unknown[..., None], GROUND, srh.remove_shadow(layer, grown(SHADOW, 20)).image[..., :3])
    assert colour_error(result, GROUND, SHADOW & ~unknown) < 1.5
    assert colour_error(result, GROUND, SHADOW & grown(unknown, 4) & ~unknown, 1) < 2


@pytest.mark.filterwarnings("ignore:No shadow")
def test_a_shadow_free_twin_is_left_alone():
    scene = garden()
    assert colour_error(srh.remove_shadow(scene.truth, scene.selection).image, scene.truth, scene.selection) < 0.5


def test_at_camera_size_a_thin_limb_leaves_no_rim():
    ground = plain_ground(2400, 3200, grain=4)
    limb = np.abs(np.indices(ground.shape[:2])[0] - 0.3 * np.arange(3200) - 700) < 12
    shadow = disc(ground.shape, 1200, 1600, 500) | limb & disc(ground.shape, 1200, 1600, 1300)
    photo = shaded(ground, shadow, softness=3)
    result, near = srh.remove_shadow(photo, grown(shadow, 90)).image, grown(limb & shadow, 12)
    assert colour_error(result, ground, near, 2) < 0.2 * colour_error(photo, ground, near, 2)


def test_a_small_shadow_in_a_loose_lasso_gets_finer_cells_than_its_picture():
    ground = plain_ground(2400, 3200, grain=4)
    shadow = disc(ground.shape, 1200, 1600, 90)
    photo = shaded(ground, shadow)
    close = plan_removal(photo, disc(ground.shape, 1200, 1600, 200))
    assert 2 * close.solutions[0].grid.cell <= Grid.covering(2400, 3200).cell


def test_a_shadow_too_small_for_the_first_look_is_found_in_a_wide_selection():
    ground = plain_ground(2400, 3200, grain=4)
    shadow = disc(ground.shape, 700, 1100, 65)
    photo = shaded(ground, shadow)
    result = srh.remove_shadow(photo, disc(ground.shape, 1200, 1600, 1150)).image
    assert colour_error(result, ground, shadow) < 0.25 * colour_error(photo, ground, shadow)


@pytest.mark.parametrize(
    ("picture", "selection", "message"),
    [
        (GROUND, np.zeros_like(SHADOW), "Nothing visible is selected"),
        (GROUND, SHADOW, "No shadow"),
        (through(SHADOW, GROUND, GROUND * np.array([0.4, 0.8, 0.4])), grown(SHADOW, 20), "No shadow"),
    ],
    ids=["no selection", "lit ground", "green paint"],
)
def test_with_no_shadow_it_says_so_and_changes_nothing(picture, selection, message):
    with pytest.warns(UserWarning, match=message):
        result = srh.remove_shadow(picture, selection)
    assert np.array_equal(result.image, picture)
    assert not result.region.any()


def test_with_no_selection_a_clear_shadow_goes_from_any_photo():
    scene = garden()
    result = srh.remove_shadow(scene.photo).image
    assert colour_error(result, scene.truth, scene.mask) < 0.2 * colour_error(scene.photo, scene.truth, scene.mask)
    assert np.array_equal(result[~grown(scene.mask, 70)], scene.photo[~grown(scene.mask, 70)])


def test_with_no_selection_and_no_shadow_it_says_so():
    with pytest.warns(UserWarning, match="No clear shadow"):
        result = srh.remove_shadow(garden().truth)
    assert np.array_equal(result.image, garden().truth)


def test_a_mirrored_photo_gets_the_mirrored_result():
    scene = garden()
    result = srh.remove_shadow(scene.photo, scene.selection).image
    mirrored = srh.remove_shadow(scene.photo[:, ::-1], grown(scene.selection, 8)[:, ::-1]).image
    assert colour_error(mirrored[:, ::-1], result, scene.mask) < 2.5


def test_without_the_backbone_a_selected_shadow_still_goes(monkeypatch):
    monkeypatch.setattr("srh.model.predict.backbone_weights", lambda: None)
    scene = garden()
    result = srh.remove_shadow(scene.photo, scene.selection).image
    assert colour_error(result, scene.truth, scene.mask) < 0.2 * colour_error(scene.photo, scene.truth, scene.mask)
