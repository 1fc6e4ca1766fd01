"""Says whether the result should be checked, and leads to each place in turn."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from srh_plugin.gimp3.ui.toolkit import GimpUi, Gtk, icon_button, linked, paragraph, shortcut
from srh_plugin.translation import _
from srh_plugin.verdicts import Place


def in_words(count: int) -> str:
    return _("Places to check: {count}").format(count=count) if count else _("Looks good")


class Verdict(Gtk.Box):
    """`look_at` is given each place that the designer goes to, and None when that no longer holds."""

    look_at: Callable[[Place | None], None]

    def __init__(self) -> None:
        super().__init__(spacing=8)
        self._places: Sequence[Place] | None = None
        self._current: int | None = None
        self._icon, self._text = Gtk.Image(icon_size=Gtk.IconSize.MENU), paragraph(width=20)
        self._arrows = linked(
            icon_button("go-previous", _("Previous place to check (Page Up)"), lambda: self._step(-1)),
            icon_button("go-next", _("Next place to check (Page Down)"), lambda: self._step(1)),
        )
        self.add(self._icon)
        self.pack_start(self._text, True, True, 0)
        self.add(self._arrows)
        self.connect("realize", self._on_realize)
        self._show()

    def offer(self, places: Sequence[Place] | None) -> None:
        """None while there is no result to judge."""
        if places != self._places:
            self._places, self._current = places, None
            self.look_at(None)
            self._show()

    def _on_realize(self, _widget: Gtk.Widget) -> None:
        shortcut(self.get_toplevel(), "Page_Up", lambda: self._step(-1))
        shortcut(self.get_toplevel(), "Page_Down", lambda: self._step(1))

    def _step(self, way: int) -> None:
        if self._places:
            self._current = (min(way, 0) if self._current is None else self._current + way) % len(self._places)
            self.look_at(self._places[self._current])
            self._show()

    def _show(self) -> None:
        places, current = self._places, self._current
        if places and current is not None:
            self._text.set_text(_("Place {number} of {count}").format(number=current + 1, count=len(places)))
        else:
            self._text.set_text("" if places is None else in_words(len(places)))
        self._icon.props.icon_name = GimpUi.ICON_DIALOG_WARNING if places else "object-select-symbolic"
        self._icon.set_opacity(places is not None)
        self._arrows.set_sensitive(bool(places))
