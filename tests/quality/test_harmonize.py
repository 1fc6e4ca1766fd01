"""Each kind of faulty removal that the default preset promises to handle."""

import cv2
import numpy as np
import pytest

import srh
from tests.quality.scenes import (
    as_bytes,
    blurred,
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
SHADOW = disc(GROUND.shape, 150, 200, 80)
CORE = grown(SHADOW, -12)
PHOTO = shaded(GROUND, SHADOW)
EDITED = grown(SHADOW, 8)


def harmonized(removal, photo=PHOTO, **options):
    return srh.harmonize(photo, removal, **options).image


def cast(factors):
    return through(SHADOW, GROUND, GROUND * np.array(factors), 2)


def test_a_one_slider_edit_across_several_materials():
    scene = garden()
    result = harmonized(scene.removal, scene.photo)
    assert colour_error(result, scene.truth, scene.mask) < 0.4 * colour_error(scene.removal, scene.truth, scene.mask)
    assert outline_error(result, scene.truth, scene.mask) < 0.75 * outline_error(scene.removal, scene.truth, scene.mask)


@pytest.mark.parametrize("factors", [(0.9, 0.97, 1.1), (0.8, 0.8, 0.8), (1.15, 1.15, 1.15), (1, 1.08, 1)])
def test_casts_and_residual_shadow(factors):
    assert colour_error(cast(factors), GROUND, SHADOW) > 5
    assert colour_error(harmonized(cast(factors)), GROUND, SHADOW) < 1.5


@pytest.mark.parametrize("scale", [0.5, 2])
def test_flat_or_harsh_contrast(scale):
    smooth = blurred(GROUND, 4)
    result = harmonized(through(SHADOW, GROUND, smooth + scale * (GROUND - smooth)))
    assert contrast(result, CORE) == pytest.approx(contrast(GROUND, CORE), rel=0.15)


def test_noise_is_replaced_by_the_photos_detail():
    noisy = through(SHADOW, GROUND, GROUND + np.random.default_rng(1).normal(0, 14, GROUND.shape))
    before, after = (np.std(image[CORE].astype(float) - GROUND[CORE]) for image in (noisy, harmonized(noisy)))
    assert after < 0.5 * before


@pytest.mark.parametrize("factor", [0.75, 1.25])
def test_a_line_along_the_outline_goes_and_a_line_across_it_stays(factor):
    crack = np.zeros_like(SHADOW)
    crack[149:152] = True
    ground = through(crack, GROUND, GROUND * 0.4, 0.5)
    removal = through(grown(SHADOW, 2) & ~grown(SHADOW, -2), ground, ground * factor, 1)
    result = harmonized(removal, shaded(ground, SHADOW))
    assert outline_error(result, ground, SHADOW) < 0.3 * outline_error(removal, ground, SHADOW)
    for col in 120, 280:
        assert result[150, col - 4 : col + 5].mean() < 0.55 * GROUND.mean()


def test_a_material_seen_only_in_the_shadow_keeps_its_colour():
    spot = disc(GROUND.shape, 150, 200, 25)
    ground = through(spot, GROUND, GROUND * np.array([0.9, 0.3, 0.3]), 0.5)
    removal = through(SHADOW, ground, ground * np.array([0.85, 0.9, 1.0]), 2)
    result, inside = harmonized(removal, shaded(ground, SHADOW)), grown(spot, -5)
    assert colour_error(result, ground, inside) < 0.7 * colour_error(removal, ground, inside)


def test_separate_shadows_with_opposite_faults():
    first, second = disc(GROUND.shape, 150, 100, 60), disc(GROUND.shape, 150, 310, 50)
    photo = shaded(shaded(GROUND, first), second, (0.7, 0.72, 0.76))
    result = harmonized(through(second, through(first, GROUND, GROUND * 1.15, 2), GROUND * 0.88, 2), photo)
    assert colour_error(result, GROUND, first) < 1.5
    assert colour_error(result, GROUND, second) < 1.5


def test_a_resaved_removal_gets_the_photos_pixels_outside_and_its_detail_inside():
    small = as_bytes(
        cv2.resize(cast((0.9, 0.9, 0.93)), None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) * [1.03, 1, 0.97]
    )
    small = cv2.imdecode(cv2.imencode(".jpg", small, [cv2.IMWRITE_JPEG_QUALITY, 85])[1], cv2.IMREAD_COLOR)
    result = harmonized(cv2.resize(small, GROUND.shape[1::-1], interpolation=cv2.INTER_CUBIC))
    far = ~grown(SHADOW, 35)
    assert np.array_equal(result[far], PHOTO[far])
    assert np.corrcoef(detail(result)[CORE], detail(GROUND)[CORE])[0, 1] > 0.93
    assert contrast(result, CORE) == pytest.approx(contrast(GROUND, CORE), rel=0.15)
    assert colour_error(result, GROUND, SHADOW) < 1.5


@pytest.mark.parametrize("painted", [False, True])
def test_replaced_content_is_matched_but_never_brought_back(painted):
    coins = np.any([disc(GROUND.shape, 150, col, 6) for col in (170, 200, 230, 292)], axis=0)
    photo = shaded(through(coins, GROUND, GROUND * 0.3, 0.5), SHADOW)
    patch = plain_ground(grain=0 if painted else 6, seed=5) * np.array([0.9, 0.92, 1.0])
    result = harmonized(through(EDITED | grown(coins, 5), photo, patch), photo)
    assert colour_error(result, GROUND, coins, sigma=2) < 3
    assert colour_error(result, GROUND, SHADOW) < 2
    assert contrast(result, CORE) == pytest.approx(contrast(GROUND, CORE), rel=0.25)


def test_marks_healed_inside_a_brightened_shadow_stay_away():
    coins = np.any([disc(GROUND.shape, 150, col, 7) for col in (170, 200, 230)], axis=0)
    photo = shaded(through(coins, GROUND, GROUND * 0.3, 0.5), SHADOW)
    assert colour_error(harmonized(cast((0.85, 0.88, 0.95)), photo), GROUND, coins, sigma=2) < 2


def test_lit_ground_brightened_by_mistake_is_given_back():
    result = harmonized(through(grown(SHADOW, 45), PHOTO, PHOTO * 2.1))
    spill = grown(SHADOW, 43) & ~grown(SHADOW, 30)
    assert np.array_equal(result[spill], PHOTO[spill])
    assert colour_error(result, GROUND, grown(SHADOW, 30) & ~SHADOW) < 0.5
    assert colour_error(result, GROUND, SHADOW) < 2


def test_a_removal_that_is_right_is_left_alone():
    scene = garden()
    right = through(grown(scene.mask, 14), scene.photo, scene.truth)
    assert colour_error(harmonized(right, scene.photo), right, scene.mask) < 1


@pytest.mark.parametrize("margin", [0, 25])
@pytest.mark.parametrize("factors", [(0.88, 0.9, 1.0), (1.15, 1.12, 1.1)])
def test_an_edit_without_its_original_is_harmonized_inside_a_selection(factors, margin):
    edited = cast(factors)
    result = harmonized(edited, edited, mask=grown(SHADOW, margin))
    assert colour_error(result, GROUND, CORE) < 1.5
    assert colour_error(result, GROUND, grown(SHADOW, 25) & ~EDITED) < 0.5


def test_lit_samples_come_from_where_they_are_marked():
    marked = disc(GROUND.shape, 150, 370, 35)
    ground = through(grown(marked, 8), GROUND, GROUND * np.array([1.1, 1, 0.9]))
    photo, removal = shaded(ground, SHADOW), through(SHADOW, ground, GROUND * 0.85, 2)
    result = harmonized(removal, photo, source=marked)
    assert result[CORE].mean(axis=0) == pytest.approx(ground[marked].mean(axis=0), abs=6)


def test_confidence_is_low_where_the_result_is_still_wrong():
    blotch = disc(GROUND.shape, 150, 200, 14)
    result = srh.harmonize(PHOTO, through(blotch, cast((0.9, 0.9, 0.9)), GROUND * np.array([0.6, 0.9, 0.6])))
    assert colour_error(result.image, GROUND, blotch) > 10
    assert result.confidence[blotch].mean() < 0.3
    assert result.confidence[CORE & ~grown(blotch, 20)].mean() > 0.85


def test_each_amount_moves_its_own_part():
    smooth = blurred(GROUND, 4)
    removal = through(SHADOW, GROUND, 0.85 * (smooth + 0.5 * (GROUND - smooth)), 2)
    removal = through(grown(SHADOW, 2) & ~grown(SHADOW, -2), removal, removal * 0.7, 1)
    whole = harmonized(removal)
    assert colour_error(harmonized(removal, colour=0), GROUND, CORE) > 5 * colour_error(whole, GROUND, CORE)
    assert contrast(harmonized(removal, texture=0), CORE) < 0.65 * contrast(whole, CORE)
    assert outline_error(harmonized(removal, edge=0), GROUND, SHADOW) > 2 * outline_error(whole, GROUND, SHADOW)
    assert np.array_equal(harmonized(removal, colour=0, texture=0, edge=0), removal)
    assert np.abs(harmonized(removal, strength=0.5) - (whole / 2 + removal / 2)).max() <= 1


@pytest.mark.parametrize("action", ["harmonize", "remove"])
def test_each_amount_goes_on_to_twice_its_default_and_spoils_nothing(action):
    noisy = GROUND + np.random.default_rng(0).normal(0, 14, (*SHADOW.shape, 1))
    removal = through(SHADOW, GROUND, 0.6 * noisy, 2)

    def run(**amount):
        if action == "harmonize":
            return harmonized(removal, **amount)
        return srh.remove_shadow(through(SHADOW, GROUND, 0.4 * noisy, 2), grown(SHADOW, 20), **amount).image

    whole, brighter, calmer = run(), run(colour=2), run(texture=2)
    assert 5 < brighter[CORE].mean() - whole[CORE].mean() < 25
    assert 0.6 < contrast(calmer, CORE) / contrast(whole, CORE) < 0.95
    assert colour_error(calmer, whole, CORE) < 1
    assert outline_error(run(edge=2), GROUND, SHADOW) < 1.1 * outline_error(whole, GROUND, SHADOW)


def test_edge_beyond_its_default_erases_a_line_that_is_left_on_the_outline():
    # The photo has the line too, and it is too strong for a halo, so the default keeps it.
    line = grown(SHADOW, 3) & ~grown(SHADOW, -3)
    lined = through(line, GROUND, GROUND * np.array([0.9, 0.45, 0.3]), 0.7)
    photo, removal = shaded(lined, SHADOW), through(SHADOW, lined, lined * 0.95, 2)
    usual, most = (colour_error(harmonized(removal, photo, edge=it), GROUND, line, 1) for it in (1, 2))
    assert most < 0.8 * usual


@pytest.mark.parametrize("scale", [1, 2.5])
def test_grain_finer_than_the_working_size_is_kept_and_matched(scale):
    size = 2100, 1500
    grain = np.random.default_rng(2).normal(0, 5, (*size[::-1], 1))
    smooth = cv2.resize(GROUND, size, interpolation=cv2.INTER_CUBIC)
    ground, shadow = as_bytes(smooth + grain), disc(size[::-1], 750, 1000, 400)
    result = harmonized(through(shadow, ground, 0.9 * (smooth + scale * grain), 8), shaded(ground, shadow, softness=8))
    core = grown(shadow, -60)
    assert contrast(result, core, 1) == pytest.approx(contrast(ground, core, 1), rel=0.2)
    assert np.corrcoef(detail(result, 1)[core], detail(ground, 1)[core])[0, 1] > 0.9


def test_identical_pictures_warn_and_come_back():
    with pytest.warns(UserWarning, match="identical"):
        result = srh.harmonize(PHOTO, PHOTO.copy())
    assert np.array_equal(result.image, PHOTO)
    assert not result.region.any()


def test_an_edit_of_the_whole_picture_leaves_nothing_to_learn_from():
    with pytest.raises(srh.SRHError, match="No lit area"):
        srh.harmonize(GROUND, as_bytes(GROUND * 1.2))


def test_no_piece_of_a_removed_shadow_comes_back():
    scene = garden()
    result = harmonized(scene.removal, scene.photo)
    darker = blurred(scene.truth.astype(float) - result, 1.5).mean(axis=2)
    assert darker[blurred(scene.truth.astype(float) - scene.removal, 1.5).mean(axis=2) < 10].max() < 25


def test_a_soft_shadow_lifted_through_a_hard_mask():
    photo = shaded(GROUND, SHADOW, softness=12)
    removal = through(SHADOW, photo, photo * 2.1)
    assert outline_error(harmonized(removal, photo), GROUND, SHADOW) < 0.1 * outline_error(removal, GROUND, SHADOW)
