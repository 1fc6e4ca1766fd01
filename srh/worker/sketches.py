"""What the preview shows while a search goes on, or before the full-size pixels have arrived."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from srh.options import Options
from srh.pipeline.sketching import Sketched, foreseen
from srh.render.correction import Correction

Show = Callable[[Correction], None]


class _Basis(NamedTuple):
    options: Options
    finished: Correction
    sketch: Callable[[], Correction]


class Sketches:
    """A stroke is sketched on the last search that finished, so what it does not touch keeps its polish."""

    def __init__(self) -> None:
        self._basis: _Basis | None = None
        self._latest: Callable[[], Correction] | None = None

    def taker(self, options: Options, show: Show | None, from_nothing: bool) -> Sketched:
        """For one search. Unless `from_nothing`, it shows only what changes an earlier one."""
        self._latest = None

        def take(make: Callable[[], Correction]) -> None:
            self._latest = sketch = cache(make)
            if show and self._basis and self._basis.options == options:
                show(foreseen(self._basis.finished, self._basis.sketch(), sketch()))
            elif show and from_nothing and not self._basis:
                show(sketch())

        return take

    def settle(self, options: Options, finished: Correction) -> None:
        """The latest search has come to this."""
        self._basis = _Basis(options, finished, self._latest) if self._latest else None
