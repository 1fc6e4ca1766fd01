"""The model's layers, each against a slow and obvious way, and what the decoder can do."""

import numpy as np
import pytest
from scipy import signal, special, stats

from srh.imaging import threads
from srh.imaging.blas import single_threaded_blas
from srh.model import layers, weights
from srh.model.channels import Hints
from srh.model.decoder import OUTPUTS, decode
from srh.model.predict import Features, feature_cache
from srh.model.refiner import network as refiner
from srh.model.refiner.inputs import Inputs
from tests.pictures import noise


@pytest.mark.parametrize(("count", "inputs", "outputs"), [(1, 1, 1), (3, 7, 5), (70, 300, 400)])
def test_a_linear_layer_of_any_shape(count, inputs, outputs):
    x, weight, bias = noise(2, count, inputs), noise(outputs, inputs, seed=1), noise(outputs, seed=2)
    result = layers.linear(x, {"fc.weight": weight, "fc.bias": bias}, "fc")
    assert np.abs(result - (x.astype(float) @ weight.T + bias)).max() < 1e-4


@pytest.mark.parametrize(("size", "stride"), [(3, 1), (4, 2)])
def test_a_convolution_is_a_rectified_correlation_with_a_border_of_zeros(size, stride):
    x, weight, bias = noise(300, 70, 5), noise(2, 5, size, size, seed=1), noise(2, seed=2)
    padded = np.pad(x.transpose(2, 0, 1), ((0, 0), (1, 1), (1, 1)))
    expected = np.dstack([signal.correlate(padded, one, "valid")[0, ::stride, ::stride] for one in weight]) + bias
    result = layers.conv_relu(x, {"conv.weight": weight, "conv.bias": bias}, "conv", stride)
    assert np.abs(result - np.maximum(expected, 0)).max() < 1e-3


@pytest.mark.parametrize(("count", "width"), [(11, 4), (301, 64)])
def test_each_head_attends_by_itself(count, width):
    q, k, v = noise(3, count, 2 * width)
    halves = np.s_[:, :width], np.s_[:, width:]
    expected = np.hstack([special.softmax(q[it] @ k[it].T / width**0.5, axis=1) @ v[it] for it in halves])
    assert layers.attention(q, k, v, 2) == pytest.approx(expected, abs=1e-5)


def test_a_score_far_above_the_others_takes_all_the_attention():
    tokens = 100 * np.eye(4, dtype=np.float32)
    assert layers.attention(tokens, tokens, tokens, 1) == pytest.approx(tokens, abs=1e-4)


def test_layer_norm_keeps_its_precision_far_from_zero():
    x = 100 + noise(7, 384)
    assert layers.layer_norm(x) == pytest.approx(stats.zscore(x.astype(float), axis=1), abs=1e-4)


def test_gelu_is_near_the_exact_one():
    x = np.float32([-1e4, -50, *np.linspace(-6, 6, 200), 50, 1e4])
    assert layers.gelu(x) == pytest.approx(x * special.ndtr(x), abs=5e-4)


def test_no_output_draws_detail_finer_than_its_cells_on_a_blank_picture():
    blank = np.full((3, 256, 256), -0.5, np.float32)
    gain, *_ = decode(0.3 * noise(OUTPUTS, 8, 8), blank, blank)
    assert np.ptp(gain) > 0.3
    assert np.abs(np.diff(gain, 2)).max() < 0.05 * np.ptp(gain)


def test_the_refiner_can_add_no_texture_that_neither_picture_has():
    blank, everywhere = np.full((64, 96, 3), -0.3, np.float32), np.ones((64, 96), bool)
    inputs = Inputs.of(blank - 0.4, blank - 0.4, blank, np.ones_like(blank), everywhere)
    refined = refiner.decode(noise(32, 48, sum(refiner.OUTPUTS.values())), inputs)
    assert np.ptp(refined.light) > 0.1
    assert np.abs(refined.detail).max() < 1e-5


def test_the_refiner_is_told_how_the_same_ground_looks_in_the_light():
    ground, shadow = 0.05 * noise(128, 256, 3) * np.float32([1, 0, 0]), np.indices((128, 256))[1] < 128
    ground[64:, :, 1] = 0.3  # a second material, which is four times as rough
    ground[64:, :, 0] *= 4
    estimate = ground * np.where(shadow & (np.arange(128) < 64)[:, None], 0.5, 1).astype(np.float32)[..., None]
    maps = np.dstack([shadow, 0 * shadow, 0 * shadow]).astype(np.float32)
    fine_contrast = np.arctanh(Inputs.of(ground, ground, estimate, maps, ~shadow).matched[..., 3] / 2)
    assert fine_contrast[:5, :14].mean() == pytest.approx(np.log(2), abs=0.2)
    assert fine_contrast[11:, :14].mean() == pytest.approx(0, abs=0.1)


def test_the_shipped_weights_are_small():
    assert weights.HEAD.stat().st_size + weights.REFINER.stat().st_size < 8e6


def test_a_prediction_does_not_depend_on_the_number_of_threads(monkeypatch):
    photo, everywhere = 0.5 + 0.1 * noise(150, 200, 3), np.ones((150, 200), bool)

    def predicted(count):
        monkeypatch.setattr(threads, "THREADS", count)
        with single_threaded_blas():
            return np.dstack(Features.of(photo).predict(photo, Hints.of(everywhere, ~everywhere)))

    assert np.array_equal(predicted(1), predicted(3))


def test_the_backbone_runs_once_for_a_photo_while_the_cache_lasts():
    photo, other = noise(2, 40, 50, 3)
    with feature_cache([]):
        first = Features.of(photo)
        assert not np.array_equal(Features.of(other).tokens, first.tokens)
        assert Features.of(photo.copy()) is first
    assert Features.of(photo) is not first
