"""Finds the columns in which a strip of pixels holds anything. GIMP's Python has no NumPy."""

from srh_plugin.mask_edits import ALL_OR_NOTHING

MYPY = False
if MYPY:
    from typing import Iterable, Optional, Tuple

    Span = Optional[Tuple[int, int]]  # the first column, and the one after the last; None if there are none

_TILE_COLS = 128


def of_marks(strip, rows, cols):
    # type: (bytes, int, int) -> Span
    """Where any byte is not zero."""
    marks, stride = strip.translate(ALL_OR_NOTHING), len(strip) // rows
    size, found = stride // cols, []
    for start in range(0, len(marks), stride):
        first = marks.find(b"\xff", start, start + stride)
        if first >= 0:
            found.append(((first - start) // size, (marks.rfind(b"\xff", first, start + stride) - start) // size + 1))
    return joined(found)


def joined(spans):
    # type: (Iterable[Span]) -> Span
    found = [span for span in spans if span]
    return (min(left for left, _ in found), max(right for _, right in found)) if found else None


def in_tiles(span, cols):
    # type: (Span, int) -> Span
    """Widened to GIMP's tiles, and kept among so many columns."""
    if not span or span[1] <= 0 or span[0] >= cols:
        return None
    return max(span[0], 0) // _TILE_COLS * _TILE_COLS, min(-(-span[1] // _TILE_COLS) * _TILE_COLS, cols)
