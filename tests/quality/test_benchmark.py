"""Guards the scores on real photos, on every fourth scene of a benchmark that is not part of this repository."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SCORE = Path(__file__).resolve().parents[3] / "shared" / "benchmark" / "score.py"
COLUMNS = "perceptual", "whole", "shadow", "colour", "texture", "edge", "outline", "trust"
QUICK = "learned", "unselected"  # one suite for each action
ONE_THREAD = {"NUMBA_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}  # the same bits for a fifth less processor time

# Each floor lies just under today's score. Raise it when the engine gains, and never lower it.
FLOORS = {
    ("published", "auto"): (17, 9, 19, 21, 21, 20, 24, 0.29),
    ("retouched", "auto"): (31, 20, 26, 61, 52, 46, 36, 0.34),
    ("resampled", "auto"): (31, 41, 22, 43, 63, 29, 2, 0.19),
    ("selection", "auto"): (52, 63, 73, 84, 66, 73, 42, 0.34),
    ("published", "paper"): (2, -2, 7, 8),
    ("learned", "auto"): (20, 27, 42, 41, 11, 4, 18, 0.46),
    ("tabletop", "auto"): (),
    ("brushed", "auto"): (34, 43, 52, 66, 42, 58, 53, 0.41),
    ("intricate", "auto"): (42, 58, 68, 74, 39, 67, 51, 0.26),
    ("products", "auto"): (54, 73, 80, 90, 41, 46, 14, 0.48),
    ("pages", "auto"): (49, 68, 77, 81, 31, 73, 4, 0.17),
    ("unselected", "auto"): (59, 78, 84, 91, 66, 74, 29, 0.45),
}
MOST_DAMAGE = {
    "published": 6.6,
    "retouched": 1.3,
    "resampled": 0.6,
    "selection": 2.1,
    "learned": 4.2,
    "tabletop": 3.3,
    "brushed": 2.6,
    "intricate": 2.5,
    "products": 9.9,
    "pages": 0.2,
    "unselected": 4.0,
}

pytestmark = pytest.mark.skipif(not SCORE.exists(), reason="the benchmark is not beside the checkout")


def score(suite, preset, folder):
    figures = folder / "figures.json"
    command = [sys.executable, SCORE, suite, "--every", "4", "--preset", preset, "--json", figures]
    subprocess.run(command, env={**os.environ, **ONE_THREAD}, check=True)
    return json.loads(figures.read_text())[suite]


@pytest.mark.parametrize(
    ("suite", "preset"), [pytest.param(*key, marks=() if key[0] in QUICK else pytest.mark.heavy) for key in FLOORS]
)
def test_scores_hold(suite, preset, tmp_path):
    figures = score(suite, preset, tmp_path)
    floors = zip(COLUMNS, FLOORS[suite, preset], strict=False)
    assert {name: (figures[name], floor) for name, floor in floors if figures[name] < floor} == {}
    assert preset == "paper" or figures["damage"] <= MOST_DAMAGE[suite]
    assert figures["missed"] == 0


@pytest.mark.heavy
def test_a_perfect_removal_is_hardly_harmed(tmp_path):
    figures = score("perfect", "auto", tmp_path)
    assert figures["colour_after"] <= 0.4
    assert figures["texture_after"] <= 0.2
