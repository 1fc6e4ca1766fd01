"""The process that works through a folder. srh/cli/from_gimp.py is the other end, and describes the messages."""

from __future__ import annotations

import json
import os
import queue
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from srh_plugin import messages
from srh_plugin.failure import EngineBroken, Failure, open_log, worded
from srh_plugin.options import OPTIONS
from srh_plugin.translation import _

RESULTS_FOLDER = "SRH results"  # inside the photos' folder, unless another is chosen

_TICK = 0.05
_SECONDS_TO_STOP = 10  # it only has to remove a draft


class Entry(NamedTuple):
    """One photo of the contact sheet."""

    photo: str
    removal: str | None
    tile: str | None
    places: int | None  # how many there are to check, if that is known
    fault: str  # why it has no result, or empty

    @property
    def name(self) -> str:
        return readable(os.path.basename(self.photo))


class Sheet(NamedTuple):
    entries: list[Entry]
    folder: str  # of its pages
    remarks: list[str]


def readable(text: str) -> str:
    """A file's name need not be valid Unicode, as GTK's texts must."""
    return text.encode(errors="replace").decode()


def request_for(photos: str, removals: str, results: str, values: dict[str, Any]) -> dict[str, Any]:
    """Raises Failure unless the folders will do."""
    photos, removals, results = (os.path.expanduser(path) for path in (photos, removals, results))
    if not photos:
        raise Failure(_("Choose the folder that holds the photos."))
    results, inputs = results or os.path.join(photos, RESULTS_FOLDER), [photos, *filter(None, [removals])]
    for path in *inputs, results:
        to_be_made = path not in inputs and not os.path.lexists(path)
        if not (os.path.isabs(path) and (to_be_made or os.path.isdir(path))):
            raise Failure(_('There is no folder "{path}".').format(path=readable(path)))
    if os.path.isdir(results) and any(os.path.samefile(results, path) for path in inputs):
        raise Failure(_("The results need a folder of their own, so that no photo is replaced."))
    options = {option.name: values[option.name] for option in OPTIONS}
    return {"photos": photos, "removals": removals or None, "results": results, "options": options}


def work_through(request: dict[str, Any], show: Callable[[str, float], None]) -> Sheet:
    """Calls `show(doing, fraction)` many times a second. If that raises, the work stops, and what is done stays."""
    from srh_setup import engine

    with open_log() as log:
        try:
            pipe = subprocess.PIPE
            process: Any = engine.start(["-m", "srh.cli.from_gimp"], stdin=pipe, stdout=pipe, stderr=log)
        except OSError as error:
            raise EngineBroken(messages.ENGINE_DID_NOT_START, repr(error)) from None
    answers: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(process.stdout, answers), daemon=True).start()
    try:
        with suppress(OSError):  # its end is noticed by the listener
            process.stdin.write(json.dumps(request).encode("ascii") + b"\n")
            process.stdin.flush()
        return _follow(answers, show)
    finally:
        with suppress(OSError):
            process.stdin.close()
        try:
            process.wait(_SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _listen(pipe: Any, answers: queue.SimpleQueue[dict[str, Any] | None]) -> None:
    try:
        with pipe:
            for line in pipe:
                if line.startswith(b'{"') and line.endswith(b"\n"):  # Python's start-up may print too
                    answers.put(json.loads(line))
    finally:
        answers.put(None)


def _follow(answers: queue.SimpleQueue[dict[str, Any] | None], show: Callable[[str, float], None]) -> Sheet:
    state = None
    remarks: list[str] = []
    while True:
        show(*_progress(state))
        try:
            answer = answers.get(timeout=_TICK)
        except queue.Empty:
            continue
        if answer is None and state is None:
            raise EngineBroken(messages.ENGINE_DID_NOT_START, "The folder's process ended without a word.")
        if answer is None:
            raise Failure(_("The engine stopped before it finished. The photos that are done are kept."), repr(state))
        if "fault" in answer:
            raise Failure(_sentence(answer["fault"]))
        if "entries" in answer:
            entries = [Entry(**entry | {"fault": _sentence(entry["fault"])}) for entry in answer["entries"]]
            return Sheet(entries, answer["sheet"], remarks)
        state = answer.get("state", state)
        remarks += [readable(answer["remark"])] if "remark" in answer else []


def _progress(state: dict[str, Any] | None) -> tuple[str, float]:
    if state is None:
        return _("Looking through the folder…"), 0
    doing = _("{name} ({number} of {count})").format(**state)
    if state["fetched"] < 1:
        doing = messages.FETCHING.format(percent=int(100 * state["fetched"]))
    return readable(messages.TUNING if state["tuning"] else doing), state["done"] / state["count"]


def _sentence(fault: list[Any] | None) -> str:
    return readable(worded(*fault[1:])) if fault else ""
