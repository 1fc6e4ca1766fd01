"""Takes photos through the engine two at a time, since one alone leaves cores idle, and writes them in order.

So no more than two are in memory, however many there are.
"""

from __future__ import annotations

import gc
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from srh.cli.faults import Fault
from srh.cli.jobs import Job
from srh.io.decoding.processes import start_ahead
from srh.io.read import read_picture

if TYPE_CHECKING:
    from srh.cli.stages import Encoded, Written
    from srh.io.picture import Picture

Value = TypeVar("Value")

_TICK_SECONDS = 0.1
_SIDE_BY_SIDE = 2
_LARGE_BYTES = 100_000_000  # of pixels; two such photos take turns in the engine, to spare memory


@dataclass
class State:
    """How far a run has come."""

    count: int
    number: int = 0  # of the next photo to be written, from 1
    name: str = ""
    done: float = 0.0  # in photos
    fetched: float = 1.0  # the share of the backbone, while that is downloaded
    tuning: bool = False  # Kernels are being compiled.


def run_jobs(jobs: Sequence[Job], show: Callable[[State], object]) -> Iterator[tuple[Job, Written | Fault]]:
    """Calls `show` ten times a second, and stops if that raises. A missing model stops it before the first photo."""
    if not jobs:
        return
    start_ahead(1 + ("removal" in jobs[0].inputs))
    import srh.io.picture  # noqa: F401  Another thread is about to unpickle one, and must not import it meanwhile.
    from srh.model.store import backbone_weights

    # Slow work runs on other threads so that Ctrl-C is heard. Files are written on this one, so none is left half done.
    pool, turns, shares = ThreadPoolExecutor(_SIDE_BY_SIDE), threading.Lock(), [0.0] * len(jobs)
    state, stopped = State(len(jobs), 1, jobs[0].inputs["photo"].name), False

    def result_of(future: Future[Value]) -> Value:
        show(state)
        while not wait([future], _TICK_SECONDS).done:
            state.done = sum(shares)
            show(state)
        return future.result()

    def progress(index: int, fraction: float) -> None:
        if stopped:
            raise GeneratorExit
        shares[index] = min(fraction, 1)

    def produce(index: int) -> Encoded:
        job, pictures = jobs[index], _read(jobs[index]) if index else first.pop().result()
        with turns if pictures[0].pixels.nbytes > _LARGE_BYTES else nullcontext():
            corrected = stages.correct(job, stages.load(job, pictures), partial(progress, index))
        del pictures
        return stages.encode_all(job, corrected)

    try:
        weights = pool.submit(backbone_weights, partial(setattr, state, "fetched"))
        first = [pool.submit(_read, jobs[0])]  # It is taken out when it is used, so no name keeps the picture alive.
        _import_engine()
        from srh.cli import stages
        from srh.imaging.compiling import on_compiling

        result_of(weights)
        futures = (pool.submit(attempt, produce, index) for index in range(len(jobs)))
        ahead = deque(islice(futures, _SIDE_BY_SIDE))
        with on_compiling(lambda: setattr(state, "tuning", True)):
            for index, job in enumerate(jobs):
                state = State(len(jobs), index + 1, job.inputs["photo"].name, sum(shares))
                ahead.extend(islice(futures, 1))
                yield job, attempt(stages.write, job, result_of(ahead.popleft()))
                shares[index] = 1
    finally:
        stopped = True
        pool.shutdown(wait=False, cancel_futures=True)


@cache
def _import_engine() -> None:
    """What is imported is never garbage. Searching it for some would slow the import, the run and the exit."""
    gc.disable()
    try:
        import_module("srh.cli.stages")
    finally:
        gc.freeze()
        gc.enable()


def _read(job: Job) -> list[Picture]:
    """The photo, and the removal if there is one."""
    _ = job.checksums  # Taken first, they cannot vouch for a file that changes during the run.
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(read_picture, [job.inputs[role] for role in ("photo", "removal") if role in job.inputs]))


def attempt(step: Callable[..., Value], *arguments: Any) -> Value | Fault:
    """Passes on an earlier step's fault. It is kept as words, since a traceback would hold on to the pictures."""
    if isinstance(arguments[-1], Fault):
        return arguments[-1]
    try:
        return step(*arguments)
    except ImportError:
        raise  # No other photo would fare better.
    except Exception as error:
        return Fault.of(error)
