"""Says what each stage is worth: switches them off one at a time, and scores the benchmark without each.

    python -m tests.quality.ablation [SUITE ...] [--stages texture halo] [--every 4] [--save FOLDER]

A figure is the score with the stage less the score without it, so a stage that helps is positive in `perceptual` and
`shadow`, and negative in `damage`. `--save` writes crops at 100%, without the stage above and with it below.
"""

import argparse
import dataclasses
import importlib
import json
import sys
import warnings
import zlib
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import cv2
import numpy as np

import srh
from srh.harmonization.level import umbra
from srh.harmonization.lit_ground import Restoration
from srh.harmonization.texture import Texture
from srh.model.predict import Features

BENCHMARK = Path(__file__).resolve().parents[3] / "shared" / "benchmark"


def first(argument, *_, **__):
    return argument


def second(_, argument, *__):
    return argument


def third(_, __, argument, *___):
    return argument


def nothing(picture, *_):
    return np.zeros(picture.shape[:2], np.float32)


def unshifted(photo, removal, relit, *rest):
    return relit, umbra.match_umbra(photo, removal, relit, *rest)[1]


# For each stage: the modules that call it, its function, and a stand-in that does nothing. A stage that only
# `removal` calls belongs to Harmonize, and one that only `selection` calls to Remove Shadow.
STAGES = {
    "second-pass": ("removal selection", "second_pass", second),
    "confine": ("removal selection", "confine", first),
    "corners": ("selection", "fill_corners", first),
    "smooth-gain": ("removal selection", "smooth_gain", first),
    "joints": ("removal", "keep_joints", first),
    "dimming": ("removal", "limit_dimming", first),
    "paint": ("removal", "painted_weight", nothing),
    "level": ("removal selection", "match_umbra", unshifted),
    "significance": ("removal", "keep_significant", second),
    "support": ("removal", "keep_supported", second),
    "backdrop": ("removal selection", "flatten_backdrop", lambda _, __, relit, *___: (relit, nothing(relit))),
    "contact": ("removal selection", "keep_contact_shadow", third),
    "dark-ground": ("selection", "keep_dark_ground", second),
    "lit-ground": (
        "srh.pipeline.harmonize",
        "find_restoration",
        lambda it, _: Restoration(nothing(it.photo), 0 * it.photo),
    ),
    "refiner": ("auto", "refine", lambda relighting, _: (relighting, np.zeros_like(relighting.relit))),
    "texture": ("auto", "match_texture", lambda photo, *_: Texture(np.zeros_like(photo))),
    "chroma": ("auto", "denoise_chroma", lambda picture, *_: np.zeros_like(picture)),
    "halo": ("auto", "erase_halo", lambda picture, *_: np.zeros_like(picture)),
    "lost-detail": ("auto", "copy_lit_detail", lambda *_: None),
}


def replaced(stage, stack, calls):
    """Switches a stage off within the stack, or with `calls` only notes there that it ran."""
    modules, name, stand_in = STAGES[stage]
    for module in modules.split():
        module = importlib.import_module(module if "." in module else f"srh.harmonization.{module}")
        real = getattr(module, name)
        noted = lambda *given, real=real, **named: (calls.add(stage), real(*given, **named))[1]  # noqa: E731
        stack.enter_context(patch.object(module, name, stand_in if calls is None else noted))


def digest(value):
    if isinstance(value, np.ndarray):
        return value.shape, zlib.crc32(np.ascontiguousarray(value))
    if isinstance(value, dict):  # the weights
        return id(value)
    if dataclasses.is_dataclass(value):
        return digest(tuple(vars(value).values()))
    return tuple(map(digest, value)) if isinstance(value, tuple) else value


def memoized(function):
    results = {}

    def call(*arguments, **options):
        key = digest((*arguments, *options.items()))
        if key not in results:
            results[key] = function(*arguments, **options)
        return results[key]

    return call


def run(case):
    given = case.photo if case.removal is None else case.removal
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if case.removal is None:
                return srh.remove_shadow(case.photo, case.selection, mark=case.mark).image
            return srh.harmonize(case.photo, given).image
        except srh.SRHError:
            return given


def results(case, stages):
    """The whole engine's result, and the result without each stage. The model runs once for each distinct input."""
    with (
        patch.object(Features, "of", memoized(Features.of)),
        patch.object(Features, "predict", memoized(Features.predict)),
    ):
        with ExitStack() as stack:
            calls = set()
            for stage in stages:
                replaced(stage, stack, calls)
            images = {"all": run(case)}
        for stage in stages:
            with ExitStack() as stack:
                replaced(stage, stack, None)
                images[stage] = run(case) if stage in calls else images["all"]
    return images


def measure(score, case, images):
    """For the input and for each result: its perceptual error, its error in the shadow, and its damage."""
    given, truth = case.photo if case.removal is None else case.removal, np.float32(case.truth[case.shadow])

    @memoized
    def errors(image):
        ratio = np.sqrt(
            np.mean((image[case.shadow] - truth) ** 2) / (np.mean((case.photo[case.shadow] - truth) ** 2) + 1e-9)
        )
        return score.perceptual(image, case), float(ratio), score.damage(image, given, case)

    with patch.object(score, "statistics", memoized(score.statistics)):
        return {name: errors(image) for name, image in {"input": given, **images}.items()}


def report(suite, rows, harm_only):
    """Each stage's worth in points of `perceptual` and of `shadow`, and in `damage`."""
    means = {name: np.mean(errors, axis=0) for name, errors in rows.items()}
    start, whole = means.pop("input"), means.pop("all")
    worth = {name: [*(100 * (it - whole)[:2] / (start[:2] + 1e-9)), (whole - it)[2]] for name, it in means.items()}
    print(f"{suite}, {len(rows['all'])} cases")
    for name, (perceptual, shadow, damage) in worth.items():
        cuts = "" if harm_only else f"perceptual {perceptual:+5.1f}  shadow {shadow:+5.1f}  "
        if not np.array_equal(means[name], whole):
            print(f"  {name:13}{cuts}damage {damage:+5.1f}", flush=True)
    return worth


def main():
    sys.path.insert(0, str(BENCHMARK))
    score = importlib.import_module("score")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", nargs="*", default=[it for it in score.SUITES if it not in score.WITHOUT_TWINS])
    parser.add_argument("--stages", nargs="+", choices=STAGES, default=list(STAGES))
    parser.add_argument("--every", type=int, default=1, help="score every Nth scene only")
    parser.add_argument("--save", type=Path, help="write crops into this folder")
    parser.add_argument("--json", type=Path, help="write the figures into this file")
    options, figures = parser.parse_args(), {}
    for suite in options.suites:
        rows = defaultdict(list)
        for index, case in enumerate(score.load(BENCHMARK / "data", suite)):
            if index // len(score.SUITES[suite]) % options.every:
                continue
            images = results(case, options.stages)
            for name, errors in measure(score, case, images).items():
                rows[name].append(errors)
            for stage in options.stages if options.save else ():
                if not np.array_equal(images[stage], images["all"]):
                    (options.save / stage).mkdir(parents=True, exist_ok=True)
                    crops = score.crops(images[stage], images["all"])
                    cv2.imwrite(str(options.save / stage / f"{case.kind}-{case.name}.png"), crops[..., ::-1])
        figures[suite] = report(suite, rows, suite in score.HARM_ONLY)
        if options.json:
            options.json.write_text(json.dumps(figures, indent=1))


if __name__ == "__main__":
    main()
