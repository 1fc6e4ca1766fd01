"""Builds documents inside GIMP from arrays, runs the procedures on them, and reads back what GIMP shows."""

from dataclasses import dataclass

import numpy as np

from srh_plugin.actions import ALIGNED_LAYER
from tests.plugin.gimp3.application import HARMONIZE
from tests.plugin.waiting import wait_for

_MODELS = {1: "Y'", 2: "Y'A", 3: "R'G'B'", 4: "R'G'B'A"}
_TYPES = {"uint8": "u8", "uint16": "u16", "float32": "float"}


@dataclass
class Outcome:
    status: str
    message: str = ""
    layer: object = None
    confidence: object = None
    verdict: str = ""


class Document:
    """Arrays are in sRGB. Each new item goes on top, as it does for a designer."""

    def __init__(self, gimp, shape, precision="U8_NON_LINEAR", grey=False):
        self.gimp, self.api, self.shape, self._grey = gimp, gimp.api, shape[:2], grey
        base = self.api.ImageBaseType.GRAY if grey else self.api.ImageBaseType.RGB
        self.image = self.api.Image.new_with_precision(shape[1], shape[0], base, getattr(self.api.Precision, precision))

    def layer(self, name, pixels, at=(0, 0), mask=None, **placing):
        rows, cols, channels = np.atleast_3d(pixels).shape
        kind = getattr(self.api.ImageType, ("GRAY" if self._grey else "RGB") + "A" * (channels in (2, 4)) + "_IMAGE")
        layer = self.api.Layer.new(self.image, name, cols, rows, kind, 100, self.api.LayerMode.NORMAL)
        layer.set_offsets(at[1], at[0])
        self._insert(layer, **placing)
        self.paint(layer, pixels)
        if mask is not None:
            self.mask(layer, mask)
        return layer

    def group(self, name, **placing):
        return self._insert(self.api.GroupLayer.new(self.image, name), **placing)

    def text(self, words, **placing):
        layer = self.api.TextLayer.new(self.image, words, self.api.context_get_font(), 60, self.api.Unit.pixel())
        self._insert(layer, **placing).set_offsets(70, 60)
        return layer

    def _insert(self, layer, parent=None, mode="NORMAL", opacity=100, visible=True):
        layer.set_mode(getattr(self.api.LayerMode, mode))
        layer.set_opacity(opacity)
        layer.set_visible(visible)
        assert self.image.insert_layer(layer, parent, 0)
        return layer

    def mask(self, layer, values):
        layer.add_mask(layer.create_mask(self.api.AddMaskType.WHITE))
        self.paint(layer.get_mask(), values, "Y")

    def channel(self, name, values):
        channel = self.api.Channel.new(self.image, name, *self.shape[::-1], 50, self.gimp.gegl.Color.new("red"))
        self.image.insert_channel(channel, None, 0)
        self.paint(channel, values, "Y")
        return channel

    def select(self, values):
        channel = self.channel("Selection", values)
        self.image.select_item(self.api.ChannelOps.REPLACE, channel)
        self.image.remove_channel(channel)

    def paint(self, drawable, pixels, model=None):
        pixels = np.atleast_3d(pixels.astype(np.uint8) * 255 if pixels.dtype == bool else pixels)
        buffer, (rows, cols, channels) = drawable.get_buffer(), pixels.shape
        form = f"{model or _MODELS[channels]} {_TYPES[pixels.dtype.name]}"
        buffer.set(self.gimp.gegl.Rectangle.new(0, 0, cols, rows), form, pixels.tobytes())
        buffer.flush()
        drawable.update(0, 0, cols, rows)

    def read(self, drawable, dtype="uint8", model=None):
        model = model or ("Y'A" if self._grey else "R'G'B'A")
        buffer, rows, cols = drawable.get_buffer(), drawable.get_height(), drawable.get_width()
        whole = self.gimp.gegl.Rectangle.new(0, 0, cols, rows)
        data = buffer.get(whole, 1.0, f"{model} {_TYPES[dtype]}", self.gimp.gegl.AbyssPolicy.NONE)
        return np.frombuffer(data, dtype).reshape(rows, cols, -1)

    def shown(self, dtype="uint8", without=()):
        """What GIMP's own projection holds, with alpha, while the layers `without` are hidden."""
        for layer in without:
            layer.set_visible(False)
        visible = self.api.Layer.new_from_visible(self.image, self.image, "Visible")
        for layer in without:
            layer.set_visible(True)
        pixels = self.read(visible, dtype)
        visible.delete()
        return pixels

    def selection(self, dtype="uint8"):
        return self.read(self.image.get_selection(), dtype, "Y")[..., 0]

    def layers(self, group=None):
        """Top first, with every group unfolded."""
        level = self.image.get_layers() if group is None else group.get_children()
        return [item for layer in level for item in (layer, *(self.layers(layer) if layer.is_group() else ()))]

    def names(self):
        return [layer.get_name() for layer in self.layers()]

    def state(self, leave_out=()):
        """Everything that a run must leave alone."""

        def describe(layer):
            mask = layer.get_mask()
            pixels = None if layer.is_group() else self.read(layer, "float32").tobytes()
            looks = layer.get_visible(), layer.get_opacity(), layer.get_mode().value_nick, len(layer.get_filters())
            place = None if layer.is_group() else layer.get_offsets()
            return layer.get_id(), layer.get_name(), looks, place, pixels, mask and self.read(mask, model="Y").tobytes()

        layers = [describe(layer) for layer in self.layers() if layer not in leave_out]
        channels = [(channel.get_name(), channel.get_visible()) for channel in self.image.get_channels()]
        return layers, channels, self.selection().tobytes(), len(self.api.get_images())

    def run(self, *drawables, procedure=HARMONIZE, **options):
        """Calls the procedure as a script does."""
        found = self.api.get_pdb().lookup_procedure(procedure)
        config = found.create_config()
        config.set_property("run-mode", self.api.RunMode.NONINTERACTIVE)
        config.set_property("image", self.image)
        config.set_core_object_array("drawables", list(drawables))
        for name, value in options.items():
            config.set_property(name.replace("_", "-"), value)
        returned = found.run(config)
        status = returned.index(0).value_nick
        if status == "success":
            return Outcome(status, "", returned.index(1), returned.index(2), returned.index(3))
        return Outcome(status, self.api.get_pdb().get_last_error())

    def reopened(self):
        """The image as it comes back from an XCF file."""
        file = self.gimp.module("gi.repository.Gio").File.new_for_path(str(self.gimp.user / "work.xcf"))
        assert self.api.file_save(self.api.RunMode.NONINTERACTIVE, self.image, file, None)
        return self.api.file_load(self.api.RunMode.NONINTERACTIVE, file)

    def display(self):
        self.gimp.displays.append(self.api.Display.new(self.image))
        self.api.displays_flush()


def repeat(document):
    """Presses Ctrl+F, and waits for the new result."""
    before = document.image.get_selected_layers()
    document.gimp.focus_image()
    document.gimp.screen.keys("ctrl+f")
    wait_for(lambda: document.image.get_selected_layers() != before and not document.gimp.plug_ins(), "Repeat")


def brighten(document, layer, stops=1.5):
    live = document.api.DrawableFilter.new(layer, "gegl:exposure", "Brighter")
    live.get_config().set_property("exposure", stops)
    live.update()
    layer.append_filter(live)


def check(document, layer, expected, on_top=(), aligned=False, **options):
    """The run changes what is shown into `expected`, and leaves all that was there as it was."""
    before, state = document.shown(without=on_top), document.state()
    outcome = document.run(layer, **options)
    assert (outcome.status, outcome.message) == ("success", "")
    after = document.shown(without=on_top)
    assert_same(after, expected)
    assert not np.array_equal(after, before)
    assert np.array_equal(after[..., -1], before[..., -1])
    added = [outcome.layer, outcome.confidence, *[document.image.get_layer_by_name(ALIGNED_LAYER)] * aligned]
    assert document.state(leave_out=added) == state
    return outcome


def assert_same(shown, expected, levels=1):
    """Colours agree within so many levels of the arrays' own depth; floats count as 16 bits."""
    expected = np.atleast_3d(expected)
    colours = 3 if expected.shape[2] >= 3 else 1
    error = np.abs(shown[..., :colours].astype(float) - expected[..., :colours]).max()
    error *= 65535 if shown.dtype.kind == "f" else 1
    assert error <= levels, f"off by {error:.1f} levels"
