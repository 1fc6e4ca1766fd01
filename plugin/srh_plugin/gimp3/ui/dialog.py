"""The dialog of both actions, and the loop that keeps its preview in step with its controls."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from srh_plugin.actions import HARMONIZE
from srh_plugin.failure import EngineBroken, NothingToDo, explain
from srh_plugin.gimp3.host import settings
from srh_plugin.gimp3.host.bindings import GLib
from srh_plugin.gimp3.host.run_state import RunState
from srh_plugin.gimp3.ui import toolkit, window_size
from srh_plugin.gimp3.ui.controls import Controls
from srh_plugin.gimp3.ui.discard import confirm_discard
from srh_plugin.gimp3.ui.fetcher import Fetcher
from srh_plugin.gimp3.ui.frames import Frame
from srh_plugin.gimp3.ui.preview import SPLIT, Preview
from srh_plugin.gimp3.ui.shadows import Shadows
from srh_plugin.gimp3.ui.standard import StandardDialog
from srh_plugin.gimp3.ui.toolkit import Gtk
from srh_plugin.gimp3.ui.verdict import Verdict
from srh_plugin.job import READING_SHARE, Job
from srh_plugin.options import FINISH, SEARCHED
from srh_plugin.reading import Inputs
from srh_plugin.strokes import HEAL
from srh_plugin.translation import _

_SIZE_NAME = "dialog"


class _SupersededError(Exception):
    """The dialog has closed, or what is being computed is no longer wanted."""


class Dialog:
    """Signal handlers only note that something changed. `_update` alone talks to the engine."""

    def __init__(self, job: Job, state: RunState, show_in_status_bar: Callable[[float], None]) -> None:
        self._show_in_status_bar = show_in_status_bar
        self._job, self._state, self._document, self._config = job, state, state.document, state.config
        self._stale = self._updating = self._closed = False
        self._accepted = self._was_away = False
        self._look_for_edits = True
        self._digest: object = None
        self._shown: object = None  # the inputs whose picture is on the screen
        self._failed: object = None  # the search that last failed, which panning must not repeat
        self._found: object = None  # the inputs whose shadows are on offer
        self._outlined: object = None  # what the outlines on the screen were drawn for
        self._nothing_taken = self._has_sketch = False
        self._broken: EngineBroken | None = None

        standard = StandardDialog(self._config, state.action.title)
        self._verdict = Verdict()
        self._window, self._controls = standard.window, Controls(state, standard, self._verdict)
        self._preview = Preview(state, standard.keys, self._update_soon)
        self._pixels = Fetcher(job, self._preview.canvas)
        self._verdict.look_at = self._preview.canvas.show_place
        standard.hold(toolkit.box(self._preview, self._controls, spacing=16))
        window_size.restore(self._window, _SIZE_NAME)
        self._preview.canvas.grab_focus()
        self._window.connect("response", self._on_response)
        self._window.connect("delete-event", lambda *_: True)  # Esc or the close button: only the response counts
        self._window.connect("notify::is-active", self._on_focus)
        self._watch = self._config.connect("notify", lambda *_: self._update_soon())
        state.connect("notify", lambda *_: self._update_soon())

    def run(self) -> bool:
        """Whether OK was pressed. The choices are left in the state, and the work done so far in the job."""
        self._update_soon()
        accepted = self._window.run()
        self._closed = True
        self._config.disconnect(self._watch)
        try:
            if accepted or self._broken:
                self._state.save_draft()
            if accepted and (self._was_away or self._look_for_edits):
                self._notice_edits()
            self._apply_choice_of_selection()
        finally:
            self._window.destroy()
            toolkit.handle_events()
        if self._broken:
            raise self._broken
        return accepted

    def _on_response(self, window: Gtk.Dialog, response: int) -> None:
        cancelled = response in (Gtk.ResponseType.CANCEL, Gtk.ResponseType.DELETE_EVENT)
        must_ask = cancelled and self._state.has_new_strokes and not (self._closed or self._broken)
        if must_ask and not confirm_discard(window):
            window.stop_emission_by_name("response")
        elif cancelled or response == Gtk.ResponseType.OK:
            self._closed, self._accepted = True, not cancelled
            window_size.remember(window, _SIZE_NAME)
            window.hide()

    def _on_focus(self, window: Gtk.Dialog, _property: object) -> None:
        if not window.is_active():
            self._was_away = self._was_away or not self._closed
        elif self._was_away:
            self._was_away, self._look_for_edits = False, True
            self._update_soon()

    def _update_soon(self) -> None:
        self._stale = True
        if not self._updating:
            self._updating = True
            GLib.idle_add(self._update)

    def _update(self) -> None:
        while self._stale and not self._closed:
            self._stale = False
            try:
                self._refresh()
            except _SupersededError:
                self._stale = True
            except EngineBroken as error:
                self._broken = error
                self._window.response(Gtk.ResponseType.CANCEL)
            except Exception as error:
                # One more round replaces the outdated result with the unchanged picture.
                self._stale = self._stale or self._failed != self._search_wanted()
                self._failed = self._search_wanted()
                self._verdict.offer(None)
                self._preview.show_problem(explain(error), calmly=isinstance(error, NothingToDo))
                self._window.set_response_sensitive(Gtk.ResponseType.OK, False)
        self._updating = False

    def _refresh(self) -> None:
        if self._look_for_edits:
            self._look_for_edits = False
            self._notice_edits()
        self._apply_choice_of_selection()
        self._controls.show_choice_of_layer()
        inputs, wanted = self._state.inputs(), self._search_wanted()
        if wanted == self._failed:
            if self._shown == inputs:
                self._outline()
                self._draw_unchanged()
            return
        self._failed = None
        if self._found != inputs:  # the engine is about to drop the pictures that they were found in
            self._found = self._outlined = self._preview.brushes.picker.shadows = None
            self._nothing_taken = False
            self._preview.canvas.show_outlines(None)
        self._window.set_response_sensitive(Gtk.ResponseType.OK, self._has_work())
        self._has_sketch = False
        if self._shown != inputs:
            self._pixels.forget()
        self._job.load(inputs, partial(self._on_reading, inputs))
        self._show_sketch()
        if self._shown != inputs and not self._has_sketch:
            self._draw("before")
        self._shown = inputs
        if self._found != inputs and self._state.action is not HARMONIZE:
            self._find()
        self._found = inputs
        self._outline()
        self._window.set_response_sensitive(Gtk.ResponseType.OK, self._has_work())
        if not self._has_work():
            self._preview.show_nothing_taken()
            self._verdict.offer(None)
            self._draw_unchanged()
            return
        self._job.search(settings.values(self._config), partial(self._on_searching, wanted), self._state.strokes)
        self._verdict.offer(self._job.places)
        self._preview.canvas.set_shadow(self._job.centre)
        self._draw(self._view, wanted)
        self._preview.show_caption()
        self._pixels.smooth(self._yield_to_changes)

    def _find(self) -> None:
        def looking(_fraction: float) -> None:
            self._preview.show_progress(self._job.doing(_("Looking for shadows…")), READING_SHARE)
            self._handle_events()

        fields, parts = self._job.find(looking)
        self._preview.brushes.offer(Shadows(fields, parts[0]) if fields["centres"] else None)

    def _outline(self) -> None:
        canvas, picker, strokes = self._preview.canvas, self._preview.brushes.picker, self._state.strokes
        window, zoom = canvas.viewport.needs()[0], canvas.viewport.zoom
        wanted = strokes, picker.aimed, window, zoom, canvas.get_scale_factor()
        if picker.shadows and (wanted, picker.shadows.taken) != self._outlined:  # a click changes `taken` in advance
            fields, (rgba,) = self._job.outline(*wanted, lambda _: self._handle_events())
            if strokes != self._state.strokes:
                raise _SupersededError
            picker.shadows.taken, self._nothing_taken = set(fields["taken"]), fields["empty"]
            self._outlined = wanted, set(fields["taken"])
            canvas.show_outlines(Frame(window, 1 / zoom, toolkit.pixbuf(rgba, *fields["shape"])), fields["dropped"])

    def _draw(self, view: str, search: object = None) -> None:
        self._pixels.fetch(view, settings.values(self._config), search, lambda _: self._handle_events())

    def _draw_unchanged(self) -> None:
        """The picture as it is, where there is no result to show."""
        self._draw("before")
        self._pixels.smooth(self._yield_to_changes)

    def _show_sketch(self) -> None:
        if not self._closed and (sketch := self._job.take_sketch()):
            self._preview.canvas.show_sketch(sketch)
            self._pixels.forget()
            self._has_sketch = True

    def _on_reading(self, inputs: Inputs, fraction: float) -> None:
        self._show_sketch()
        self._preview.show_progress(_("Reading the layers…"), READING_SHARE * fraction)
        toolkit.handle_events()
        if self._accepted:  # stopping now would only mean reading it all again
            self._show_in_status_bar(READING_SHARE * fraction)
        elif self._closed or self._state.inputs() != inputs:
            raise _SupersededError

    def _on_searching(self, wanted: object, fraction: float) -> None:
        done = READING_SHARE + (1 - READING_SHARE) * fraction
        self._preview.show_progress(self._job.doing(_("Looking for matching lit ground…")), done)
        self._verdict.offer(None)
        self._show_sketch()
        self._handle_events()
        if self._search_wanted() != wanted:
            raise _SupersededError

    def _handle_events(self) -> None:
        toolkit.handle_events()
        if self._closed:
            raise _SupersededError

    def _yield_to_changes(self, _fraction: float) -> None:
        """The progress of work that can wait: any change in the dialog interrupts it."""
        self._handle_events()
        if self._stale:
            raise _SupersededError

    @property
    def _view(self) -> str:
        return "after" if self._preview.view == SPLIT else self._preview.view

    def _search_wanted(self) -> object:
        values = settings.values(self._config)
        options = [values[option.name] for option in SEARCHED]
        return self._state.inputs(), self._state.strokes, self._state.reuse_selection, options

    def _has_work(self) -> bool:
        heals = self._state.inputs().heal or any(stroke.brush == HEAL for stroke in self._state.strokes)
        return bool(heals or self._config.get_property(FINISH.name).startswith("white") or not self._nothing_taken)

    def _read_again(self) -> None:
        self._job.forget()
        self._shown = self._failed = self._found = None

    def _apply_choice_of_selection(self) -> None:
        wanted = self._state.stored_selection if self._state.reuse_selection else None
        if wanted is not self._document.remembered_selection:
            self._document.remembered_selection = wanted
            self._read_again()
            self._preview.canvas.show_area(self._document.selection_bounds())

    def _notice_edits(self) -> None:
        """Reads the image again if it was edited while the dialog was open."""
        before, self._digest = self._digest, self._document.content_digest()
        if before is not None and before != self._digest:
            self._read_again()
            self._document.refresh()
            self._controls.list_items()
            if self._document.canvas != self._preview.canvas.viewport.canvas:
                self._preview.canvas.set_canvas(self._document.canvas)
                self._preview.brushes.forget()
                self._state.stored_selection = self._document.remembered_selection = None
        self._state.follow_the_layers_panel()
