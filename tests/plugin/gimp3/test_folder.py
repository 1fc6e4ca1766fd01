"""A folder from the menu: stopped, continued, checked on the contact sheet and opened with its layers."""

import numpy as np
import pytest
from PIL import Image

import srh
from srh_plugin.actions import FOLDER
from tests.plugin.gimp3.documents import Document, assert_same
from tests.plugin.gimp3.probe import Probe
from tests.plugin.waiting import wait_for

THEME, LOADERS = "dark", ("file-png",)
OK, CANCEL = "alt+o", "alt+c"

# The folder's process stalls on its second photo until the gate opens, and doubts that one alone.
_GATED = """
import os, runpy, time, srh.cli.produce as produce
def correct(job, *arguments, correct=produce.correct):
    while job.inputs["photo"].name.startswith("b") and not os.path.exists({!r}):
        time.sleep(0.05)
    places = ((0, 0, 9, 9),) * 2 * job.inputs["photo"].name.startswith("b")
    return correct(job, *arguments)._replace(places=places)
produce.correct = correct
runpy.run_module("srh.cli.from_gimp", run_name="__main__")
"""
_START = """
def start(words, start=start, **options):
    return start(["-c", {!r}] if "srh.cli.from_gimp" in words else words, **options)
"""


@pytest.fixture
def shop(gimp, sample, request):
    """Three photos, of which the last has a removal that did nothing."""
    shop = gimp.user / f"<b>{request.node.name[:20]} & Co"
    pairs = {
        "a.png": (sample.photo, sample.removal),
        "b <i>.png": (sample.photo[::-1], sample.removal[::-1]),
        "c.png": (sample.photo, sample.photo),
    }
    for name, pair in pairs.items():
        for folder, pixels in zip(("photos", "removals"), pair, strict=True):
            (shop / folder).mkdir(parents=True, exist_ok=True)
            Image.fromarray(pixels).save(shop / folder / name)
    return shop


@pytest.fixture
def screen(gimp, tmp_path):
    yield gimp.screen
    Image.fromarray(gimp.screen.grab()).save(tmp_path / "last.png")


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir() if path.is_file()}


def test_from_the_menu_with_no_image_open(gimp, screen, shop, sample, tmp_path):
    photos, gate = contents(shop / "photos"), shop / "gate"
    results = shop / "photos" / "SRH results"
    probe = Probe(gimp, _START.format(_GATED.format(str(gate))))
    screen.focus("^GNU Image Manipulation Program$")
    screen.keys("alt+r", "h", "f")
    dialog = screen.focus("^Shadows in a Folder$")
    wait_for(lambda: screen.grab(dialog).std() > 15, "the controls")
    probe.type_in(str(shop / "photos"), str(shop / "removals"), str(shop / "photos"))
    screen.keys(OK)
    probe.wait_for_text("a folder of their own")
    probe.type_in(str(shop / "photos"), str(shop / "removals"), "")
    screen.keys("alt+t", "ctrl+a", "8", "0", "Tab", OK)
    wait_for(lambda: (results / "a.png").exists() and probe.progress() == ["b <i>.png (2 of 3)"], "the second photo")
    Image.fromarray(screen.grab(dialog)).save(tmp_path / "working.png")
    screen.keys(CANCEL)
    probe.wait_for_text("Stopped.")
    first = contents(results)
    assert list(first) == ["a.png"]
    gimp.finish(CANCEL)

    gate.touch()
    screen.focus("^GNU Image Manipulation Program$")
    screen.keys("alt+r", "h", "f")
    screen.focus("^Shadows in a Folder$")
    screen.keys(OK)
    sheet = screen.focus("^SRH Contact Sheet$")
    probe.wait_for_text("Done: 2 of 3")
    assert contents(results)["a.png"] == first["a.png"]
    assert contents(shop / "photos") == photos
    assert (results / "srh-contact-sheet" / "page-1.jpg").is_file()
    expected = srh.harmonize(sample.photo, sample.removal, strength=0.8).image
    assert_same(np.asarray(Image.open(results / "a.png")), expected)
    texts = probe.texts()
    names = [text for text in texts if text.endswith(".png")]
    assert names == ["c.png", "b <i>.png", "a.png"]
    assert [text for text in texts if text.startswith(("Places", "Looks"))] == ["Places to check: 2", "Looks good"]
    assert any("identical" in text for text in texts)

    wait_for(lambda: np.ptp(screen.grab(sheet)[70:200].astype(int), axis=2).max() > 60, "the pictures")
    Image.fromarray(screen.grab(sheet)).save(tmp_path / "sheet.png")
    across = screen.grab(sheet).shape[1] * (2 * names.index("a.png") + 1) // 6
    screen.xdotool("mousemove", "--window", sheet, across, 130, "click", "--repeat", 2, "--delay", 30, 1)
    screen.focus("– GIMP$")
    document = Document(gimp, sample.photo.shape)
    document.image.delete()
    (document.image,) = gimp.api.get_images()
    assert document.names()[:2] == ["Confidence", "Harmonized"]
    assert len(document.layers()) == 4
    assert_same(document.shown(), expected)
    screen.keys("ctrl+w")
    wait_for(lambda: not gimp.api.get_images(), "the image to close")
    screen.focus("^SRH Contact Sheet$")
    gimp.finish(CANCEL)


def test_a_script_hears_of_the_photos_without_a_result(gimp, shop):
    procedure = gimp.api.get_pdb().lookup_procedure(FOLDER.procedure)
    config = procedure.create_config()
    for name in "photos", "removals", "results":
        config.set_property(name, str(shop / name))
    (shop / "results").mkdir()
    (shop / "results" / "b <i>.png").write_bytes(b"a designer's own")
    assert procedure.run(config).index(0).value_nick == "execution-error"
    faults = dict(line.split(": ", 1) for line in gimp.api.get_pdb().get_last_error().splitlines())
    assert ("left as it is" in faults["b <i>.png"], "identical" in faults["c.png"], len(faults)) == (True, True, 2)
    assert (shop / "results" / "b <i>.png").read_bytes() == b"a designer's own"
    assert (shop / "results" / "a.png").is_file()
