"""The third-party notices of a release zip, made from the locked wheels that go into it."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable, Sequence
from email import message_from_bytes
from pathlib import Path
from typing import NamedTuple

NAME = "Third-party notices.txt"

_LICENCE_FILE = re.compile(r"\.dist-info/licenses/.*[^/]$|(^|/)(LICEN[CS]E|COPYING|NOTICE)[^/]*$")
_GPL_LIBRARY = re.compile(r"(^|/)libx26[45]\b")
_OPENING = """This zip holds the following works of others, each unchanged and under its own licence.
Their licences, and those of the libraries inside them, follow this list.
"""
_LEFT_OUT = """These wheels hold x264 or x265, which are under the GPL, so they are not in this zip.
Download each from its makers, and put it into the folder "wheels" before you install.
SRH cannot do without OpenCV. Without pillow-heif, it reads everything but HEIC.
"""


class Work(NamedTuple):
    title: str
    licence: str
    origin: str
    texts: dict[str, str]  # by the name of the file


def is_under_gpl(wheel: Path) -> bool:
    """Its metadata would not tell: that names only the licence of the package's own code."""
    with zipfile.ZipFile(wheel) as archive:
        return any(map(_GPL_LIBRARY.search, archive.namelist()))


def work_in(wheel: Path) -> Work:
    with zipfile.ZipFile(wheel) as archive:
        names = sorted(archive.namelist())
        about = message_from_bytes(archive.read(next(it for it in names if it.endswith(".dist-info/METADATA"))))
        texts = {name: archive.read(name).decode("utf-8", "replace") for name in filter(_LICENCE_FILE.search, names)}
    if not texts:
        raise OSError(f"{wheel.name} holds no licence, so it cannot be passed on.")
    classified = [it.split(" :: ")[-1] for it in about.get_all("Classifier", []) if it.startswith("License ::")]
    licence = about["License-Expression"] or ", ".join(classified) or str(about["License"] or "see below")
    origin = f"the Python Package Index, as {about['Name']}=={about['Version']}"
    return Work(f"{about['Name']} {about['Version']}", licence.splitlines()[0], origin, texts)


def written(works: Iterable[Work], left_out: Sequence[str]) -> bytes:
    """`left_out` are the names of wheels that the lock asks for and the zip lacks."""
    listed = sorted({work.title.lower(): work for work in works}.items())  # uv comes once for each system
    parts = [_OPENING, *(f"  {work.title} ({work.licence})" for _, work in listed)]
    if left_out:
        parts += ["", _LEFT_OUT, *(f"  {name}" for name in left_out)]
    for _, work in listed:
        parts += ["", "=" * 80, f"{work.title}, from {work.origin}"]
        for text, name in {text: name for name, text in work.texts.items()}.items():
            parts += ["", f"--- {name}", "", *text.splitlines()]
    return "\r\n".join([*"\n".join(parts).splitlines(), ""]).encode()
