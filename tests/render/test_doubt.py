"""How the grid's confidence reaches a result, whatever made it."""

from dataclasses import replace

import numpy as np
import pytest

from srh.imaging.grid import Grid, Window
from srh.options import Options
from srh.preprocess.originals import Originals
from srh.preprocess.scene import Scene
from srh.render import views
from srh.render.correction import Correction
from srh.render.solution import Solution

GRID = Grid(Window(100, 60, 600, 900), 3)
WORSE, BAD = Window(0, 200, 90, 100), Window(140, 20, 50, 50)  # in cells; the first lies on the grid's border


def doubting(*boxes, mask=None, confidence=0):
    """A correction that changes nothing."""
    photo = np.full((800, 1000, 3), 128, np.uint8)
    originals = Originals.for_harmonizing(photo, photo, mask=mask)
    nowhere, trust = np.zeros(GRID.shape, bool), np.ones(GRID.shape, np.float32)
    for box in boxes:
        trust[box.slices] = confidence
    scene = Scene(*[GRID.reduce(photo).means] * 2, nowhere, ~nowhere, ~nowhere)
    repair = replace(Solution.idle(GRID).repair, confidence=trust)
    return Correction(originals, (Solution.of(GRID, scene, repair, originals.limit),))


def middle(box):
    return box.top + box.rows // 2, box.left + box.cols // 2


def test_a_trusted_result_is_good():
    result = doubting().render(Options())
    assert (result.verdict, result.places, result.confidence.min()) == ("good", (), 1)


def test_doubt_outside_the_region_is_drawn_and_named_worst_first():
    result = doubting(BAD, WORSE).render(Options())
    assert (result.verdict, result.region.any(), (result.image == 128).all()) == ("check", False, True)
    assert [middle(place) for place in result.places] == [
        pytest.approx(middle(GRID.pixels_of(box)), abs=30) for box in (WORSE, BAD)
    ]
    assert [result.confidence[middle(place)] for place in result.places] == [0, 0]
    assert result.confidence[: GRID.window.top].min() == 1


@pytest.mark.parametrize(("confidence", "verdict"), [(0, "check"), (0.025, "check"), (0.07, "good"), (0.25, "good")])
def test_the_view_is_orange_or_red_only_where_the_verdict_is_check(confidence, verdict):
    result = doubting(BAD, confidence=confidence).render(Options())
    red, green, _ = views.confidence(result)[middle(GRID.pixels_of(BAD))][:3].astype(int)
    assert (result.verdict, red - green > 60) == (verdict, verdict == "check")


def test_what_may_not_change_is_not_doubted():
    mask = np.ones((800, 1000), bool)
    mask[:, 600:] = False
    result = doubting(BAD, WORSE, mask=mask).render(Options())
    assert (len(result.places), result.confidence[~mask].min()) == (1, 1)
