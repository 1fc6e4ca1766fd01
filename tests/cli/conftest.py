import os
from typing import NamedTuple

import pytest
from PIL import Image

from srh.cli import main
from srh.sample import render


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def scene():
    return render(96, 144)


@pytest.fixture
def desk(tmp_path, monkeypatch, pytestconfig, scene):
    """The current folder, holding photo.png, removal.png, truth.png, mask.png and selection.png."""
    folder = tmp_path / "my désk"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("SRH_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, pytestconfig.getini("pythonpath"))))
    monkeypatch.setattr("srh.render.correction.doubtful_places", lambda _: [])  # or calibration would move the output
    for name, pixels in vars(scene).items():
        Image.fromarray(pixels).save(f"{name}.png")
    return folder


@pytest.fixture
def srh(desk, capsys):
    """Runs the command in this process. A string is split at spaces; further arguments go as they are."""

    def run(words, *more):
        try:
            status = main([*words.split(), *more])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
