"""Lets GIMP itself composite some of an image's layers, in a copy, which shares their pixels."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager

from srh_plugin.document import Format, Picture, Window
from srh_plugin.gimp3.host.bindings import Gimp
from srh_plugin.gimp3.host.pixels import checked, picture_of

_COMPONENTS = {
    Gimp.ImageBaseType.RGB: (Gimp.ChannelType.RED, Gimp.ChannelType.GREEN, Gimp.ChannelType.BLUE),
    Gimp.ImageBaseType.GRAY: (Gimp.ChannelType.GRAY,),
}


def flatten(image: Gimp.Image, shown: Collection[int], canvas: Window, pixel_format: Format) -> Picture:
    """The copy's canvas is only ever one strip high: while GIMP draws a large one, the dialog hears no Cancel."""
    in_strips = not any(_needs_whole_canvas(Gimp.Layer.get_by_id(layer)) for layer in shown)
    with ExitStack() as held:
        copy = checked(image.duplicate())
        held.callback(copy.delete)
        copy.undo_disable()
        if in_strips:
            checked(copy.resize(canvas.cols, 1, 0, 0))
        _show(image.get_layers(), copy.get_layers(), shown)
        # Quick Mask, visible channels and hidden components tint the view, but are no part of the picture.
        for channel in copy.get_channels():
            channel.set_visible(False)
        for component in *_COMPONENTS[copy.get_base_type()], Gimp.ChannelType.ALPHA:
            copy.set_component_visible(component, True)
        if not in_strips:
            read = held.enter_context(_visible(copy, pixel_format)).read
            return Picture(canvas, pixel_format, read, held.pop_all().close)
        read_box, close = _box_reader(copy, pixel_format), held.pop_all().close
        return Picture(
            canvas, pixel_format, lambda top, rows: read_box(Window(top, 0, rows, canvas.cols)), close, read_box
        )


def _needs_whole_canvas(layer: Gimp.Layer) -> bool:
    """Dissolve's pattern is tied to the canvas, and GIMP 3.2 crops an adjustment's filter when the canvas changes."""
    mode = layer.get_mode()
    return mode == Gimp.LayerMode.DISSOLVE or (mode == Gimp.LayerMode.PASS_THROUGH and bool(layer.get_filters()))


def _box_reader(copy: Gimp.Image, pixel_format: Format) -> Callable[[Window], bytes]:
    previous = Window(0, 0, 0, 0)

    def read(box: Window) -> bytes:
        nonlocal previous
        checked(copy.resize(box.cols, box.rows, previous.left - box.left, previous.top - box.top))
        previous = box
        with _visible(copy, pixel_format) as strip:
            return strip.read(0, box.rows)

    return read


@contextmanager
def _visible(copy: Gimp.Image, pixel_format: Format) -> Iterator[Picture]:
    layer = checked(Gimp.Layer.new_from_visible(copy, copy, "Composite"))
    try:
        yield picture_of(layer, pixel_format)
    finally:
        layer.delete()


def _show(originals: list[Gimp.Layer], copies: list[Gimp.Layer], shown: Collection[int]) -> None:
    for original, copy in zip(originals, copies):
        copy.set_visible(original.get_id() in shown)
        if copy.get_mask():
            copy.set_show_mask(False)
        if original.is_group():
            _show(original.get_children(), copy.get_children(), shown)
