"""How the teacher's masks become labels, and what a real photo teaches. The teacher itself is not run."""

import zipfile
from dataclasses import replace
from unittest.mock import Mock

import cv2
import numpy as np
import pytest

from tests.training.test_samples import assets
from training.assets import segmentation
from training.assets.segmentation import UNSURE, Mask, RealPhoto, segmented, trimap_of
from training.scenes import real_staging
from training.scenes.scene import render

RADIUS = np.hypot(*(np.indices((128, 128)) - 63.5))
PLATE, FOOD, TABLE = Mask(40 - RADIUS, 0.95), Mask(30 - RADIUS, 0.99), Mask(4 * (RADIUS - 44), 0.9)
PIXELS = np.where(RADIUS[..., None] < 40, np.uint8([200, 20, 20]), np.uint8(150))


def real_scene(seed, kind):
    random = np.random.default_rng(seed)
    library = replace(assets(), real_photos=[RealPhoto(PIXELS, trimap_of([PLATE, TABLE], PIXELS), False)])
    return next(render(random, library, kind(random, library), 224))


def test_the_largest_sure_thing_is_the_subject_and_the_rim_between_is_unsure():
    trimap = trimap_of([FOOD, TABLE, PLATE, Mask(50 - RADIUS, 0.5)], PIXELS)
    assert [set(trimap[(low < RADIUS) & (high > RADIUS)]) for low, high in ((0, 39), (41, 43), (45, 99))] == [
        {255},
        {UNSURE},
        {0},
    ]


def test_a_photo_without_a_sure_thing_gets_no_label():
    assert (trimap_of([TABLE, Mask(0.05 * (40 - RADIUS), 0.99)], PIXELS) == UNSURE).all()


def test_each_photo_is_segmented_once_and_a_series_is_held_out_together(tmp_path, monkeypatch):
    monkeypatch.setattr(segmentation, "segment", Mock(return_value=trimap_of([PLATE], PIXELS)))
    with zipfile.ZipFile(tmp_path / "things.zip", "w") as archive:
        for index in range(60):
            archive.writestr(f"{index // 2:02}/{index % 2}.jpg", cv2.imencode(".jpg", PIXELS // 2 + 2 * index)[1])
    first, again = ([photo.held_out for photo in segmented(tmp_path, tmp_path / "trimaps")] for _ in range(2))
    assert segmentation.segment.call_count == len(first) == 60
    assert first == again
    assert first[::2] == first[1::2]
    assert 0 < sum(first) < 20


def test_a_damaged_photo_is_named(tmp_path):
    (tmp_path / "cup.jpg").write_text("no picture")
    with pytest.raises(ValueError, match=r"cup\.jpg"):
        list(segmented(tmp_path, tmp_path / "trimaps"))


def test_the_gain_of_a_real_photo_is_known_on_its_thing_alone():
    scene = real_scene(0, real_staging.real_photo)
    thing = cv2.resize(RADIUS, (224, 224))
    assert not scene.unpaired[thing < 38].any()
    assert scene.unpaired[thing > 42].all()


@pytest.mark.parametrize("kind", [real_staging.real_product, real_staging.real_on_ground])
def test_a_real_thing_casts_a_shadow_that_has_a_twin(kind):
    scene = real_scene(0, kind)
    red, green, _ = np.median(scene.photo[scene.subject == 255], axis=0)
    assert red > 2 * green
    assert (scene.without_any > scene.photo + 5.0).any()
    assert not scene.unpaired.any()
