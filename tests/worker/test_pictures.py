"""What the worker makes of the pictures that it is sent, and of the result that it sends back."""

from unittest.mock import Mock

import cv2
import numpy as np
import pytest

import srh.sample
from srh.options import Options
from srh.render import views
from srh.render.canvas import Canvas
from srh.render.correction import Window
from srh.result import Result
from srh.worker import layers
from srh.worker.buffers import PictureBuffer
from srh.worker.pictures import Pictures, is_resized_copy


@pytest.fixture(scope="module")
def sample():
    return srh.sample.render(200, 300)


def received(picture):
    taken = PictureBuffer.reserve([0, 0, *picture.shape[:2]], picture.shape[2], picture.dtype.name, first=False)
    taken.next_strip(len(picture), picture.nbytes)[:] = picture.tobytes()
    return taken


def correction_of(result, retouched=False):
    """Stands in for a search that led to this result."""
    planes = result.image, result.confidence, result.region
    correction = Mock(judged_bounds=Window(0, 0, *result.region.shape), retouches=[Mock()] * retouched)
    correction.before.return_value = result.image
    correction.painter.return_value = lambda piece: Canvas(*(plane[piece.slices] for plane in planes))
    return correction


def packed(result):
    return layers.pack(correction_of(result), Options(), lambda _: None)


def pixels(block):
    return block.draw(block.window)


@pytest.fixture
def result():
    region, confidence = np.zeros((20, 30), bool), np.ones((20, 30), np.float32)
    region[5:15, 8:20], confidence[5:15, 8:14] = True, 0
    return Result(np.full((20, 30, 4), 100, np.uint8), confidence, region, None, None)


@pytest.mark.parametrize("size", [(150, 100), (299, 199), (600, 400), (256, 256)])
def test_a_resized_copy_is_recognised(sample, size):
    assert is_resized_copy(cv2.resize(sample.removal, size), Window(0, 0, *size[::-1]), sample.photo)


def test_a_reframed_copy_is_recognised(sample):
    assert is_resized_copy(sample.removal[2:-2, 3:-3], Window(2, 3, 196, 294), sample.photo)
    assert is_resized_copy(np.rot90(sample.removal[15:, 20:]), Window(-40, 57, 280, 185), sample.photo)


def test_a_patch_cloned_from_elsewhere_is_left_where_it_lies(sample):
    assert not is_resized_copy(sample.photo[:100, :150], Window(50, 75, 100, 150), sample.photo)


@pytest.mark.parametrize("place", [Window(50, 75, 100, 150), Window(10, 20, 170, 250), Window(90, 90, 6, 9)])
def test_a_patch_is_left_where_it_lies(sample, place):
    assert not is_resized_copy(sample.removal[place.slices], place, sample.photo)


def test_a_layer_marks_lit_samples_by_its_paint_or_else_by_its_light_parts():
    painted, filled = np.zeros((2, 8, 8, 4), np.uint8)
    painted[:4, :, 3] = filled[..., 3] = filled[:4, :, 0] = 255
    for marks in painted, filled:
        source = Pictures.of({"photo": received(filled), "source": received(marks)}).source
        assert np.array_equal(source, painted[..., 3])


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_selection_of_everything_is_no_selection(dtype):
    mask, photo = np.full((8, 8, 1), np.iinfo(dtype).max, dtype), received(np.zeros((8, 8, 4), dtype))
    assert Pictures.of({"photo": photo, "mask": received(mask)}).selection is None
    mask[7, 7] = 0
    assert np.array_equal(Pictures.of({"photo": photo, "mask": received(mask)}).selection, mask[..., 0])


def test_layers_are_cut_to_the_region(result):
    blocks = packed(result).values()
    image, mask, confidence = map(pixels, blocks)
    assert {block.window for block in blocks} == {(5, 8, 10, 12)}
    assert (image == (100, 100, 100, 255)).all()
    assert (mask == 255).all()
    assert confidence[0, [0, -1]].tolist() == [[0, 0, 0, 255], [255, 255, 255, 255]]


def test_doubt_outside_the_region_shows_and_widens_the_confidence_alone(result):
    result.confidence[17, 25], result.confidence[0, 0] = 0.02, 0.99
    assert views.confidence(result)[17, 25, :3].argmax() == 0
    blocks = packed(result)
    assert (blocks["result"].window, blocks["confidence"].window) == ((5, 8, 10, 12), (5, 8, 13, 18))
    assert pixels(blocks["confidence"])[-1, -2:].tolist() == [[255, 255, 255, 0], [5, 5, 5, 255]]


@pytest.mark.parametrize(("cols", "retouched", "darkens"), [(9, False, False), (9, True, True), (20, False, True)])
def test_darkening_gets_a_layer_if_there_is_much_or_it_was_painted(result, monkeypatch, cols, retouched, darkens):
    gain = np.full((20, 30, 3), 2, np.float32)
    gain[5, 8:cols] = 0.5
    monkeypatch.setattr(layers.light, "gain_of", lambda *_: gain)
    blocks = layers.of_light(correction_of(result, retouched), Options(), packed(result)["mask"], None)
    assert pixels(blocks["result"])[5, 7:9, 0].tolist() == [188, 255]
    assert [pixels(block)[5, 7:9, 0].tolist() for block in blocks.values()][1:] == [[255, 188]] * darkens


def test_a_grey_picture_gets_a_grey_confidence(result):
    grey = Result(result.image[..., :2], result.confidence, result.region, None, None)
    confidence = pixels(packed(grey)["confidence"])
    assert confidence[0, [0, -1]].tolist() == [[0, 255], [255, 255]]


def test_doubt_is_red_and_trust_is_blue(result):
    view = views.confidence(result)[10, :, :3]
    assert (view[9].argmax(), view[18].argmax()) == (0, 2)
    assert view[0].tolist() == [60, 60, 60]
    assert (result.image == 100).all()


def test_any_depth_and_grey_are_shown_as_8_bit_rgba():
    assert views.plain(np.float32([[[0.2, 1], [7, 0], [np.nan, 1]]])).tolist() == [
        [[51, 51, 51, 255], [255, 255, 255, 0], [0, 0, 0, 255]]
    ]
    assert views.plain(np.uint16([[[257, 514, 0, 65535]]])).tolist() == [[[1, 2, 0, 255]]]
