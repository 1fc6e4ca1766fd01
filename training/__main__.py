"""Trains the head and then the refiner, from nothing. Run it again to resume. See docs/training.md."""

from __future__ import annotations

import argparse
import json
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import cv2
import torch
from threadpoolctl import threadpool_limits

from srh.errors import ModelError
from srh.model import weights
from srh.model.store import backbone_weights
from training.assets.library import Assets
from training.assets.segmentation import segmented
from training.dataset import HELD_OUT, SCENES, Shard, shard_path
from training.head import train as head
from training.head.network import Head
from training.layers import UNet
from training.refiner import train as refiner
from training.refiner.network import Refiner
from training.run import Run, Settings, SettingsError
from training.sources import SOURCES

Figures = dict[str, float]

_SHARDS = {"raster": 140, "traced": 80, "real": 60, "ground": 40, "pigment": 16}
_SAVE_EVERY, _VALIDATE_EVERY = 250, 2000  # steps


def render_missing(folder: Path, counts: Mapping[str, int], photos: Path) -> None:
    """Validation shards come first, and then the sources advance evenly, so that a short run can begin early."""
    wanted = [(source, index) for source, count in counts.items() for index in range(len(HELD_OUT) + count)]
    wanted.sort(key=lambda shard: max(shard[1] + 1 - len(HELD_OUT), 0) / max(counts[shard[0]], 1))
    missing = [shard for shard in wanted if not shard_path(folder, *shard).exists()]
    if not missing:
        return
    backbone = backbone_weights() or sys.exit("Scenes are kept with the backbone's tokens, so it must be at hand.")
    assets = Assets.cached(folder)
    for source, index in missing:
        if source == "real" and not assets.real_photos:
            print("Segmenting the real photos", flush=True)
            assets.real_photos = list(segmented(photos, folder / "trimaps"))
            if len({photo.held_out for photo in assets.real_photos}) < 2:
                sys.exit(f"{photos} has too few photos of things to hold some out.")
        began = time.process_time()
        Shard.render(source, index, assets, backbone, SCENES).save(shard_path(folder, source, index))
        print(f"{source} shard {index}: {(time.process_time() - began) / SCENES:.2f} s a scene", flush=True)


def train_to_the_end(folder: Path, run: Run, train: Callable[..., Figures], validate: Callable[..., Figures]) -> None:
    """Each report is printed, and added to a log beside the weights."""
    counts, steps = run.settings.shards, run.settings.steps

    def shards(source: str, indices: range) -> list[Shard]:
        return [Shard.open(shard_path(folder, source, index)) for index in indices]

    first = len(HELD_OUT)
    training = [shard for source in sorted(counts) for shard in shards(source, range(first, first + counts[source]))]
    run.save()  # A run of no steps hands on the weights that it began with.
    while run.step < steps:
        began, count = time.process_time(), min(_SAVE_EVERY, steps - run.step)
        losses = train(run, training, count)
        report = {"step": run.step, "seconds_a_step": (time.process_time() - began) / count, "train": losses}
        if run.step % _VALIDATE_EVERY == 0 or run.step == steps:
            report |= {source: validate(run.average, shards(source, HELD_OUT)) for source in counts}
        run.save()
        line = json.dumps(json.loads(json.dumps(report), parse_float=lambda text: round(float(text), 4)))
        with run.weights.with_suffix(".jsonl").open("a") as log:
            print(line, file=log)
        print(line, flush=True)
    print(f"The weights are in {run.weights}")


def _shard_count(text: str) -> tuple[str, int]:
    source, _, count = text.partition("=")
    if source not in SOURCES or not count.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not SOURCE=COUNT, with one of {', '.join(SOURCES)}")
    return source, int(count)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the assets, the shards and the runs")
    parser.add_argument("--run", default="main", help="the run's name")
    parser.add_argument(
        "--shards",
        type=_shard_count,
        nargs="+",
        default=_SHARDS,
        metavar="SOURCE=COUNT",
        help=f"shards of {SCENES} scenes to train on; a count of 0 only validates (default: %(default)s)",
    )
    parser.add_argument("--photos", type=Path, help="a folder of real photos, or of their ZIP archives (FOLDER/photos)")
    parser.add_argument("--steps", type=int, default=220_000, help="for the head (default: %(default)s)")
    parser.add_argument("--refiner-steps", type=int, default=60_000, help="for the refiner (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="of the first weights and the samples' order")
    parser.add_argument("--learning-rate", type=float, default=1, metavar="FACTOR", help="on the usual rates")
    parser.add_argument("--start", type=Path, metavar="FOLDER", help="begin from its head.npz and refiner.npz")
    parser.add_argument("--threads", type=int, default=1, help="for PyTorch (default: 1)")
    parser.add_argument("--render-only", action="store_true", help="stop once the shards are there")
    given = parser.parse_args()
    counts = dict(given.shards)
    if not given.render_only and not any(counts.values()):
        parser.error("--shards gives nothing to train on")
    photos = given.photos or given.folder / "photos"
    if "real" in counts and not photos.is_dir():
        parser.error(f"The source 'real' needs photos, but there is no folder {photos}. Name one with --photos.")

    torch.set_num_threads(given.threads)
    cv2.setNumThreads(1)

    def run(name: str, network: Callable[[], UNet], steps: int, rate: float) -> Run:
        start = given.start and str(given.start / f"{name}.npz")
        settings = Settings(counts, steps, given.seed, rate * given.learning_rate, start)
        return Run(given.folder / "runs" / given.run / f"{name}.npz", network, settings)

    with threadpool_limits(1, "blas"):
        if given.render_only:
            render_missing(given.folder, counts, photos)
            return
        try:
            head_run = run("head", Head, given.steps, 1)
            refiner_run = run("refiner", Refiner, given.refiner_steps, refiner.LEARNING_RATE)
        except (SettingsError, ModelError) as error:
            parser.error(str(error))
        render_missing(given.folder, counts, photos)
        torch.set_flush_denormal(True)  # denormal numbers are slow
        warnings.filterwarnings("ignore", "The value of the smallest subnormal")  # NumPy notices that
        train_to_the_end(given.folder, head_run, head.train, head.validate)
        steps = (partial(it, head=weights.load(head_run.weights)) for it in (refiner.train, refiner.validate))
        train_to_the_end(given.folder, refiner_run, *steps)


if __name__ == "__main__":
    main()
