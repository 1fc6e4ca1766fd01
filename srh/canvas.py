"""The full-size arrays of a result, before anything is corrected."""

from __future__ import annotations

import numpy as np

from srh.scene import Array, Progress
from srh.threads import each

_STRIP_PIXELS = 2**18


class Canvas:
    """A copy of the removal, trusted everywhere. Threads fill it whenever they have nothing else to do."""

    def __init__(self, removal: Array) -> None:
        image = self.image = np.empty(removal.shape, removal.dtype)
        confidence = self.confidence = np.empty(image.shape[:2], np.float32)
        self.region = np.zeros(image.shape[:2], bool)
        rows = max(_STRIP_PIXELS // max(removal.shape[1], 1), 1)

        def fill(top: int) -> None:
            image[top : top + rows], confidence[top : top + rows] = removal[top : top + rows], 1

        self._tops = range(0, len(image), rows)
        self._filled = each(fill, self._tops, spare=True)

    def finish(self, progress: Progress) -> None:
        for done, _ in enumerate(self._filled, 1):
            progress(done / len(self._tops))
