"""Shows a folder's results, doubtful ones first, and opens one in GIMP."""

from __future__ import annotations

from typing import Any

from srh_plugin.failure import explain
from srh_plugin.gimp3.folder_run import Entry, Sheet, readable
from srh_plugin.gimp3.host.bindings import GLib
from srh_plugin.gimp3.host.opening import open_with_layers
from srh_plugin.gimp3.ui import toolkit, window_size
from srh_plugin.gimp3.ui.toolkit import GdkPixbuf, GimpUi, Gtk, Note, Pango, box, paragraph
from srh_plugin.gimp3.ui.verdict import in_words
from srh_plugin.translation import _

_TILE = 360, 134  # cols, rows
_SIZE_NAME = "sheet"
_OPEN = 1  # a response


class ContactSheet(GimpUi.Dialog):
    def __init__(self, sheet: Sheet, values: dict[str, Any]) -> None:
        super().__init__(title=_("SRH Contact Sheet"), role="srh-contact-sheet")
        self._values, self._opening, self._closed = values, False, False
        self.add_button(_("_Close"), Gtk.ResponseType.CLOSE)
        self.add_button(_("_Open in GIMP"), _OPEN)
        self._cells = Gtk.FlowBox(homogeneous=True, valign=Gtk.Align.START, activate_on_single_click=False)
        self._cells.set_selection_mode(Gtk.SelectionMode.BROWSE)
        self._cells.connect("child-activated", lambda *_: self.response(_OPEN))
        for entry in sheet.entries:
            self._cells.add(_Cell(entry))
        scrolled = Gtk.ScrolledWindow(child=self._cells, hscrollbar_policy=Gtk.PolicyType.NEVER, vexpand=True)
        self._scrolling = scrolled.get_vadjustment()
        self._cells.set_vadjustment(self._scrolling)  # the keyboard's focus stays in view
        self._scrolling.connect("value-changed", self._load_what_shows)
        self._cells.connect("size-allocate", lambda *_: GLib.idle_add(self._load_what_shows))
        self._note, self._bar = Note(width=100), Gtk.ProgressBar(no_show_all=True)
        parts = _summary(sheet), scrolled, *_remarks(sheet.remarks), self._note, self._bar
        self.get_content_area().pack_start(box(*parts, vertical=True, spacing=8, margin=12), True, True, 0)
        self.connect("response", self._on_response)
        self.connect("delete-event", lambda *_: True)  # it is destroyed once any work has stopped
        window_size.restore(self, _SIZE_NAME)

    def browse(self) -> None:
        """Until it is closed. GIMP stays free to use meanwhile."""
        self.show_all()
        self._cells.select_child(first := self._cells.get_child_at_index(0))
        first.grab_focus()
        while not self._closed:
            Gtk.main_iteration()
            if self._opening:
                self._open(self._cells.get_selected_children()[0].entry)
                self._opening = False
        self.destroy()
        toolkit.handle_events()

    def _on_response(self, _dialog: Gtk.Dialog, response: int) -> None:
        if response == _OPEN:
            self._opening = bool(self._cells.get_selected_children())
        elif not self._closed:
            self._closed = True
            window_size.remember(self, _SIZE_NAME)
            self.hide()

    def _open(self, entry: Entry) -> None:
        def progress(fraction: float) -> None:
            self._bar.set_fraction(fraction)
            toolkit.handle_events()

        self._note.say("")
        self._bar.show()
        self.set_response_sensitive(_OPEN, False)
        try:
            progress(0)
            open_with_layers(entry.photo, entry.removal, None if entry.fault else self._values, progress)
        except Exception as error:
            self._note.say(f"{entry.name}: {explain(error)}")
        self._bar.hide()
        self.set_response_sensitive(_OPEN, True)

    def _load_what_shows(self, *_signal: object) -> None:
        """So a long sheet takes no more memory than a short one."""
        top, rows = self._scrolling.get_value(), self._scrolling.get_page_size()
        for cell in () if self._closed else self._cells.get_children():
            area = cell.get_allocation()
            cell.show_tile(top - area.height < area.y < top + rows)


class _Cell(Gtk.FlowBoxChild):
    def __init__(self, entry: Entry) -> None:
        super().__init__(tooltip_text=entry.fault or None)
        self.entry, self._loaded, self._tile = entry, False, Gtk.Image()
        if entry.fault:
            face = paragraph(entry.fault, width=1)
            face.set_properties(xalign=0.5, justify=Gtk.Justification.CENTER, lines=6, ellipsize="end")
        else:
            face = Gtk.Layout(halign=Gtk.Align.CENTER)  # a sharp image would ask for a square
            face.put(self._tile, 0, 0)
        face.set_size_request(*_TILE)
        name = Gtk.Label(label=entry.name, ellipsize=Pango.EllipsizeMode.MIDDLE, max_width_chars=1)
        verdict = "" if entry.places is None else in_words(entry.places)
        remark = Gtk.Label(label=_("No result") if entry.fault else verdict)
        self.add(box(face, name, remark, vertical=True, spacing=2, margin=6))

    def show_tile(self, shown: bool) -> None:
        if self.entry.tile and shown != self._loaded:
            self._loaded, (cols, rows) = shown, (side * self.get_scale_factor() for side in _TILE)
            self._tile.clear()
            if shown:
                try:
                    toolkit.show_sharply(
                        self._tile, GdkPixbuf.Pixbuf.new_from_file_at_size(self.entry.tile, cols, rows)
                    )
                except GLib.Error:
                    self._tile.set_from_icon_name("image-missing", Gtk.IconSize.DIALOG)
                self._tile.set_pixel_size(_TILE[0])


def _summary(sheet: Sheet) -> Gtk.Widget:
    done = sum(not entry.fault for entry in sheet.entries)
    counts = _("Done: {done} of {count}. Those to check come first; double-click one to open it with its layers.")
    place = _("This sheet is saved in {path}").format(path=readable(sheet.folder))
    return paragraph(f"{counts.format(done=done, count=len(sheet.entries))}\n{place}", width=100)


def _remarks(remarks: list[str]) -> list[Gtk.Widget]:
    """Files that were skipped, and what a result's format could not hold."""
    text = Gtk.ScrolledWindow(child=paragraph("\n".join(remarks), width=100), height_request=100)
    text.props.hscrollbar_policy = Gtk.PolicyType.NEVER
    return [Gtk.Expander(label=_("Notes ({count})").format(count=len(remarks)), child=text)] if remarks else []
