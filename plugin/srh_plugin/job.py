"""One use of a menu entry: read the document, search, preview as often as wanted, add the layers."""

import time
from collections import namedtuple
from contextlib import closing

from srh_plugin import messages, outputs, runs, selections, verdicts
from srh_plugin.connection import Connection
from srh_plugin.document import Window
from srh_plugin.failure import Failure, NothingToDo
from srh_plugin.options import ADD_CHANNELS, ADD_SYNTHESIS, AS_LIGHT, MAX_PIXELS, OPTIONS, SEARCHED
from srh_plugin.overlay import Piece
from srh_plugin.reading import Reading
from srh_plugin.verdicts import Place

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Sequence, Tuple

    from srh_plugin.actions import Action
    from srh_plugin.connection import Progress, Reply
    from srh_plugin.document import Document, NewChannel, NewLayer, Picture
    from srh_plugin.reading import Inputs
    from srh_plugin.strokes import Stroke

    Values = Dict[str, Any]  # by option name; what is missing has its default

READING_SHARE = 0.45  # of a whole run

_READ_AT_ONCE = 2 * 10**6  # pixels; reading more would keep the dialog waiting
_HEARTBEAT = 0.1  # seconds

# Like a preview, but its `step` need not be whole.
Sketch = namedtuple("Sketch", "window step rows cols rgba")


def share(progress, start, stop):
    # type: (Progress, float, float) -> Progress
    """The progress of a step that takes the whole from `start` to `stop`."""
    return lambda fraction: progress(start + fraction * (stop - start))


def heartbeat(show):
    # type: (Progress) -> Progress
    """Limits the rate of progress reports, since each costs a call to GIMP."""
    shown = [0.0]

    def progress(fraction):
        # type: (float) -> None
        if abs(time.time() - shown[0]) >= _HEARTBEAT:  # the clock may be set back
            shown[0] = time.time()
            show(fraction)

    return progress


class Job(object):
    """Takes or starts an engine at once, so that a new one loads while the layers are read. Use it in a `with` block.

    Each step calls `progress(fraction)` many times a second, and is skipped if its work is already done. An
    exception raised in `progress` interrupts the step, which can be asked for again.
    """

    def __init__(self, action, document, start=None):
        # type: (Action, Document, Optional[Callable[..., Any]]) -> None
        """`start(arguments, **popen_keywords)` starts a Python that has the engine; by default the installed one."""
        pixels = document.canvas.rows * document.canvas.cols
        if pixels > MAX_PIXELS:
            raise Failure(messages.TOO_LARGE.format(megapixels=pixels / 1e6, limit=MAX_PIXELS // 10**6))
        self._action, self._document = action, document
        self._engine = Connection(start, document.gimp_pid)
        self.places = []  # type: List[Place]  # to check in what was last searched, the worst first
        self.centre = None  # type: Optional[Tuple[int, int]]  # the (row, col) deepest inside that search's shadow
        self._loaded = None  # type: Optional[Inputs]
        self._anchor, self._light_anchor, self._translucent = 0, 0, False
        self._replaced, self._covered = [], []  # type: List[int], List[int]
        self._selection = None  # type: Optional[bytes]  # as it is stored with the result
        self._searching = None  # type: Optional[Values]
        self._searched = None  # type: Optional[Values]
        self._sketched = None  # type: Optional[int]  # the ticket of the thumbnails' task
        self._reduced = None  # type: Optional[Inputs]  # the inputs of which only thumbnails have been sent
        self._before = None  # type: Optional[Sketch]

    def __enter__(self):
        # type: () -> Job
        return self

    def __exit__(self, *exception):
        # type: (*object) -> None
        self._engine.close()

    def doing(self, usually):
        # type: (str) -> str
        """The text for a progress bar. It names a download or a compilation, since those can take a minute."""
        if self._engine.fetched < 1:
            return messages.FETCHING.format(percent=int(100 * self._engine.fetched))
        return messages.TUNING if self._engine.tuning else usually

    def run(self, inputs, values, progress, strokes=()):
        # type: (Inputs, Values, Progress, Sequence[Stroke]) -> List[int]
        """Does whatever is left to do. Returns the new layers: the result, the confidence, and then any others."""
        self.load(inputs, share(progress, 0, READING_SHARE))
        self.search(values, share(progress, READING_SHARE, 0.75), strokes)
        layers, channels = self._render(inputs, values, strokes, share(progress, 0.75, 0.85))
        anchor = self._anchor if layers[0].mode == runs.NORMAL else self._light_anchor
        hide = self._replaced + ([] if layers[0].record else self._covered)  # only a cut-out's copy has no record
        added = self._document.add_layers(anchor, layers, hide, share(progress, 0.85, 1), channels)
        return added[:1] + added[:0:-1]

    def prefetch(self, inputs, values, strokes=()):
        # type: (Inputs, Values, Sequence[Stroke]) -> None
        """Starts work while the dialog is being built: a search of a small picture, or a sketch of a large one."""
        canvas = self._document.canvas
        if not self._engine.is_ready:
            return
        try:
            if canvas.rows * canvas.cols <= _READ_AT_ONCE:
                self.load(inputs, lambda _: None)
                before = self.preview("before", canvas, 1, values, lambda _: None)  # later it would have to queue
                self._before = Sketch(canvas, 1, canvas.rows, canvas.cols, before)
                self._engine.send("search", ahead=True, **_search_for(values, strokes))
            elif not strokes:
                self._send_reduced(inputs, values)
        except Failure:
            pass  # the dialog repeats the step, and shows the fault

    def load(self, inputs, progress):
        # type: (Inputs, Progress) -> None
        if inputs == self._loaded:
            return
        self._loaded = self._searching = self._searched = self._before = None
        reading = Reading(self._action, self._document, inputs)
        if inputs != self._reduced:  # or its sketch would be abandoned
            self._begin()
        self._reduced = None
        self._send(reading, progress)
        if self._translucent:
            wider = Reading(self._action, self._document, inputs, translucent=True)
            if wider.anchor != reading.anchor:
                reading = wider
                self._begin()
                self._send(reading, lambda _: progress(1))
        self._loaded, self._replaced, self._covered = inputs, reading.replaced, reading.covered
        self._anchor, self._light_anchor = reading.anchor, reading.light_anchor

    def forget(self):
        # type: () -> None
        """The document has been edited, so the next `load` must read it again."""
        self._loaded = None

    def search(self, values, progress, strokes=()):
        # type: (Values, Progress, Sequence[Stroke]) -> None
        wanted = _search_for(values, strokes)
        if wanted == self._searched:
            return
        if wanted != self._searching:
            self._engine.send("search", **wanted)
            self._searching, self._searched = wanted, None
        try:
            fields = self._engine.wait(progress)[0]
        except Failure:
            self._searching = None
            raise
        self._searching, self._searched, self._sketched = None, wanted, None
        self.places = [Place(Window(*window), tuple(worst)) for window, worst in fields["places"]]
        self.centre = fields["centre"] and (fields["centre"][0], fields["centre"][1])

    def preview(self, view, window, step, values, progress, smooth=False):
        # type: (str, Window, int, Values, Progress, bool) -> bytes
        """8-bit RGBA of every `step`-th pixel of `window`. The view "before" needs no search.

        The others are "after", "region", "subject" and "confidence". With `smooth`, pixels are averaged instead of
        skipped, which is slower.
        """
        self._searching = None
        light, options = bool(values.get(AS_LIGHT.name)), _for_engine(values)
        self._engine.send("preview", view=view, window=window, step=step, smooth=smooth, options=options, light=light)
        return self._engine.wait(progress)[1][0]

    def take_sketch(self):
        # type: () -> Optional[Sketch]
        """The sketch from `prefetch` that has arrived since the last call."""
        reply = self._sketched and self._engine.take_sketch(self._sketched)
        before, self._before = self._before, None
        if not reply:
            return before
        canvas, (rows, cols) = self._document.canvas, reply[0]["shape"]
        return Sketch(canvas, float(canvas.cols) / cols, rows, cols, reply[1][0])

    def find(self, progress):
        # type: (Progress) -> Reply
        """The shadows of a picture with no selection, as srh/worker/wire.py describes them."""
        self._searching = None
        self._engine.send("find")
        return self._engine.wait(progress)

    def outline(self, strokes, aimed, window, zoom, density, progress):
        # type: (Sequence[Stroke], int, Window, float, int, Progress) -> Reply
        """Which of the shadows found the strokes choose, and an overlay with their outlines."""
        self._searching = None
        self._engine.send("outline", strokes=strokes, aimed=aimed, window=window, zoom=zoom, density=density)
        return self._engine.wait(progress)

    def _begin(self):
        # type: () -> None
        self._sketched = None
        self._engine.send("begin")

    def _send(self, reading, progress):
        # type: (Reading, Progress) -> None
        count, self._selection = len(reading.readers), None
        for index, (role, read) in enumerate(reading.readers):
            picture = read()
            if picture is not None:
                picture = selections.Recorder(picture) if role == "mask" else picture
                with closing(picture):
                    self._send_picture(role, picture, share(progress, float(index) / count, (index + 1.0) / count))
                if isinstance(picture, selections.Recorder):
                    self._selection = picture.to_bytes()
        self._engine.send("load", action=self._action.name)
        self._translucent = self._engine.wait(lambda _: progress(1))[0]["translucent"]

    def _send_reduced(self, inputs, values):
        # type: (Inputs, Values) -> None
        pictures = Reading(self._action, self._document, inputs).reduced()
        for role, picture in pictures:
            self._send_picture(role, picture, lambda _: None)
        if pictures:
            ticket = self._engine.send("sketch", action=self._action.name, options=_for_engine(values))
            self._reduced, self._sketched = inputs, ticket

    def _send_picture(self, role, picture, progress):
        # type: (str, Picture, Progress) -> None
        window = picture.window
        self._engine.send("picture", role=role, window=window, format=picture.format)
        self._engine.wait(lambda _: progress(0))
        for top, rows in picture.strips():
            pixels = picture.read(top, rows)
            self._engine.send("strip", [pixels], rows=rows, left=pixels.left if isinstance(pixels, Piece) else None)
            progress(float(top) / window.rows)

    def _render(self, inputs, values, strokes, progress):
        # type: (Inputs, Values, Sequence[Stroke], Progress) -> Tuple[List[NewLayer], List[NewChannel]]
        synthesis, channels, light = (bool(values.get(it.name)) for it in (ADD_SYNTHESIS, ADD_CHANNELS, AS_LIGHT))
        extras = {"synthesis": synthesis, "channels": channels, "light": light}  # type: Values
        self._engine.send("render", options=_for_engine(values), primaries=self._document.primaries, **extras)
        fields = self._engine.wait(progress)[0]
        if not fields["blocks"]:
            raise NothingToDo(messages.NOTHING_CHANGED)
        action, document, labels = self._action, self._document, self._document.labels()
        blocks = outputs.blocks_of(self._engine, fields["blocks"], document.format)
        items = {role: labels[item] for role, item in inputs._asdict().items() if item in labels}
        window = blocks[runs.RESULT].window
        light = light and not fields["cut_out"]
        run = runs.Run(action.name, runs.RESULT, items, strokes, document.canvas, window, fields["probes"], light)
        parasites = {verdicts.PARASITE: verdicts.to_bytes(self.places), selections.PARASITE: self._selection}
        stored = {name: content for name, content in parasites.items() if content}
        layers = outputs.layers_of(blocks, run, action.layer_name, self._translucent, stored)
        if fields["cut_out"]:  # It stands alone, so later runs treat it as they do any layer of the designer's.
            layers[0] = layers[0]._replace(mask=None, clipped=False, record=None)
        return layers, outputs.channels_of(blocks, run)


def _search_for(values, strokes):
    # type: (Values, Sequence[Stroke]) -> Values
    options = {option.name: values.get(option.name, option.default) for option in SEARCHED}
    return {"options": options, "strokes": tuple(strokes)}


def _for_engine(values):
    # type: (Values) -> Values
    return {option.name: values[option.name] for option in OPTIONS if option.name in values}
