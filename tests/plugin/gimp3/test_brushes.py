"""Strokes drawn with the mouse on the preview, and the layers that come of them."""

import cv2
import numpy as np
import pytest

import srh
from tests.plugin import engines
from tests.plugin.gimp3.application import HARMONIZE, REMOVE_SHADOW, TITLES
from tests.plugin.gimp3.documents import Document, assert_same, repeat
from tests.plugin.gimp3.probe import Probe
from tests.plugin.waiting import wait_for

THEME = "dark"
OK, ACTUAL_PIXELS, DISCARD = "alt+o", "1", "alt+d"
SHADOW, KEEP, HEAL, SAMPLE, ERASER, MOVE = "s", "k", "l", "a", "e", "m"
QUESTION = "^SRH$"
CLOSE_WINDOW = "alt+70"  # F4 by its code, since some keymaps add modifiers to its name
WIDTH = 20  # of the brush as the dialog opens


class Painter:
    """Paints at actual pixels, where a point of the picture is `corner` away from the same point of the window."""

    def __init__(self, gimp, procedure, before):
        self.screen, self.dialog = gimp.screen, gimp.choose(procedure)
        self.screen.keys(ACTUAL_PIXELS, MOVE, "alt+b")
        self.corner = np.array(self.screen.wait_to_show(self.dialog, before))
        self.screen.keys("alt+a")

    def paint(self, tool, *points):
        self.screen.keys(tool)
        self.screen.drag(self.dialog, *(self.corner + point for point in points))


def discard(gimp, *keys):
    """Closes a dialog that has new strokes."""
    gimp.screen.keys(*keys or ["Escape"])
    gimp.screen.focus(QUESTION)
    gimp.finish(DISCARD)


def line(shape, start, end, width=WIDTH):
    return cv2.line(np.zeros(shape, np.uint8), start[::-1], end[::-1], 255, width)


@pytest.fixture
def received(gimp):
    """Gives the two masks of the engine's latest search."""
    path = gimp.user / "marks.npz"
    gimp.replace_engine(engines.saving_marks(path))
    return lambda: dict(np.load(path))


@pytest.fixture
def painter(gimp, pair, sample, received):
    pair.display()
    return Painter(gimp, HARMONIZE, sample.removal)


def test_the_engine_gets_what_was_painted_less_what_was_erased_cleared_or_undone_for_good(
    gimp, painter, pair, sample, received
):
    screen, shape = painter.screen, sample.mask.shape
    painter.paint(KEEP, (20, 20), (20, 200))
    screen.keys("alt+z", "Tab", "Tab", "space")  # from the size past Undo to Clear
    painter.paint(SHADOW, (100, 60), (100, 240))
    painter.paint(KEEP, (60, 200), (160, 200))
    screen.keys("bracketright", "bracketright")
    painter.paint(ERASER, (80, 100), (120, 100))
    painter.paint(SHADOW, (180, 20), (180, 90))
    screen.keys("ctrl+z", "ctrl+z", "ctrl+z", "ctrl+y", "ctrl+shift+z")
    painter.paint(ERASER, (30, 30))  # on nothing: a search that the engine remembers would leave no masks
    gimp.finish(OK)
    keep = line(shape, (60, 200), (160, 200))
    mark = line(shape, (100, 60), (100, 240)) & ~keep & ~line(shape, (80, 100), (120, 100), WIDTH + 8)
    assert np.array_equal(received()["keep"], keep)
    assert np.array_equal(received()["mark"], mark)
    assert_same(pair.shown(), srh.harmonize(sample.photo, sample.removal, mark=mark, keep=keep).image)


def test_the_outline_is_as_wide_as_the_stroke_at_double_density(gimp, pair, sample):
    def width_of(is_it):
        found = np.flatnonzero(is_it(screen.grab(dialog)[row, col - 60 : col + 60].astype(int)))
        return found.size and np.ptp(found) + 1

    for layer in pair.photo, pair.removal:
        pair.paint(layer, np.full_like(sample.photo, 100))
    pair.display()
    probe, screen = Probe(gimp, "import os; os.environ['GDK_SCALE'] = '2'"), gimp.screen
    dialog = gimp.choose(HARMONIZE)
    screen.xdotool("windowmove", dialog, 0, 0)
    probe.wait_for_text("identical")
    top, left, rows, cols = probe.preview_place()
    row, col = top + rows // 2, left + cols // 2
    screen.keys(SHADOW)
    screen.drag(dialog, (row - 2, col), (row, col))
    wait_for(lambda: abs(width_of(lambda line: line.min(axis=1) == 255) - 2 * WIDTH) <= 1, "the outline")
    screen.xdotool("mousemove", "--window", dialog, 5, 5)
    wait_for(lambda: abs(width_of(lambda line: line[:, 0] > line[:, 1] + 50) - 2 * WIDTH) <= 2, "the stroke")
    discard(gimp)


def deepest(mask):
    """The (row, col) that lies furthest inside."""
    depth = cv2.distanceTransform(np.pad(mask, 1).astype(np.uint8), cv2.DIST_L2, 3)[1:-1, 1:-1]
    return tuple(int(index) for index in np.unravel_index(depth.argmax(), depth.shape))


def test_a_keep_dab_spreads_and_the_preview_and_the_layers_follow(gimp, painter, pair, sample):
    spot = deepest(sample.mask)
    keep = line(sample.mask.shape, spot, spot)
    expected = srh.harmonize(sample.photo, sample.removal, keep=keep).image
    painter.paint(KEEP, spot)
    painter.screen.keys(MOVE)
    painter.screen.wait_to_show(painter.dialog, expected)
    gimp.finish(OK)
    assert_same(shown := pair.shown()[..., :3], expected)
    usually_changed = cv2.absdiff(srh.harmonize(sample.photo, sample.removal).image, sample.removal).max(axis=2) > 3
    kept = usually_changed & (shown == sample.removal).all(axis=2)
    assert np.array_equal(shown[keep > 0], sample.removal[keep > 0])
    assert kept.sum() > 2 * np.count_nonzero(keep)


def test_a_shadow_dab_spreads_with_nothing_selected(gimp, sample):
    document = Document(gimp, sample.photo.shape)
    document.layer("Photo", sample.photo)
    document.display()
    spot = deepest(sample.mask)
    mark = line(sample.mask.shape, spot, spot)
    expected = srh.remove_shadow(sample.photo, mark=mark).image
    painter = Painter(gimp, REMOVE_SHADOW, sample.photo)
    painter.screen.wait_to_show(painter.dialog, srh.remove_shadow(sample.photo).image)
    painter.screen.keys("n", "x", MOVE)  # leaves the shadow out, so that the dab alone takes it in
    painter.corner = np.array(painter.screen.wait_to_show(painter.dialog, sample.photo))  # after the layout settles
    painter.paint(SHADOW, spot)
    painter.screen.keys(MOVE)
    painter.screen.wait_to_show(painter.dialog, expected)
    gimp.finish(OK)
    assert document.names() == ["Confidence", "Shadow removed", "Photo"]
    assert_same(shown := document.shown()[..., :3], expected)
    lifted = shown.mean(axis=2) > 1.3 * sample.photo.mean(axis=2)
    assert (lifted & sample.mask).sum() > 2 * np.count_nonzero(mark)


def test_a_script_gives_the_marks_as_a_channel_and_a_layer(pair, sample, received):
    mark, keep = (line(sample.mask.shape, (row, 120), (row, 160)) for row in (130, 40))
    channel, layer = pair.channel("Missed", mark), pair.layer("Kept", np.dstack([sample.photo // 2, keep]))
    channel.set_visible(False)
    assert pair.run(pair.removal, mark=channel, keep=layer).status == "success"
    assert np.array_equal(received()["mark"], mark)
    assert np.array_equal(received()["keep"], keep)
    assert_same(pair.shown(without=[layer]), srh.harmonize(sample.photo, sample.removal, mark=mark, keep=keep).image)


def test_strokes_show_with_a_brush_in_hand_and_panning_paints_nothing(gimp, painter, pair, sample, received):
    screen, dialog = painter.screen, painter.dialog
    painter.paint(SHADOW, (100, 150))
    dot = tuple(painter.corner + np.array([100, 150]))
    screen.keys("alt+b")
    screen.xdotool("mousemove", "--window", dialog, 5, 5)
    plain = sample.removal[100, 150]
    seen_through = plain + (np.array([255, 40, 160]) - plain) * 100 / 255
    wait_for(lambda: np.abs(screen.grab(dialog)[dot] - seen_through).max() < 2, "a pink dot that is seen through")
    screen.keys("h")
    screen.wait_to_show(dialog, sample.removal)
    screen.keys("h")
    wait_for(lambda: np.abs(screen.grab(dialog)[dot] - seen_through).max() < 2, "the dot's return")
    screen.keys(*["plus"] * 4)
    patch = sample.removal[60:80, 100:130].repeat(4, axis=0).repeat(4, axis=1)
    row, col = screen.wait_to_show(dialog, patch)
    screen.drag(dialog, dot, (dot[0] + 20, dot[1]), button=2)
    wait_for(lambda: screen.wait_to_show(dialog, patch) == (row + 20, col), "the middle button's pan")
    screen.xdotool(
        "mousemove", "--window", dialog, 5, 5, "mousemove", "--window", dialog, *dot[::-1], "keydown", "space"
    )
    screen.drag(dialog, dot, (dot[0], dot[1] + 40))
    screen.xdotool("keyup", "space")
    wait_for(lambda: screen.wait_to_show(dialog, patch) == (row + 20, col + 40), "the space bar's pan")
    screen.keys(MOVE, "0", ACTUAL_PIXELS)
    screen.wait_to_show(dialog, sample.removal)
    gimp.finish(OK)
    assert np.array_equal(received()["mark"], line(sample.mask.shape, (100, 150), (100, 150)))
    assert "keep" not in received()


def test_strokes_come_back_for_the_same_shadow_only(gimp, painter, pair, sample, received):
    def repeated():
        repeat(pair)
        return received()

    def undo():
        layers = pair.layers()
        gimp.screen.keys("ctrl+z")
        wait_for(lambda: pair.layers() != layers, "Undo")

    painter.paint(KEEP, (10, 10), (10, 40))
    gimp.finish(OK)
    keep = received()["keep"]
    assert np.array_equal(repeated()["keep"], keep)
    undo()
    undo()
    assert pair.names() == ["Removal", "Photo"]
    assert np.array_equal(repeated()["keep"], keep)

    reopened = Document(gimp, sample.photo.shape)
    reopened.image = pair.reopened()
    assert reopened.run(reopened.image.get_layer_by_name("Harmonized")).status == "success"
    assert np.array_equal(received()["keep"], keep)
    assert reopened.run(reopened.image.get_layer_by_name("Removal")).status == "success"
    assert not received()

    pair.image.select_rectangle(pair.api.ChannelOps.REPLACE, 130, 80, 40, 40)
    assert not repeated()


def test_the_sample_brush_is_the_engines_source_and_is_stored(gimp, painter, pair, sample, received):
    source = line(sample.mask.shape, (185, 20), (185, 280))
    painter.paint(SAMPLE, (185, 20), (185, 280))
    gimp.finish(OK)
    expected = srh.harmonize(sample.photo, sample.removal, source=source).image
    assert cv2.absdiff(expected, srh.harmonize(sample.photo, sample.removal).image).max() > 5
    assert_same(pair.shown(), expected)
    pair.image = pair.reopened()
    assert pair.run(pair.image.get_layer_by_name("Harmonized"), seed=1).status == "success"
    assert np.array_equal(received()["source"], source)


def test_every_way_of_closing_asks_before_new_strokes_are_lost(gimp, painter, pair, sample, received):
    screen = painter.screen
    painter.paint(KEEP, (10, 10), (10, 40))
    for way, back in ("Escape", "Escape"), ("alt+c", "Return"), (CLOSE_WINDOW, "alt+k"):
        screen.keys(way)
        screen.focus(QUESTION)
        screen.keys(back)
        wait_for(lambda: not screen.find(QUESTION), "the question to close")
        gimp.wait_for_dialog(HARMONIZE)
    gimp.finish(OK)
    assert np.array_equal(received()["keep"], keep := line(sample.mask.shape, (10, 10), (10, 40)))

    gimp.choose(HARMONIZE)
    gimp.finish("Escape")  # those strokes are stored with the result
    Painter(gimp, HARMONIZE, sample.removal).paint(KEEP, (100, 100))
    discard(gimp, "alt+c")
    repeat(pair)
    assert np.array_equal(received()["keep"], keep)


def test_strokes_outlast_a_run_that_fails_after_ok(gimp, pair, sample):
    endless = engines.endless(marker := gimp.user / "doomed")
    pair.display()
    probe = Probe(gimp, f"start = lambda _, start=start, **options: start(['-c', {endless!r}], **options)")
    dialog = gimp.choose(HARMONIZE)
    wait_for(marker.exists, "the search")
    top, left, rows, cols = probe.preview_place()
    gimp.screen.keys(ACTUAL_PIXELS, KEEP)
    gimp.screen.drag(dialog, (top + rows // 2, left + cols // 2))
    gimp.screen.keys(OK)
    wait_for(lambda: not gimp.screen.find(TITLES[HARMONIZE]), "the dialog to close")
    gimp.end_engines()
    wait_for(lambda: not gimp.plug_ins(), "the plug-in's end")
    gimp.replace_engine(engines.saving_marks(path := gimp.user / "marks.npz"))
    assert pair.run(pair.removal, run_mode=gimp.api.RunMode.WITH_LAST_VALS).status == "success"
    assert np.load(path)["keep"][100, 150]


def test_holding_b_shows_the_picture_before_even_from_a_slider(gimp, painter, sample):
    screen, after = painter.screen, srh.harmonize(sample.photo, sample.removal).image
    screen.wait_to_show(painter.dialog, after)
    screen.keys("alt+t")
    screen.xdotool("keydown", "b")
    screen.wait_to_show(painter.dialog, sample.removal)
    screen.xdotool("keyup", "b")
    screen.wait_to_show(painter.dialog, after)
    gimp.finish("Escape")
