"""A finished search, from which any part of the result can be drawn at any strength without searching again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from srh.imaging.arrays import Array
from srh.imaging.grid import Cells, Grid, Window
from srh.imaging.progress import Progress, part
from srh.imaging.threads import in_strips
from srh.options import Options
from srh.preprocess.originals import Originals
from srh.render import retouching, upsample
from srh.render.canvas import Canvas
from srh.render.extras import Extras
from srh.render.solution import Solution
from srh.render.verdict import Place, doubtful_places
from srh.render.views import SHOWN_BELOW
from srh.result import Result

__all__ = ["Correction", "Window"]

_COPYING = 0.3  # the share of the time to draw that goes into copying the removal
_STRIP_ROWS = 128


@dataclass(frozen=True, eq=False)
class Correction:
    """The caller's pictures, a solution for each crop of them, and the retouches that are painted over those."""

    originals: Originals
    solutions: tuple[Solution, ...] = ()
    retouches: tuple[retouching.Retouch, ...] = ()
    unfinished: tuple[Window, ...] = ()  # where a finish or a cut-out's shadow was left undone
    alters_alpha: bool = False

    def each(self, function: Callable[[Solution], Solution]) -> Correction:
        """A copy with `function` applied to every solution."""
        return replace(self, solutions=tuple(map(function, self.solutions)))

    def gather(self, grid: Grid, map_of: Callable[[Solution], Array]) -> Array:
        """(rows, cols) on `grid`: the maximum over the solutions of a map that each has on its own grid."""
        maps = (solution.grid.carried(map_of(solution), grid) for solution in self.solutions)
        return reduce(np.maximum, maps, np.zeros(grid.shape, np.float32))

    @cached_property
    def bounds(self) -> Window:
        """A window that holds the whole region."""
        windows = [retouch.window for retouch in self.retouches]
        for solution in self.solutions:
            restore = solution.repair.restore
            if restore is not None and (restore[[0, -1]].any() or restore[:, [0, -1]].any()):
                return self.whole  # Beyond its grid, a solution's border holds.
            windows += solution.window_of(
                solution.repair.touched if restore is None else solution.repair.touched | (restore > 0)
            )
        return reduce(Window.joined, windows or [Window(0, 0, 1, 1)])

    @cached_property
    def judged_bounds(self) -> Window:
        """A window that also holds the doubt that shows outside the region."""
        doubted = (window for it in self.solutions for window in it.window_of(it.repair.confidence < SHOWN_BELOW))
        return reduce(Window.joined, doubted, self.bounds)

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """Where to check the result, the worst first. The amounts do not move them."""
        unfinished = (Place.whole(window) for window in self.unfinished)
        return *unfinished, *doubtful_places((it.grid, it.repair.confidence) for it in self.solutions)

    def before(self, window: Window | None = None, step: int = 1) -> Array:
        """The removal, cut as `render` cuts the result."""
        return self._for_caller(self._cut(self.originals.removal, window, step))

    def render(
        self, options: Options, window: Window | None = None, step: int = 1, progress: Progress | None = None
    ) -> Result:
        """The result at every `step`-th pixel of `window`. Of the options, only the four amounts count."""
        canvas = self.painter(options)(window, step, progress)
        image = self._for_caller(canvas.image)
        extras = Extras(image, canvas.region, self.solutions, *self._pixels(window, step))
        places = tuple(place.window for place in self.places)
        return Result(
            image, canvas.confidence, canvas.region, extras.synthesis, extras.correction_map, extras.probability, places
        )

    def reduced(self, grid: Grid, options: Options) -> Cells:
        """The result on a grid. It is drawn in strips, and so never held whole."""
        cells, paint = grid.reduce(self.originals.removal), self.painter(options)

        def reduce_strip(start: int, stop: int) -> None:
            strip = paint(grid.pixels_of(Window(start, 0, stop - start, grid.shape[1])))
            if strip.region.any():
                means, centres, _ = Grid(Window(0, 0, *strip.region.shape), grid.cell).reduce(strip.image)
                cells.means[start:stop], cells.centres[start:stop] = means, centres

        in_strips(reduce_strip, grid.shape[0], size=max(_STRIP_ROWS // grid.cell, 1))
        return cells

    def painter(self, options: Options) -> Callable[..., Canvas]:
        """For many windows at the same amounts. It takes the other arguments of `render`."""
        amounts = replace(options, strength=1.0) if self.retouches else options  # They are faded with the rest.
        layers = [(it, it.field(amounts), it.graft(amounts, self.originals.photo)) for it in self.solutions]

        def paint(window: Window | None, step: int = 1, progress: Progress | None = None) -> Canvas:
            photo, removal = (self._cut(it, window, step) for it in (self.originals.photo, self.originals.removal))
            canvas, limit = Canvas.of(removal, part(progress, 0, _COPYING)), self._limit(window, step)
            (rows, cols), drawing = self._pixels(window, step), part(progress, _COPYING, 1)
            for index, (solution, field, graft) in enumerate(layers):
                report = part(drawing, index / len(layers), (index + 1) / len(layers))
                upsample.draw(field, *solution.taps(rows, cols), (photo, removal), limit, canvas, report)
                if graft:
                    graft.draw(canvas.image, rows, cols, limit)
            if self.retouches:
                self.retouch(canvas, amounts, window, step)
                retouching.fade(canvas, removal, options.strength)
            drawing(1)
            return canvas

        return paint

    def retouch(self, canvas: Canvas, options: Options, window: Window | None, step: int) -> None:
        """Paints the retouches on a canvas that is cut as `render` cuts."""
        view = (window or self.whole).widened(0, self.originals.photo.shape)
        for retouch in self.retouches:
            retouching.apply(retouch, options, canvas, view, step, self._limit(window, step))

    @property
    def whole(self) -> Window:
        return Window(0, 0, *self.originals.photo.shape[:2])

    def _cut(self, array: Array, window: Window | None, step: int) -> Array:
        return array[(window or self.whole).slices][::step, ::step]

    def _pixels(self, window: Window | None, step: int) -> tuple[Array, Array]:
        """The numbers of the rows and of the columns that `_cut` takes."""
        (down, across), (rows, cols) = (window or self.whole).slices, self.originals.photo.shape[:2]
        return np.arange(rows)[down][::step], np.arange(cols)[across][::step]

    def _limit(self, window: Window | None, step: int) -> Array | None:
        return None if self.originals.limit is None else self._cut(self.originals.limit, window, step)

    def _for_caller(self, picture: Array) -> Array:
        return picture[..., 0] if self.originals.flat else picture
