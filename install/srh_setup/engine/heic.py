"""The library that reads HEIC. Its wheels are under the GPL, so an offline zip lacks it, and SRH can do without."""

import os
import re

from . import disk, record, sources
from .errors import SetupError

HOW_TO_ADD = 'add pillow-heif to the wheels folder, as "Third-party notices.txt" says, and install again'


def is_among(wheels):
    # type: (str) -> bool
    return any(name.startswith("pillow_heif-") for name in disk.names_in(wheels))


def is_read_in(home):
    # type: (str) -> bool
    engine = record.load(home)
    return engine is not None and any("_heif" in name for name in engine.packages)  # version 0.2.0 had pi_heif


def refuse_to_lose(home, wheels):
    # type: (str, str | None) -> None
    if wheels and not is_among(wheels) and is_read_in(home):
        problem = "The SRH that is installed reads HEIC photos, and this one would not."
        raise SetupError("{} To keep that, {}. To do without, uninstall first.".format(problem, HOW_TO_ADD))


def lock_for(wheels, scratch):
    # type: (str | None, str) -> str
    """The path of the engine's lock, or of a copy in `scratch` that asks for no more than the wheels may hold."""
    if not wheels or is_among(wheels):
        return sources.ENGINE_LOCK
    path = os.path.join(scratch, "lock.txt")
    disk.write(path, re.sub(b"(?m)^pillow-heif==.*\n(?: .*\n)*", b"", sources.content(sources.ENGINE_LOCK)))
    return path
