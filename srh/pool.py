"""A pool of threads in which whoever waits for a task works too.

So tasks may share out tasks of their own, and a run uses exactly as many threads as it is given. A task may wait only
for tasks that it started; otherwise it could wait for one that its own thread has put aside.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from typing import Any


class Task:
    def __init__(self, work: Callable[[], Any], spare: bool) -> None:
        self._work, self.spare = work, spare
        self.done = False
        self.value: Any = None
        self.error: BaseException | None = None

    def cancel(self) -> None:
        """Lets go of the work, unless it has begun."""
        self._work = lambda: None

    def run(self) -> None:
        try:
            self.value = self._work()
        except BaseException as error:
            self.error = error
            if not isinstance(error, Exception):  # Ctrl-C is meant for this thread, whoever's task it was running
                raise
        finally:
            self.done = True


class Pool:
    def __init__(self, threads: int) -> None:
        """The caller counts as one of the `threads`."""
        self._changed = threading.Condition()
        self._urgent: dict[Task, None] = {}  # both hold unclaimed tasks, oldest first
        self._spare: dict[Task, None] = {}
        for _ in range(threads - 1):
            threading.Thread(target=self._serve, name="srh", daemon=True).start()

    def start(self, works: Iterable[Callable[[], Any]], spare: bool) -> list[Task]:
        """`spare` tasks are run only by a thread that has nothing else to do."""
        tasks = [Task(work, spare) for work in works]
        with self._changed:
            (self._spare if spare else self._urgent).update(dict.fromkeys(tasks))
            self._changed.notify(len(tasks))
        return tasks

    def result(self, task: Task) -> Any:
        while other := self._claim(task):
            self._run(other)
        if task.error is not None:
            raise task.error
        return task.value

    def _serve(self) -> None:
        while True:
            if task := self._claim(None):
                self._run(task)
            del task  # its result may be large

    def _claim(self, wanted: Task | None) -> Task | None:
        """The next task for a thread that waits for `wanted`; None once that is done."""
        with self._changed:
            while wanted is None or not wanted.done:
                if task := self._choose(wanted):
                    del (self._spare if task.spare else self._urgent)[task]
                    return task
                self._changed.wait()
        return None

    def _choose(self, wanted: Task | None) -> Task | None:
        if wanted in self._urgent or wanted in self._spare:
            return wanted
        if self._urgent:  # the newest is likeliest to be a piece of the wanted one; the oldest, to be a large one
            return next(reversed(self._urgent) if wanted else iter(self._urgent))
        if wanted is None or wanted.spare:  # a thread in a hurry must not get caught up in spare work
            return next(reversed(self._spare), None)  # what was begun last is needed first
        return None

    def _run(self, task: Task) -> None:
        try:
            task.run()
        finally:
            with self._changed:
                self._changed.notify_all()
