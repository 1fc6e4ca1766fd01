"""The solution for one crop of the picture, and how it is drawn at full size."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from srh.harmonization.repair import Change, Repair
from srh.imaging.arrays import Array
from srh.imaging.filters import multiply
from srh.imaging.grid import Grid, Window, around
from srh.options import Options
from srh.preprocess.scene import Scene
from srh.render import upsample
from srh.render.grafting import Graft
from srh.render.upsample import Taps


@dataclass(frozen=True, eq=False)
class Solution:
    """The scene and the repair lie on `grid`."""

    grid: Grid
    scene: Scene
    repair: Repair

    @classmethod
    def of(cls, grid: Grid, scene: Scene, repair: Repair, limit: Array | None) -> Solution:
        """`limit` is the caller's full-size mask of what may change. What may not change is not doubted."""
        allowed = True if limit is None else grid.coverage(limit) > 0
        confidence = np.where((scene.opaque | repair.touched) & allowed, repair.confidence, 1)
        return cls(grid, replace(scene, region=scene.region & allowed), replace(repair, confidence=confidence))

    @classmethod
    def idle(cls, grid: Grid, shadow: Array | None = None, subject: Array | None = None) -> Solution:
        """One that changes nothing. It can still say where the shadow and the subject are."""
        nowhere, blank = np.zeros(grid.shape, bool), np.zeros((*grid.shape, 5), np.float32)
        scene = Scene(blank[..., :3], blank[..., :3], nowhere, nowhere, nowhere)
        shadow, subject = (blank[..., 0] if given is None else given for given in (shadow, subject))
        return cls(grid, scene, Repair({}, nowhere, 1 - blank[..., 0], scene.removal.copy, blank.copy, shadow, subject))

    def faded(self, weight: Array) -> Solution:
        return replace(self, repair=self.repair.faded(weight))

    def share(self, weight: Array) -> Solution:
        """Its part in a blend with others. It answers for the region and the confidence where its weight is most."""
        repair, owned = self.repair.faded(weight), weight >= 0.5
        scene = replace(self.scene, region=self.scene.region & owned, grain=None)
        return Solution(self.grid, scene, replace(repair, confidence=np.where(owned, repair.confidence, 1)))

    def with_subject(self, subject: Array) -> Solution:
        return replace(self, repair=replace(self.repair, subject=subject))

    def window_of(self, mask: Array) -> list[Window]:
        """The pixels around a mask on the grid, as a list that is empty if the mask is."""
        return [self.grid.pixels_of(around(mask, 1))] if mask.any() else []

    def taps(self, rows: Array, cols: Array) -> tuple[Taps, Taps]:
        """Where the given rows and columns of the picture lie on the grid."""
        (top, left, _, _), (down, across) = self.grid.window, self.grid.shape
        return upsample.taps(rows - top, self.grid.cell, down), upsample.taps(cols - left, self.grid.cell, across)

    def field(self, options: Options) -> Array:
        """The planes that `upsample.draw` applies, for the four amounts in `options`."""
        repair, field = self.repair, np.zeros((*self.grid.shape, upsample.PLANES), np.float32)
        field[..., upsample.DOUBT], field[..., upsample.TOUCHED] = 1 - repair.confidence, repair.touched
        if repair.restore is not None:
            amount = options.strength * min(max(options.colour, options.texture, options.edge), 1)
            field[..., upsample.RESTORE] = amount * repair.restore
            field[..., upsample.TOUCHED] += repair.restore
        if not repair.touched.any():
            return field
        box, changes = around(repair.touched, 0).slices, self._changes(options)

        def total(part: str) -> Array:
            shape = self.scene.removal.shape if part == "shift" else self.grid.shape
            parts = (np.float32(factor) * np.broadcast_to(getattr(it, part), shape)[box] for factor, it in changes)
            return multiply(np.asarray(sum(parts)), options.strength * repair.touched[box])

        shift = total("shift")
        if self.grid.cell > 1:  # Only the detail within a cell is to be scaled, so the cell's mean is taken off again.
            own, of_photo = total("own_detail"), total("photo_detail")
            shift -= multiply(self.scene.removal[box], own) + multiply(self.scene.photo[box], of_photo)
            field[box][..., upsample.OWN], field[box][..., upsample.PHOTO] = own, of_photo
        field[box][..., upsample.SHIFT : upsample.SHIFT + 3] = shift
        return field

    def graft(self, options: Options, photo: Array) -> Graft | None:
        """What copies lit grain from the full-size `photo`, if any is needed."""
        repair = self.repair
        if repair.offsets is None or self.grid.cell == 1:
            return None
        amount = sum(options.strength * factor * it.lit_detail for factor, it in self._changes(options))
        return Graft(self.grid, photo, self.scene.photo, repair.offsets, amount * repair.touched)

    def _changes(self, options: Options) -> list[tuple[float, Change]]:
        return [part for name, change in self.repair.changes.items() for part in change.at(getattr(options, name))]
