"""Runs GIL-free kernels on every core.

Wherever a cut could change a bit, work is cut into the same pieces whatever the number of threads.
A plain thread pool is used because numba's own is not safe to enter from two threads at once.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import TypeVar

import numba
import numpy as np

Item = TypeVar("Item")
Value = TypeVar("Value")

THREADS: int = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]

# Once it has freed a block this large, glibc keeps the memory of smaller ones. Otherwise every working map is faulted
# in afresh, and threads queue for that.
np.empty(31 * 2**20, np.uint8)


@cache
def _pool(process: int, helpers: int) -> ThreadPoolExecutor:
    """One pool for each process: a forked child does not inherit its parent's threads."""
    return ThreadPoolExecutor(helpers, "srh")


def parallel_map(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    """`map` on every core. The caller does the first item, and any that no helper has begun.

    So it never waits for a helper to wake, and a piece may share out work of its own.
    """
    items = list(items)
    if THREADS == 1 or len(items) < 2:
        yield from map(function, items)
        return
    # A cancelled future stays in the pool's queue while the helpers are busy, so it must not keep its arrays alive.
    calls, pool = [partial(function, item) for item in items], _pool(os.getpid(), THREADS - 1)
    futures = deque(pool.submit(lambda index: calls[index](), index) for index in range(1, len(items)))
    spare = deque(enumerate(futures, 1))
    own: dict[int, Value] = {}
    try:
        yield calls[0]()
        for index in range(1, len(items)):
            while spare and not futures[0].done():
                place, future = spare.popleft()
                if future.cancel():
                    own[place] = calls[place]()
            future = futures.popleft()
            yield own.pop(index) if index in own else future.result()
    finally:
        for future in futures:
            future.cancel()
        calls.clear()


def in_strips(function: Callable[..., object], count: int, *arguments: object, size: int = 64) -> None:
    """Calls `function(start, stop, *arguments)` over 0..count in strips of `size`."""
    for _ in parallel_map(lambda start: function(start, min(start + size, count), *arguments), range(0, count, size)):
        pass
