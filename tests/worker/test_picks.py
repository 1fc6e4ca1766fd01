"""Clicks and strokes on shadows that are given, so that nothing here depends on the model."""

import numpy as np
import pytest

from srh.harmonization.detection import Detections
from srh.imaging.grid import Grid, Window
from srh.render.outlines import Outlines
from srh.render.views import REGION_COLOUR
from srh.worker import landmarks, picks, strokes
from srh_plugin.gimp3.ui.shadows import Shadows
from srh_plugin.strokes import ERASE, KEEP, LEAVE, MARK, TAKE, Stroke

SHAPE, CELL = (238, 399), 4
GRID = Grid(Window(0, 0, *SHAPE), CELL)
LABELS = np.zeros(GRID.shape, np.int32)
LABELS[10:40, 5:35], LABELS[16:34, 11:29] = 1, 0  # a ring, whose middle is not in it
LABELS[10:40, 45:70], LABELS[20:, -1] = 2, 3  # the third is one partly filled cell wide
FOUND = Detections(GRID, LABELS, np.array([False, True, True, False]))
CENTRES = [landmarks.centre(FOUND.labels == label, FOUND.grid) for label in range(1, len(FOUND.clear))]
ACROSS_BOTH = Stroke(MARK, 6, ((50, 120), (50, 200)))


class Designer:
    """The dialog's half of the work, and the engine's."""

    def __init__(self):
        fields = {"centres": CENTRES, "clear": [1, 2], "cell": CELL, "shape": list(GRID.shape)}
        self.shadows, self.strokes = Shadows(fields, LABELS.tobytes()), ()

    def click(self, label):
        self.strokes = self.shadows.toggled(self.strokes, label)
        return self.removed()

    def paint(self, stroke):
        self.strokes = (*self.shadows.pinned(self.strokes), stroke)
        return self.removed()

    def removed(self):
        """The labels under the engine's mark, which are the ones outlined as taken."""
        choice = picks.choose(FOUND, self.strokes)
        mark, keep = (strokes.draw(choice.paint, brush, SHAPE, None) for brush in (MARK, KEEP))
        given = [it for it in (mark, picks.dabs(FOUND, choice.clicked, keep)) if it is not None]
        self.mark = np.maximum.reduce(given) if given else None
        assert choice.empty == (self.mark is None)
        touched = set() if choice.empty else set(LABELS[GRID.coverage(self.mark) > 0.25])
        self.shadows.taken = set(np.flatnonzero(choice.taken))
        assert self.shadows.taken == touched - {0}
        return touched


def test_with_no_stroke_the_clear_ones_are_taken():
    assert picks.choose(FOUND, []).taken.tolist() == FOUND.clear.tolist()


def test_each_click_changes_one_shadow_and_dabs_touch_nothing_else():
    designer = Designer()
    assert [designer.click(label) for label in (3, 1, 2, 3, 1)] == [{1, 2, 3}, {2, 3}, {3}, set(), {1}]


def test_painting_a_missed_shadow_does_not_bring_the_others_back():
    assert Designer().paint(Stroke(MARK, 8, ((200, 100),))) == {0, 1, 2}


@pytest.mark.parametrize("brush", [KEEP, ERASE])
def test_no_brush_wipes_out_a_click(brush):
    designer, stroke = Designer(), Stroke(brush, 20, (tuple(CENTRES[1]),))
    designer.click(1)
    assert designer.paint(stroke) == {2}
    if brush == KEEP:
        assert not (designer.mark & strokes.draw([stroke], KEEP, SHAPE, None)).any()


def test_leaving_a_shadow_out_drops_the_paint_on_it_and_keeps_its_neighbour_in():
    designer = Designer()
    designer.click(1)
    designer.click(2)
    assert designer.paint(ACROSS_BOTH) == {0, 1, 2}
    assert designer.click(1) == {2}
    assert picks.choose(FOUND, designer.strokes).dropped == [designer.strokes.index(ACROSS_BOTH)]
    assert designer.paint(ACROSS_BOTH) == {0, 1, 2}


def test_remembered_clicks_that_hit_no_shadow_mean_nothing():
    assert picks.choose(FOUND, [Stroke(TAKE, 1, ((-5, 10**6), (0, 0))), Stroke(LEAVE, 1, ((1, 1),))]).empty


def test_aiming():
    shadows = Designer().shadows
    assert [shadows.at(pixel, 8) for pixel in ((50, 50), (100, 80), (100, 390), (-50, 500))] == [1, 0, 3, 0]
    assert [shadows.after(label, 1) for label in range(4)] == [1, 2, 3, 1]
    assert [shadows.after(label, -1) for label in range(4)] == [3, 3, 1, 2]


@pytest.mark.parametrize(("window", "zoom"), [(GRID.window, 0.5), (Window(90, 120, 30, 80), 8)])
def test_outlines_are_thin_and_in_place_at_any_zoom(window, zoom):
    overlay = Outlines(FOUND).draw(np.array([False, False, True, False]), 0, window, zoom, 1)
    row = overlay[round((100 - window.top) * zoom)]
    pink = np.flatnonzero((row == (*REGION_COLOUR, 255)).all(axis=1))
    sides = np.array([45.5, 69.5]) * CELL
    assert 1 <= len(pink) <= 6
    assert np.abs(pink[:, None] - (sides - window.left) * zoom).min(axis=1).max() <= 2
    assert row[round((190 - window.left) * zoom), 3] == 0
    dashes = overlay[:, : round((160 - window.left) * zoom)]
    assert dashes[..., :3].max() > 200
    assert (dashes[..., 0] == dashes[..., 1]).all()
