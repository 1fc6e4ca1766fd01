"""`srh harmonize` and `srh remove`, for one photo or a folder of them."""

from __future__ import annotations

import os
import shutil
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from srh.cli.faults import Fault, complain, printable
from srh.cli.folder import work_through
from srh.cli.jobs import Batch, Job, single_job
from srh.cli.relay import Relay, State
from srh.options import Options, describe

if TYPE_CHECKING:
    from srh.imaging.grid import Window

_BAR = "{percentage:3.0f}% |{bar}| {elapsed} {desc}{postfix}"
_TUNING = "tuning for this computer, once"
_FETCHING = "downloading the vision model, once: {:.0%}"


def run(arguments: Namespace) -> int:
    options = Options(**{name: getattr(arguments, name) for name in describe()})
    if os.path.isdir(arguments.photo):
        return _run_batch(Batch(arguments), options, arguments)
    job = single_job(arguments)
    with closing(_Terminal(arguments.quiet)) as terminal:
        ((_, outcome),) = Relay([job], options, terminal)
    if isinstance(outcome, Fault):
        complain(outcome.sentence)
        return 1
    if not arguments.quiet:
        for note in outcome.notes:
            complain(note)
        for path in job.outputs.values():
            print(printable(f"Wrote {path}"))
        if outcome.places:
            print(_advice(job.outputs["result"], outcome.places))
    return 0


def _run_batch(batch: Batch, options: Options, arguments: Namespace) -> int:
    def is_done(job: Job) -> bool:
        return job.is_done() and not arguments.overwrite

    for path, reason in batch.skipped.items():
        complain(f'Skipped "{path}": {reason[0].lower()}{reason[1:]}')
    with closing(_Terminal(arguments.quiet)) as terminal:
        tally = work_through(batch, options, is_done, terminal)
    if arguments.contact_sheet:
        from srh.cli.review import entries_of, write_sheet

        write_sheet(entries_of(tally), batch.sheet_folder)
    if not arguments.quiet:
        for result, places in tally.doubtful.items():
            print(_advice(result, places))
        skipped = f", {len(batch.skipped)} skipped" if batch.skipped else ""
        doubtful = f", {len(tally.doubtful)} doubtful" if tally.doubtful else ""
        written, done, failed = map(len, (tally.written, tally.done_before, tally.failed))
        print(f"{written} written, {done} already done, {failed} failed{skipped}{doubtful}.")
    return 1 if tally.failed else 0


def _advice(result: Path, places: tuple[Window, ...]) -> str:
    boxes = ", ".join(f"{cols}x{rows}+{left}+{top}" for top, left, rows, cols in places)
    return printable(f"Check {result} at {boxes}")


class _Terminal:
    """A single progress bar, which shows only on a terminal, and lines above it."""

    def __init__(self, quiet: bool) -> None:
        from tqdm import tqdm

        self._quiet = quiet
        hidden = quiet or not sys.stderr.isatty()
        # tqdm's own measure would hide the bar on a terminal that reports no size.
        cols, rows = shutil.get_terminal_size()
        self._bar = tqdm(
            total=1, disable=hidden, leave=False, bar_format=_BAR, ncols=(cols or 80) - 1, nrows=rows or 24
        )

    def close(self) -> None:
        self._bar.close()

    def show(self, state: State) -> None:
        place = f" ({state.number} of {state.count})" if state.count > 1 else ""
        aside = _FETCHING.format(state.fetched) if state.fetched < 1 else _TUNING if state.tuning else ""
        self._bar.n = state.done / state.count
        self._bar.set_description_str(printable(state.name + place), refresh=False)
        self._bar.set_postfix_str(aside)

    def remark(self, sentence: str) -> None:
        if not self._quiet:
            self._bar.clear()
            complain(sentence)

    def fail(self, photo: Path, fault: Fault) -> None:
        self._bar.clear()
        complain(f"{photo.name}: {fault.sentence}")
