"""Guards the scores on real photos, on every fourth scene of a benchmark that is not part of this repository."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SCORE = Path(__file__).resolve().parents[3] / "shared" / "benchmark" / "score.py"
COLUMNS = "whole", "shadow", "colour", "texture", "edge", "outline"
QUICK = "learned", "unselected"  # one suite for each action
ONE_THREAD = {"NUMBA_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}  # the same bits for a fifth less processor time

# About two points below what these scenes scored when the floors were set.
FLOORS = {
    ("published", "auto"): (-2, 14, 19, 14, 10, 16, 0.29),
    ("retouched", "auto"): (14, 22, 59, 49, 29, 33, 0.34),
    ("resampled", "auto"): (40, 25, 54, 66, 26, -3),
    ("selection", "auto"): (58, 68, 79, 64, 61, 34),
    ("published", "paper"): (-2, 7, 8),
    ("learned", "auto"): (27, 31, 21, 10, 11, 18),
    ("tabletop", "auto"): (),
    ("brushed", "auto"): (42, 51, 65, 23, 54, 50),
    ("intricate", "auto"): (49, 58, 69, 19, 60, 45),
    ("products", "auto"): (80, 84, 90, 48, 57, 26),
    ("pages", "auto"): (68, 78, 82, -29, 71, -2),
    ("unselected", "auto"): (78, 83, 90, 35, 74, 26),
}
# And about one point above.
MOST_DAMAGE = {
    "learned": 2,
    "tabletop": 6.7,
    "brushed": 3.4,
    "intricate": 6.6,
    "products": 5,
    "pages": 1,
    "unselected": 5.2,
}
# Limits that release 0.2.0 met and the model does not meet yet. Take each out once it does.
UNMET = {
    ("retouched", "auto"): {"trust"},
    ("resampled", "auto"): {"shadow", "colour", "texture", "edge"},
    ("learned", "auto"): {"edge", "damage"},
    ("products", "auto"): {"whole", "shadow", "texture", "edge", "outline", "damage"},
    ("pages", "auto"): {"whole", "shadow", "colour", "outline"},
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
    floors = dict(zip((*COLUMNS, "trust"), FLOORS[suite, preset], strict=False))
    unmet = {name: figures[name] for name, floor in floors.items() if figures[name] < floor}
    if suite in MOST_DAMAGE and figures["damage"] > MOST_DAMAGE[suite]:
        unmet["damage"] = figures["damage"]
    assert figures["missed"] == 0
    assert unmet.keys() <= UNMET.get((suite, preset), set()), unmet
    if unmet:
        pytest.xfail(f"below release 0.2.0: {unmet}")


@pytest.mark.heavy
def test_a_perfect_removal_is_hardly_harmed(tmp_path):
    figures = score("perfect", "auto", tmp_path)
    assert figures["colour_after"] <= 1.3
    assert figures["texture_after"] <= 0.4
