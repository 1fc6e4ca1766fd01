"""The tasks that a client can ask for. Each method that takes a request is a row of the table in wire.py."""

from __future__ import annotations

import threading
import zlib
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import numpy as np

from srh.errors import ModelError, NothingToDoError
from srh.harmonization.detection import Detections
from srh.imaging.arrays import Array
from srh.imaging.grid import Grid
from srh.imaging.progress import Progress
from srh.model import store
from srh.model.predict import Features, feature_cache
from srh.options import Options
from srh.pipeline import Memo, find_shadows, plan_harmonize, plan_removal, sketch
from srh.pipeline.recent import Recent
from srh.render import preview, views
from srh.render.correction import Correction, Window
from srh.render.outlines import Outlines
from srh.result import Result
from srh.worker import landmarks, layers, picks, strokes
from srh.worker.pictures import Pictures
from srh.worker.wire import Request

Answer = tuple[dict[str, Any], Sequence[memoryview]]

_BRUSHES = "source", "mark", "keep", "heal"


class Tasks:
    _action: str
    _pictures: Pictures
    _correction: Correction
    _searches: Recent[Correction]
    _previews: Recent[Result]
    _blocks: dict[str, layers.Block]
    _features: list[Features]
    _memo: Memo

    def __init__(self, fetching: Progress) -> None:
        def find_backbone() -> None:
            with suppress(ModelError):  # the task that needs the backbone tries again, and reports the error
                store.backbone_weights(fetching)
            fetching(1)  # also if the download broke off

        threading.Thread(target=find_backbone, daemon=True).start()
        # The first kernel to run starts numba. That is slow, so it is done while GIMP is still sending pictures.
        Grid.covering(8, 8).reduce(np.full((8, 8, 4), 255, np.uint8))

    def forget(self) -> None:
        """Drops the pictures, and all that was made from them."""
        vars(self).clear()

    def begin(self, request: Request, progress: Progress) -> Answer:
        self.forget()
        return {}, []

    def load(self, request: Request, progress: Progress) -> Answer:
        self._action, self._pictures = request["action"], Pictures.of(request["pictures"])
        self._searches, self._previews = Recent(2), Recent(1)  # the search before the last is for Undo
        self._features, self._memo = [], Memo()
        return {"translucent": self._pictures.translucent}, []

    def sketch(self, request: Request, progress: Progress) -> Answer:
        """Shows a rough result of GIMP's thumbnails while the full-size pictures are still being sent."""
        pictures, options = Pictures.of(request["pictures"]), Options(**request["options"])

        def show(picture: Array) -> None:
            request["show"]([views.plain(picture).data], shape=picture.shape[:2])

        show(pictures.seen)
        progress(0)  # ends here if the full-size pictures have arrived
        if pictures.removal is pictures.seen:
            removal = pictures.seen if request["action"] == "harmonize" else None
            show(sketch(pictures.photo, removal, pictures.selection, options.strength))
        return {}, []

    def find(self, request: Request, progress: Progress) -> Answer:
        if not self._has_choice:
            return {"centres": []}, []
        grid, labels, clear = self._found
        centres = [landmarks.centre(labels == label, grid) for label in range(1, len(clear))]
        fields = {"centres": centres, "clear": np.flatnonzero(clear).tolist(), "cell": int(grid.cell)}
        return {**fields, "shape": labels.shape}, [np.ascontiguousarray(labels).data]

    def outline(self, request: Request, progress: Progress) -> Answer:
        choice, window = picks.choose(self._found, request["strokes"]), Window(*request["window"])
        overlay = self._outlines.draw(choice.taken, request["aimed"], window, request["zoom"], request["density"])
        fields = {"taken": np.flatnonzero(choice.taken).tolist(), "dropped": choice.dropped, "empty": choice.empty}
        return {**fields, "shape": overlay.shape[:2]}, [overlay.data]

    def search(self, request: Request, progress: Progress) -> Answer:
        wanted = Options(**request["options"]), request["strokes"]
        self._correction = self._searches.get(wanted, partial(self._plan, *wanted, progress))
        grid = Grid.covering(*self._pictures.photo.shape[:2])
        region = self._correction.gather(grid, lambda solution: solution.scene.region) > 0
        centre = landmarks.centre(region, grid) if region.any() else None
        return {"places": self._correction.places, "centre": centre}, []

    def preview(self, request: Request, progress: Progress) -> Answer:
        if request["view"] != "before":
            return {}, [self._view(request, progress).data]
        # A removal of another size lies in the wrong place until a search has registered it. The photo stands in.
        unregistered = self._pictures.seen if self._pictures.removal is self._pictures.seen else self._pictures.photo
        picture = self._correction.before() if hasattr(self, "_correction") else unregistered
        reduced = preview.reduce(picture[Window(*request["window"]).slices], request["step"], request["smooth"])
        return {}, [views.plain(reduced).data]

    def render(self, request: Request, progress: Progress) -> Answer:
        correction, options = self._correction, Options(**request["options"])
        self._blocks = blocks = layers.pack(correction, options, progress)
        if not blocks:
            return {"blocks": []}, []
        if request["synthesis"] or request["channels"]:
            result = correction.render(options)
            if request["synthesis"]:
                blocks["synthesis"] = layers.whole(layers.opaque(result.synthesis), blocks["mask"].window)
            if request["channels"]:
                blocks |= layers.of_masks(result)
        if cut_out := correction.alters_alpha:  # no layer on top can do that, so the result is a whole copy
            blocks["result"] = layers.whole(correction.render(options).image)
        elif request["light"]:
            blocks |= layers.of_light(correction, options, blocks["mask"], request["primaries"])
        # A removal that had to be moved or scaled still lies in the wrong place, so a registered copy covers it.
        if self._pictures.differs_from_seen(correction.before()):
            blocks["aligned"] = layers.whole(layers.opaque(correction.before().copy()))
        area, selection = blocks["result"].window, self._pictures.selection
        probes = landmarks.probes(blocks["mask"].draw(area), None if selection is None else selection[area.slices])
        windows = [(name, [int(side) for side in block.window]) for name, block in blocks.items()]
        return {"blocks": windows, "probes": probes, "cut_out": cut_out}, []

    def rows(self, request: Request, progress: Progress) -> Answer:
        window, draw = self._blocks[request["block"]]
        pixels = np.ascontiguousarray(draw(window.strip(request["top"], request["rows"]))).data
        return {"checksum": zlib.crc32(pixels, request["checksum"])}, [pixels]

    def folder(self, request: Request, progress: Progress) -> Answer:
        if request["step"] == "run":
            from srh.worker.folder import FolderTasks

            self._folder = FolderTasks()
        return getattr(self._folder, request["step"])(request, progress)

    def _view(self, request: Request, progress: Progress) -> Array:
        wanted = Options(**request["options"]), Window(*request["window"]), request["step"], request["light"]
        draw = partial(preview.draw, self._correction, *wanted, request["smooth"], progress)
        result = self._previews.get((self._correction, wanted, request["smooth"]), draw)
        return views.OF_RESULT[request["view"]](result)  # one drawing serves every view

    @property
    def _has_choice(self) -> bool:
        """Whether the designer picks among the shadows found. A selection or a channel of marks rules that out."""
        return self._action != "harmonize" and self._pictures.selection is None and self._pictures.mark is None

    @cached_property
    def _found(self) -> Detections:
        with feature_cache(self._features):
            return find_shadows(self._pictures.photo)

    @cached_property
    def _outlines(self) -> Outlines:
        return Outlines(self._found)

    def _plan(self, options: Options, drawn: list[strokes.Stroke], progress: Progress) -> Correction:
        pictures, photo = self._pictures, self._pictures.photo
        choice = picks.choose(self._found, drawn) if self._has_choice and any(map(picks.is_pick, drawn)) else None
        paint = choice.paint if choice else [stroke for stroke in drawn if not picks.is_pick(stroke)]
        marks = {it: strokes.draw(paint, it, photo.shape[:2], getattr(pictures, it)) for it in _BRUSHES}
        source, selection, memo, picked = marks.pop("source"), pictures.selection, self._memo, None
        if choice and choice.is_default and not pictures.translucent:
            picked = np.zeros(photo.shape[:2], bool)  # as without a click, so that the first stroke needs no new search
        elif choice:
            picked = picks.dabs(self._found, choice.clicked, marks["keep"])
            if picked is None and marks["mark"] is None:
                if marks["heal"] is None and not options.whitens:
                    raise NothingToDoError("No shadow is taken in, so click one to remove it.")
                selection, memo = np.zeros(photo.shape[:2], bool), Memo()
        with feature_cache(self._features):
            if self._action == "harmonize":
                return plan_harmonize(
                    photo, pictures.removal, pictures.mask, source, options, progress, memo=memo, **marks
                )
            return plan_removal(photo, selection, source, options, progress, picked=picked, memo=memo, **marks)
