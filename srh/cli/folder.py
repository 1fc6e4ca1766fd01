"""Works through a folder: what is left to do, and the contact sheet at the end."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from srh.cli import relay
from srh.cli.faults import Fault
from srh.cli.jobs import Batch, Job
from srh.options import Options

if TYPE_CHECKING:
    from srh.imaging.grid import Window


class Watcher(relay.Watcher, Protocol):
    def fail(self, photo: Path, fault: Fault) -> None: ...


@dataclass
class Tally:
    written: list[Job] = field(default_factory=list)
    done_before: list[Job] = field(default_factory=list)
    failed: dict[Path, Fault] = field(default_factory=dict)  # by photo
    removals: dict[Path, Path | None] = field(default_factory=dict)  # likewise
    doubtful: dict[Path, tuple[Window, ...]] = field(default_factory=dict)  # the places to check, by written result


def work_through(batch: Batch, options: Options, is_done: Callable[[Job], bool], watcher: Watcher) -> Tally:
    """`is_done` may refuse a job by raising."""
    tally = Tally()
    jobs: list[Job] = []

    def fail(photo: Path, fault: Fault) -> None:
        tally.failed[photo] = fault
        watcher.fail(photo, fault)

    batch.check_not_empty()
    for photo in batch.photos:
        try:
            job = batch.job_for(photo)
            tally.removals[photo] = job.inputs.get("removal")
            (tally.done_before if is_done(job) else jobs).append(job)
        except Exception as error:
            fail(photo, Fault.of(error))
    for job, outcome in relay.Relay(jobs, options, watcher):
        if isinstance(outcome, Fault):
            fail(job.inputs["photo"], outcome)
            continue
        tally.written.append(job)
        if outcome.places:
            tally.doubtful[job.outputs["result"]] = outcome.places
        for note in outcome.notes:
            watcher.remark(note)
    return tally
