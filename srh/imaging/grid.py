"""The working grid: a window of the image, averaged over square cells."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.compiling import kernel
from srh.imaging.pixels import for_kernel, white
from srh.imaging.points import at, nearest_in
from srh.imaging.threads import in_strips

WORKING_PIXELS = 500_000

_STRIP_PIXELS = 2**18
_UNSEEN = 1e-6  # alpha


class Window(NamedTuple):
    """A rectangle of pixels."""

    top: int
    left: int
    rows: int
    cols: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.top + self.rows), slice(self.left, self.left + self.cols)

    @property
    def side(self) -> float:
        """The side of a square of the same area."""
        return math.sqrt(self.rows * self.cols)

    def strip(self, first: int, most: int) -> Window:
        """At most `most` of its rows, from row `first` of the window on."""
        return self._replace(top=self.top + first, rows=min(most, self.rows - first))

    def seen_from(self, outer: Window) -> Window:
        """The same pixels, counted from the corner of `outer`."""
        return self._replace(top=self.top - outer.top, left=self.left - outer.left)

    def placed_in(self, outer: Window) -> Window:
        """The inverse of `seen_from`."""
        return self._replace(top=self.top + outer.top, left=self.left + outer.left)

    def widened(self, margin: int, shape: tuple[int, ...]) -> Window:
        """With `margin` more on each side, but kept inside an array of that shape."""
        top, left = max(self.top - margin, 0), max(self.left - margin, 0)
        bottom, right = (min(piece.stop + margin, side) for piece, side in zip(self.slices, shape, strict=False))
        return Window(top, left, bottom - top, right - left)

    def split(self, axis: int, place: int) -> tuple[Window, Window]:
        """The parts before a row (axis 0) or a column (axis 1), and from it on."""
        start, size = self._fields[axis::2]
        rest = {start: place, size: self[axis] + self[2 + axis] - place}
        return self._replace(**{size: place - self[axis]}), self._replace(**rest)

    def joined(self, other: Window) -> Window:
        """The smallest window that holds both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        bottom, right = (max(own.stop, its.stop) for own, its in zip(self.slices, other.slices, strict=True))
        return Window(top, left, bottom - top, right - left)


def around(mask: Array, margin: int) -> Window:
    """The bounding box of a mask that is not empty, widened by `margin` but kept inside the array."""
    left, top, cols, rows = cv2.boundingRect(mask.view(np.uint8))
    return Window(top, left, rows, cols).widened(margin, mask.shape)


class Cells(NamedTuple):
    """A picture on a grid, as float32 with white at 1."""

    means: Array  # (rows, cols, 3)
    centres: Array  # the pixel in the middle of each cell: no average hides its grain
    alpha: Array  # (rows, cols)


@dataclass(frozen=True)
class Grid:
    """`window` in cells of `cell` × `cell` pixels. The last row and column of cells may be partly filled."""

    window: Window
    cell: int

    @classmethod
    def covering(cls, rows: int, cols: int) -> Grid:
        cell = min(round(math.sqrt(rows * cols / WORKING_PIXELS)), min(rows, cols) // 8)
        return cls(Window(0, 0, rows, cols), max(cell, 1))

    @property
    def shape(self) -> tuple[int, int]:
        return -(-self.window.rows // self.cell), -(-self.window.cols // self.cell)

    def part(self, cells: Window) -> Grid:
        return Grid(self.pixels_of(cells), self.cell)

    def pixels_of(self, cells: Window) -> Window:
        top, left = cells.top * self.cell, cells.left * self.cell
        rows = min(cells.rows * self.cell, self.window.rows - top)
        cols = min(cells.cols * self.cell, self.window.cols - left)
        return Window(self.window.top + top, self.window.left + left, rows, cols)

    def reduce(self, picture: Array) -> Cells:
        """Averages a (rows, cols, 1 to 4) picture of any dtype over the cells.

        Transparent cells are filled by mirroring their surroundings, as if the picture ended there.
        """
        inside, cell, scale = picture[self.window.slices], self.cell, np.float32(1 / white(picture))
        means, alpha = np.empty((*self.shape, 3), np.float32), np.empty(self.shape, np.float32)
        centres = means if cell == 1 else np.empty_like(means)

        def average(start: int, stop: int) -> None:
            pixels = for_kernel(inside[start * cell : stop * cell])
            _average(pixels, cell, scale, means[start:stop], centres[start:stop], alpha[start:stop])

        in_strips(average, len(means), size=max(_STRIP_PIXELS // (cell * self.window.cols), 1))
        if alpha.min() > _UNSEEN:
            return Cells(means, centres, alpha)
        seen = alpha > _UNSEEN
        means = _mirrored(means, seen)
        return Cells(means, np.where(seen[..., None], centres, means), alpha)

    def carried(self, values: Array, other: Grid) -> Array:
        """Resamples a (rows, cols) map from this grid to `other`, by nearest neighbour. It is 0 beyond this grid."""
        rows, cols = (
            (np.arange(count) * other.cell + other.cell // 2 + start - own).clip(None, start + size - 1 - own)
            // self.cell
            for count, start, size, own in zip(other.shape, other.window, other.window[2:], self.window, strict=False)
        )
        padded = np.pad(values, 1)
        return padded[np.ix_((rows + 1).clip(0, len(padded) - 1), (cols + 1).clip(0, padded.shape[1] - 1))]

    def coverage(self, mask: Array) -> Array:
        """(rows, cols) float32: the share of each cell that a mask selects."""
        return self.reduce(mask[..., None]).means[..., 0].clip(0, 1)


def _mirrored(values: Array, seen: Array) -> Array:
    if not seen.any():
        return np.zeros_like(values)
    hidden = np.argwhere(~seen)
    nearest = nearest_in(seen)(hidden)
    opposite = 2 * nearest - hidden
    values[~seen] = at(values, np.where(at(seen, opposite)[:, None], opposite, nearest))
    return values


@kernel
def _average(pixels: Array, cell: int, scale: np.float32, means: Array, centres: Array, alpha: Array) -> None:
    """A partly filled cell repeats its last pixels."""
    rows, cols, channels = pixels.shape
    translucent, last, spread = channels % 2 == 0, channels - 1, int(channels > 2)
    lines, sums, share = pixels.reshape(rows, -1), np.empty(cols * channels, np.float32), scale / np.float32(cell**2)
    for down in range(len(means)):
        sums[:] = 0
        for row in range(down * cell, (down + 1) * cell):
            line = lines[min(row, rows - 1)]
            for index in range(len(sums)):
                sums[index] += np.float32(line[index])
        for across in range(means.shape[1]):
            red = green = blue = cover = np.float32(0)
            for col in range(across * cell, (across + 1) * cell):
                start = min(col, cols - 1) * channels
                red, green = red + sums[np.uint64(start)], green + sums[np.uint64(start + spread)]
                blue, cover = blue + sums[np.uint64(start + 2 * spread)], cover + sums[np.uint64(start + last)]
            opacity, factor = min(max(float(cover * share), 0.0), 1.0) if translucent else 1.0, share
            if opacity < 1 - _UNSEEN:
                red = green = blue = np.float32(0)
                factor = np.float32(share * scale / max(opacity, _UNSEEN))
                for row in range(down * cell, (down + 1) * cell):
                    for col in range(across * cell, (across + 1) * cell):
                        pixel = pixels[min(row, rows - 1), min(col, cols - 1)]
                        weight = np.float32(pixel[last])
                        red, green = red + weight * np.float32(pixel[0]), green + weight * np.float32(pixel[spread])
                        blue += weight * np.float32(pixel[2 * spread])
            alpha[down, across] = opacity
            row, col = down * cell + cell // 2, across * cell + cell // 2
            shown = row < rows and col < cols and (not translucent or pixels[row, col, last] > 0)
            for channel, total in enumerate((red, green, blue)):
                centre = scale * np.float32(pixels[row, col, channel * spread]) if shown else total * factor
                centres[down, across, channel], means[down, across, channel] = centre, total * factor
