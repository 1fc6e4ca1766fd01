"""What needs PyTorch: that it agrees with the shipped inference, and that training resumes."""

import json
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from srh.imaging.log_colour import to_log
from srh.model import backbone, decoder, head, weights
from srh.model.channels import Hints, input_channels, logarithm
from srh.model.refiner import network as refiner
from srh.model.refiner.inputs import Inputs
from srh.model.store import backbone_weights
from tests.training.needs import library
from tests.training.test_real_photos import real_scene
from tests.training.test_samples import assets, scenes
from training.dataset import Shard, shard_path
from training.samples.sample import first_sample
from training.scenes import real_staging, staging
from training.sources import SOURCES

torch = library("torch")

from training.__main__ import main  # noqa: E402
from training.head import loss, network  # noqa: E402
from training.head.train import train, validate  # noqa: E402
from training.refiner import network as torch_refiner  # noqa: E402
from training.refiner import train as refiner_training  # noqa: E402
from training.run import Run, Settings, SettingsError  # noqa: E402

torch.set_num_threads(1)


def batched(*arrays):
    return [torch.from_numpy(np.ascontiguousarray(array))[None] for array in arrays]


def shipped(kind=network.Head, path=weights.HEAD):
    model = kind()
    model.load(path)
    return model


@pytest.fixture(scope="module")
def photo():
    return scenes(4, staging.product)[0].photo / np.float32(255)


@pytest.fixture(scope="module")
def shard():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(SOURCES, "raster", SOURCES["raster"]._replace(kinds={staging.product: 1, staging.table: 1}))
        return Shard.render("raster", 0, assets(), backbone_weights(), count=6)


@pytest.mark.parametrize("grid", [(10, 14), (7, 9), (12, 16)], ids=["as many tokens as cells", "fewer", "more"])
@torch.no_grad()
def test_the_head_and_the_decoder_agree_with_the_shipped_inference(photo, grid):
    photo, everywhere = photo[32:192], np.ones((160, 224), bool)
    pictures = logarithm(photo), logarithm(photo**0.9)
    inputs = input_channels(*pictures, Hints.of(everywhere, ~everywhere))
    tokens = backbone.features(backbone_weights(), photo, grid)
    pictures = [np.ascontiguousarray(picture[:151, :203].transpose(2, 0, 1)) for picture in pictures]

    output = np.ascontiguousarray(head.forward(weights.load(weights.HEAD), inputs, tokens).transpose(2, 0, 1))
    expected = network.decode(shipped()(*batched(inputs, tokens)), *batched(*pictures))
    for ours, theirs in zip(decoder.decode(output, *pictures), expected, strict=True):
        assert np.ptp(ours) > 0.1
        assert np.abs(ours - theirs.numpy().squeeze()).max() < 1e-3


@torch.no_grad()
def test_the_refiner_agrees_with_the_shipped_inference():
    scene = scenes(3, staging.close_ground)[0]
    photo, relit = (to_log(picture[:160] / np.float32(255)) for picture in (scene.photo, scene.without_any))
    shadow = scene.every[:160] / np.float32(255)
    maps = np.dstack([shadow, 0 * shadow, 0.03 * shadow])
    inputs = Inputs.of(photo, photo, 0.8 * relit + 0.2 * photo, maps, np.ones(shadow.shape, bool))
    ours = refiner.decode(refiner.forward(weights.load(weights.REFINER), inputs), inputs)

    bands = inputs.estimate, inputs.photo
    bases = inputs.gain, inputs.change, *(it[band] for band in (0, 1) for it in bands), bands[0].coarse
    output = shipped(torch_refiner.Refiner, weights.REFINER)(*batched(inputs.channels, inputs.matched))
    theirs = torch_refiner.decode(output, torch_refiner.Bases(*batched(*(it.transpose(2, 0, 1) for it in bases))))
    expected = theirs.light, theirs.swapped + theirs.scaled, theirs.subject, theirs.error
    for own, other in zip(ours, expected, strict=True):
        assert np.ptp(own) > 0.01
        assert np.abs(own - other[0].permute(1, 2, 0).numpy().squeeze()).max() < 1e-4


@torch.no_grad()
def test_a_block_of_the_backbone_agrees_with_pytorchs_transformer_layer(photo):
    weights, name = backbone_weights(), "encoder.layer.0"
    layer = torch.nn.TransformerEncoderLayer(384, 6, 1536, 0, "gelu", 1e-6, batch_first=True, norm_first=True)
    state = {}
    for part in "weight", "bias":
        qkv = [weights[f"{name}.attention.attention.{it}.{part}"] for it in ("query", "key", "value")]
        state[f"self_attn.in_proj_{part}"] = np.concatenate(qkv)
        for theirs, ours in ("norm1", "norm1"), ("norm2", "norm2"), ("linear1", "mlp.fc1"):
            state[f"{theirs}.{part}"] = weights[f"{name}.{ours}.{part}"]
        for theirs, ours, scale in ("self_attn.out_proj", "attention.output.dense", 1), ("linear2", "mlp.fc2", 2):
            layer_scale = weights[f"{name}.layer_scale{scale}.lambda1"]
            state[f"{theirs}.{part}"] = (weights[f"{name}.{ours}.{part}"].T * layer_scale).T
    layer.load_state_dict({key: torch.tensor(value) for key, value in state.items()})
    x = backbone.embed(weights, photo, (8, 9))
    result = backbone.block(x, weights, name)
    assert np.abs(result - layer(*batched(x))[0].numpy()).max() < 0.01 * np.abs(result - x).max()


def test_saved_weights_load_for_inference(tmp_path):
    shipped().save(tmp_path / "head.npz")
    saved, expected = weights.load(tmp_path / "head.npz"), weights.load(weights.HEAD)
    assert saved.keys() == expected.keys()
    assert all(np.array_equal(saved[name], expected[name]) for name in expected)


def test_a_run_that_resumes_ends_with_the_same_weights(shard, tmp_path):
    settings = Settings({"raster": 1}, steps=2)
    start = partial(Run, tmp_path / "head.npz", network.Head)
    unbroken = start(settings)
    train(unbroken, [shard], 1)
    unbroken.save()
    resumed = start(settings)
    for run in unbroken, resumed:
        train(run, [shard], 1)
    ours, theirs, saved = (run.average.state_dict() for run in (unbroken, resumed, start(settings)))
    assert all(torch.equal(ours[name], theirs[name]) for name in ours)
    assert not any(torch.equal(ours[name], saved[name]) for name in ours)
    with pytest.raises(SettingsError, match="'seed': 0"):
        start(replace(settings, seed=1))


def test_validation_tells_trained_weights_from_new_ones(shard):
    assert validate(shipped(), [shard])["left"] < 0.7
    assert validate(network.Head(), [shard])["left"] > 0.8


def test_the_shipped_refiner_mends_scenes_that_it_never_saw():
    ground = Shard.render("ground", 0, assets(), backbone_weights(), count=16)
    model = shipped(torch_refiner.Refiner, weights.REFINER)
    left = refiner_training.validate(model, [ground], weights.load(weights.HEAD))
    assert left["colour"] < 0.95
    assert left["grain"] < 0.85


def test_only_the_thing_in_a_real_photo_teaches_a_gain():
    scene = real_scene(0, real_staging.real_photo)
    batch = loss.Batch.of([first_sample(np.random.default_rng(0), scene)], torch.zeros(1, 14, 14, backbone.FEATURES))
    decoded = loss.predict(shipped(), batch)
    gain, shadow = torch.autograd.grad(sum(loss.losses(decoded, batch).values()).sum(), (decoded.gain, decoded.shadow))
    assert gain[0, :, 100:124, 100:124].any()
    assert not gain[0, :, :20].any()
    assert not shadow[0, :, :10].any()


def test_the_command_trains_once_and_refuses_other_settings(tmp_path, monkeypatch, capsys):
    shard = Shard.render("ground", 0, assets(), backbone_weights(), count=6)
    for index in range(3):
        shard.save(shard_path(tmp_path, "ground", index))
    monkeypatch.setattr(torch, "set_flush_denormal", bool)  # it would outlast the test
    options = "--shards", "ground=1", "--start", str(weights.HEAD.parent), "--refiner-steps", "1", "--steps", "1"
    monkeypatch.setattr(sys, "argv", ["training", str(tmp_path), *options])
    main()
    main()
    for path in weights.HEAD, weights.REFINER:
        trained = tmp_path / "runs/main" / path.name
        (report,) = map(json.loads, trained.with_suffix(".jsonl").read_text().splitlines())
        assert report["step"] == 1
        assert min(report["ground"].values()) > 0
        assert not np.array_equal(weights.load(trained)["out.weight"], weights.load(path)["out.weight"])
    sys.argv[-1] = "2"
    with pytest.raises(SystemExit):
        main()
    assert "'steps': 1" in capsys.readouterr().err
