"""A small least-recently-used cache."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """Unlike `lru_cache`, it takes lists as keys, and frees the oldest value before it computes a new one."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._entries: list[tuple[object, Value]] = []  # the latest first

    def get(self, key: object, compute: Callable[[], Value]) -> Value:
        self._entries.sort(key=lambda entry: entry[0] != key)
        if not self._entries or self._entries[0][0] != key:
            del self._entries[self._size - 1 :]
            self._entries.insert(0, (key, compute()))
        return self._entries[0][1]
