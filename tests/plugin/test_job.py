"""The shared client against the real worker, with a document made of arrays."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import srh
import srh.sample
from srh.imaging.grid import around
from srh.render.views import judged
from srh_plugin import messages
from srh_plugin.actions import HARMONIZE
from srh_plugin.document import Document, Format, Layer, Picture, Window
from srh_plugin.failure import EngineBroken, Failure, explain
from srh_plugin.job import Job
from srh_plugin.reading import Inputs
from tests.plugin import engines
from tests.plugin.product import product_shot
from tests.plugin.waiting import has_ended, wait_for

CHECKOUT = Path(__file__).parents[2]
PHOTO, REMOVAL = 1, 2


class TwoLayers(Document):
    format = Format(4, "uint8")

    def __init__(self, sample):
        self.canvas = Window(0, 0, *sample.mask.shape)
        opaque = np.full(sample.mask.shape, 255, np.uint8)
        self.pixels = {PHOTO: np.dstack([sample.photo, opaque]), REMOVAL: np.dstack([sample.removal, opaque])}
        self.reads, self.added = 0, []

    def layers(self):
        return [Layer(number, self.canvas, True, None, False, False) for number in (REMOVAL, PHOTO)]

    def labels(self):
        return {PHOTO: ("Photo", PHOTO), REMOVAL: ("Removal", REMOVAL)}

    def layer_pixels(self, layer):
        self.reads += 1
        return Picture(self.canvas, self.format, lambda top, rows: self.pixels[layer][top : top + rows].tobytes())

    def composite(self, shown):
        return self.layer_pixels(max(shown))

    def selection(self):
        return None

    def add_layers(self, above, new_layers, hide, progress, new_channels):
        self.added = [layer._replace(pixels=whole(layer.pixels)) for layer in new_layers]
        return list(range(3, 3 + len(new_layers)))


def whole(picture):
    return b"".join(picture.read(*strip) for strip in picture.strips())


class Starter:
    """Starts the real worker, or `code` in its place, and keeps the process."""

    def __init__(self, code=None):
        self.code = code

    def __call__(self, arguments, **options):
        arguments = ["-c", self.code] if self.code else arguments
        self.process = subprocess.Popen([sys.executable, *arguments], cwd=CHECKOUT, **options)
        return self.process


class StopError(Exception):
    pass


def ignore(_fraction):
    pass


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    monkeypatch.setenv("SRH_HOME", str(tmp_path))
    return tmp_path / "logs" / "plug-in.log"


@pytest.fixture(scope="module")
def sample():
    return srh.sample.render(200, 300, shadow_size=0.5)


@pytest.fixture
def document(sample):
    return TwoLayers(sample)


def test_only_what_changed_is_sent_and_progress_never_goes_back(document):
    expected, fractions, start = srh.harmonize(*document.pixels.values()), [], Starter()
    with Job(HARMONIZE, document, start) as job:
        job.run(Inputs(REMOVAL), {}, fractions.append)
    assert start.process.returncode is not None
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > 5

    rows, cols = (np.flatnonzero(expected.region.any(axis=axis)) for axis in (1, 0))
    layer = document.added[0]
    assert layer.window == (rows[0], cols[0], np.ptp(rows) + 1, np.ptp(cols) + 1)
    assert len(layer.pixels) < expected.image.nbytes
    assert layer.pixels == expected.image[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1].tobytes()


def product_pair(rows, cols):
    photo, shadow, _ = product_shot(rows, cols)
    removal = np.where(shadow[..., None], 1.3 * photo, photo)
    return SimpleNamespace(photo=(255 * photo).astype(np.uint8), removal=(255 * removal).astype(np.uint8), mask=shadow)


@pytest.mark.parametrize(
    ("scene", "values"), [(srh.sample.render, {}), (product_pair, {"finish": "white", "strength": 0.7})]
)
def test_a_large_result_is_drawn_in_strips_that_join_to_the_librarys(scene, values):
    document = TwoLayers(scene(1300, 1900))
    expected = srh.harmonize(*document.pixels.values(), **values)
    with Job(HARMONIZE, document, Starter()) as job:
        job.run(Inputs(REMOVAL), values, ignore)
    (result, confidence), box, wider = document.added, around(expected.region, 0), around(judged(expected), 0)
    assert (result.window, confidence.window) == (box, wider)
    assert result.pixels == expected.image[box.slices].tobytes()
    assert result.mask == (expected.region[box.slices] * np.uint8(255)).tobytes()
    trust = np.frombuffer(confidence.pixels, np.uint8).reshape(*wider[2:], 4)
    assert np.abs(trust[..., 0] - 255 * expected.confidence[wider.slices]).max() <= 0.501
    assert np.array_equal(trust[..., 3] > 0, judged(expected)[wider.slices])


def test_a_large_picture_is_sketched_before_its_pixels_are_read_and_its_result_is_the_same(document, monkeypatch):
    def reduced(layer):
        small = document.pixels[layer or REMOVAL][::2, ::2]
        return Picture(Window(0, 0, 100, 150), document.format, lambda top, rows: small[top : top + rows].tobytes())

    def is_relit():
        sketches.extend(filter(None, [job.take_sketch()]))
        return sketches and sketches[-1].rgba != reduced(REMOVAL).read(0, 100)

    def once_sketched(layer, read=document.layer_pixels):
        wait_for(is_relit, "a sketch")
        return read(layer)

    monkeypatch.setattr("srh_plugin.job._READ_AT_ONCE", 0)
    sketches, expected = [], srh.harmonize(*document.pixels.values())
    with Job(HARMONIZE, document, Starter()) as job:
        wait_for(lambda: job._engine.is_ready, "the engine")
        document.reduced, document.layer_pixels = reduced, once_sketched
        job.prefetch(Inputs(REMOVAL), {})
        job.run(Inputs(REMOVAL), {}, ignore)
    assert sketches[-1][:4] == (document.canvas, 2, 100, 150)
    assert document.added[0].pixels == expected.image[around(expected.region, 0).slices].tobytes()


def test_a_dialog_has_the_picture_at_once(document):
    with Job(HARMONIZE, document, Starter()) as job:
        wait_for(lambda: job._engine.is_ready, "the engine")
        job.prefetch(Inputs(REMOVAL), {})
        assert job.take_sketch() == (document.canvas, 1, 200, 300, document.pixels[REMOVAL].tobytes())
        assert job.take_sketch() is None


def test_amounts_repeat_neither_the_reading_nor_the_search(document, log):
    counting = engines.searching_by("print('search', options.seed, flush=True); return real(*arguments)")
    window = Window(20, 31, 150, 200)
    with Job(HARMONIZE, document, Starter(counting)) as job:
        for values in {}, {"strength": 0.5, "edge": 2.0}, {"seed": 3}:
            job.load(Inputs(REMOVAL), ignore)
            job.search(values, ignore)
            expected = srh.harmonize(*document.pixels.values(), **values).image
            assert job.preview("after", window, 2, values, ignore) == expected[20:170:2, 31:231:2].tobytes()
        job.run(Inputs(REMOVAL), values, ignore)
    assert document.reads == 2
    assert log.read_text().splitlines() == ["search 0", "search 3"]


def test_nothing_is_searched_or_drawn_twice(document, log):
    """Not for a dialog that opens, another view, or an Undo. OK draws strips of the preview's search."""
    counting = """
from srh.render.correction import Correction
draw = Correction.render
Correction.render = lambda *arguments: print("draw", arguments[1].strength, flush=True) or draw(*arguments)
""" + engines.searching_by("print('search', options.seed, flush=True); return real(*arguments, **marks)")
    faded = {"strength": 0.5}
    with Job(HARMONIZE, document, Starter(counting)) as job:
        job.load(Inputs(REMOVAL), ignore)
        job.prefetch(Inputs(REMOVAL), {})
        job.preview("before", document.canvas, 1, {}, ignore)
        assert log.read_text() == "search 0\n"
        for values in {}, {"seed": 3}, {}:
            job.search(values, ignore)
        for view, values in ("after", {}), ("region", {}), ("confidence", faded), ("after", faded):
            shown = job.preview(view, document.canvas, 1, values, ignore)
        job.run(Inputs(REMOVAL), faded, ignore)
        assert log.read_text().splitlines() == ["search 0", "search 3", "draw 1.0", "draw 0.5"]
    result, *_ = document.added
    top, left, rows, cols = result.window
    pixels = np.frombuffer(shown, np.uint8).reshape(*document.canvas[2:], 4)
    assert result.pixels == pixels[top : top + rows, left : left + cols].tobytes()


def test_a_newer_search_overtakes_an_unfinished_one(document):
    def stop_once_begun(fraction):
        if fraction:
            raise StopError

    slow_at_first = engines.searching_by("while options.seed == 0: progress(0.5)\n    return real(*arguments)")
    with Job(HARMONIZE, document, Starter(slow_at_first)) as job:
        job.load(Inputs(REMOVAL), ignore)
        with pytest.raises(StopError):
            job.search({}, stop_once_begun)
        assert job.run(Inputs(REMOVAL), {"seed": 1}, ignore) == [3, 4]


def test_a_busy_engine_ends_when_its_pipe_closes(document, tmp_path):
    def stop_once_busy(_fraction):
        if marker.exists():
            raise StopError

    marker = tmp_path / "busy"
    start = Starter(engines.endless(marker))
    with Job(HARMONIZE, document, start) as job:
        with pytest.raises(StopError):
            job.run(Inputs(REMOVAL), {}, stop_once_busy)
        engine = psutil.Process(start.process.pid)
        start.process.stdin.close()
        wait_for(lambda: has_ended(engine), "the engine's end", seconds=10)
        assert start.process.wait() == 0


@pytest.mark.parametrize(
    ("statement", "sentence", "detail"),
    [
        ("raise MemoryError", messages.OUT_OF_MEMORY, "MemoryError"),
        ("raise OSError(errno.ENOSPC, 'No space')", messages.DISK_FULL, "No space"),
        ("raise KeyError('Zoë')", messages.UNEXPECTED, "KeyError"),
        ("os._exit(3)", messages.ENGINE_STOPPED, "exit status was 3"),
    ],
)
def test_a_fault_in_the_engine_is_one_sentence_and_a_log(document, log, statement, sentence, detail):
    with Job(HARMONIZE, document, Starter(engines.searching_by(statement))) as job, pytest.raises(Failure) as fault:
        job.run(Inputs(REMOVAL), {}, ignore)
    assert not isinstance(fault.value, EngineBroken)
    assert explain(fault.value) == f"{sentence}\nDetails are in {log}"
    assert detail in log.read_text(encoding="utf-8")
    assert not document.added


def test_an_engine_that_cannot_start_asks_for_a_repair(document, tmp_path):
    with pytest.raises(EngineBroken):
        Job(HARMONIZE, document, lambda _, **options: subprocess.Popen([tmp_path / "gone"], **options))
    with Job(HARMONIZE, document, Starter(engines.DEAD)) as job, pytest.raises(EngineBroken):
        job.run(Inputs(REMOVAL), {}, ignore)


def test_too_little_memory_is_told_before_a_pixel_is_read(document):
    scarce = "import psutil, runpy, types; psutil.virtual_memory = lambda: types.SimpleNamespace(available=1000)\n"
    document.pixels.clear()  # so that reading one would fail
    with (
        Job(HARMONIZE, document, Starter(scarce + "runpy.run_module('srh.worker', run_name='__main__')")) as job,
        pytest.raises(Failure, match="GB of memory"),
    ):
        job.run(Inputs(REMOVAL), {}, ignore)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_costs_only_the_log(log):
    log.parent.mkdir()
    log.symlink_to("/dev/full")
    assert explain(Failure("It failed.", "Details")) == "It failed."
