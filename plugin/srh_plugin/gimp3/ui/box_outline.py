"""The frame around a place to check."""

from __future__ import annotations

from srh_plugin.document import Window
from srh_plugin.gimp3.ui.toolkit import GdkPixbuf
from srh_plugin.gimp3.ui.viewport import Viewport

_MARGIN = 10  # logical pixels, so that the frame hides nothing of the place
_LINES = (0x000000FF, 2), (0xFFBE50FF, 1)  # RGBA and half the width: amber on black shows on any picture


def draw(window: Window, screen: GdkPixbuf.Pixbuf, viewport: Viewport, density: int) -> None:
    margin = _MARGIN * density
    top, left = (round(at) - margin for at in viewport.on_screen(window.top, window.left))
    bottom, right = (
        round(at) + margin for at in viewport.on_screen(window.top + window.rows, window.left + window.cols)
    )
    sides = (
        (top, left, top, right),
        (bottom, left, bottom, right),
        (top, left, bottom, left),
        (top, right, bottom, right),
    )
    for colour, half in _LINES:
        for side in sides:
            row, col = (max(at - half * density, 0) for at in side[:2])
            last_row, last_col = (min(at + half * density, size) for at, size in zip(side[2:], viewport.size))
            if row < last_row and col < last_col:
                screen.new_subpixbuf(col, row, last_col - col, last_row - row).fill(colour)
