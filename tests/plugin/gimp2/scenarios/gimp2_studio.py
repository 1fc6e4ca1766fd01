"""Builds a document, calls a procedure on it and notes what happened. Runs on the stubs, and in GIMP on Python 2.7."""

import hashlib
import json
import os

import gimp
import gimpenums
import gimpfu
from gimpfu import pdb

DEFAULTS = [
    ("strength", 1.0),
    ("colour", 1.0),
    ("texture", 1.0),
    ("edge", 1.0),
    ("preset", "auto"),
    ("colour_model", 0),
    ("ranges", "middle"),
    ("seed", 0),
    ("add_synthesis", False),
    ("source", ""),
]


class Studio(object):
    """`folder` holds the material, as float32 sRGB with alpha, and receives the views and the notes."""

    def __init__(self, folder, scenario):
        self._folder, self._scenario = folder, scenario
        with open(os.path.join(folder, "sizes.json")) as file:
            self._sizes = json.load(file)
        self.image, self.notes = None, {}

    def start(self, precision=gimpenums.PRECISION_U8_GAMMA, base=gimpenums.RGB, profile=None):
        rows, cols = self._sizes["photo"]
        self.image = pdb.gimp_image_new_with_precision(cols, rows, base, precision)
        if profile:
            pdb.gimp_image_set_color_profile_from_file(self.image, "file://" + os.path.join(self._folder, profile))

    def layer(self, material, name=None, parent=None, alpha=True):
        """Adds it on top."""
        layer = self.loose_layer(material, alpha)
        layer.name = name or material
        pdb.gimp_image_insert_layer(self.image, layer, parent, 0)
        return layer

    def loose_layer(self, material, alpha=True):
        rows, cols = self._sizes[material]
        scratch = _float_image()
        kind = gimpenums.RGBA_IMAGE if alpha else gimpenums.RGB_IMAGE
        draft = gimp.Layer(scratch, "Draft", cols, rows, kind, 100, gimpenums.LAYER_MODE_NORMAL)
        pdb.gimp_image_insert_layer(scratch, draft, None, 0)
        _write(draft, self._read(material + (".rgba" if alpha else ".rgb")))
        layer = pdb.gimp_layer_new_from_drawable(draft, self.image)
        pdb.gimp_image_delete(scratch)
        return layer

    def text(self, words):
        layer = pdb.gimp_text_layer_new(self.image, words, "Sans", 30, 0)
        pdb.gimp_image_insert_layer(self.image, layer, None, 0)
        layer.set_offsets(40, 30)
        return layer

    def reopen(self):
        """Only in a real GIMP."""
        path = os.path.join(self._folder, self._scenario + ".xcf")
        pdb.gimp_xcf_save(0, self.image, self.image.layers[0], path, path)
        pdb.gimp_image_delete(self.image)
        self.image = pdb.gimp_xcf_load(0, path, path)

    def group(self, name, mode=gimpenums.LAYER_MODE_NORMAL):
        group = pdb.gimp_layer_group_new(self.image)
        group.name = name
        pdb.gimp_layer_set_mode(group, mode)
        pdb.gimp_image_insert_layer(self.image, group, None, 0)
        return group

    def mask(self, layer, material):
        mask = pdb.gimp_layer_create_mask(layer, gimpenums.ADD_MASK_WHITE)
        pdb.gimp_layer_add_mask(layer, mask)
        _write(mask, self._read_amounts(material))
        return mask

    def channel(self, material, name=None):
        channel = pdb.gimp_channel_new(self.image, self.image.width, self.image.height, name or material, 50, (0, 0, 0))
        pdb.gimp_image_insert_channel(self.image, channel, None, 0)
        _write(channel, self._read_amounts(material))
        channel.visible = False
        return channel

    def select(self, material):
        pdb.gimp_image_select_item(self.image, gimpenums.CHANNEL_OP_REPLACE, self.channel(material))

    def look(self, view):
        """Saves what the canvas shows now."""
        scratch = _float_image()
        layer = pdb.gimp_layer_new_from_visible(self.image, scratch, view)
        pdb.gimp_image_insert_layer(scratch, layer, None, 0)
        with open(os.path.join(self._folder, self._scenario + "." + view), "wb") as file:
            file.write(_bytes_of(layer))
        pdb.gimp_image_delete(scratch)

    def harmonize(self, drawable, **changes):
        self._call(pdb.plug_in_srh_harmonize, drawable, DEFAULTS + [("photo", "")], changes)

    def remove_shadow(self, drawable, **changes):
        self._call(pdb.plug_in_srh_remove_shadow, drawable, DEFAULTS, changes)

    def repeat(self, drawable):
        """As Ctrl+F does after a dialog that was left at its defaults."""
        values = [default for _name, default in DEFAULTS] + [""]
        gimpfu._set_defaults("plug-in-srh-harmonize", tuple([None, None] + values))
        return pdb.plug_in_srh_harmonize(self.image, drawable, *values, run_mode=gimpenums.RUN_WITH_LAST_VALS)[0]

    def fade_top_rows(self, mask, rows):
        """Only in an 8-bit image."""
        _write(mask, b"\x40" * (rows * mask.width) + _bytes_of(mask)[rows * mask.width :])

    def note_panel(self):
        self.notes.update(stack=_outline(self.image.layers), opacities=[layer.opacity for layer in self.image.layers])

    def _call(self, procedure, drawable, defaults, changes):
        image, images = self.image, len(gimp.image_list())
        items = _walk(image.layers) + image.channels + [image.selection]
        before = [_state(item) for item in items]
        pdb.gimp_image_clean_all(image)
        try:
            returned = procedure(image, drawable, *[changes.get(name, default) for name, default in defaults])
        except RuntimeError:
            returned = ()
        self.notes.update(
            verdict=returned[0].parasite_find("srh-verdict").data.decode("ascii") if returned else None,
            returned=[layer.name for layer in returned],
            stack=_outline(image.layers),
            active=image.active_layer.name if returned else None,
            on_mask=bool(returned and returned[0].edit_mask),
            untouched=before == [_state(item) for item in items],
            dirty=bool(pdb.gimp_image_is_dirty(image)),
            stray_images=len(gimp.image_list()) - images,
        )

    def _read(self, name):
        with open(os.path.join(self._folder, name), "rb") as file:
            return file.read()

    def _read_amounts(self, material):
        return self._read("{}.{}".format(material, pdb.gimp_image_get_precision(self.image) // 100))


def _float_image():
    return pdb.gimp_image_new_with_precision(1, 1, gimpenums.RGB, gimpenums.PRECISION_FLOAT_GAMMA)


def _write(drawable, data):
    width, height = drawable.width, drawable.height
    drawable.get_pixel_rgn(0, 0, width, height, True, False)[0:width, 0:height] = data
    drawable.flush()


def _bytes_of(drawable):
    width, height = drawable.width, drawable.height
    return drawable.get_pixel_rgn(0, 0, width, height, False, False)[0:width, 0:height]


def _children(layer):
    return layer.layers if isinstance(layer, gimp.GroupLayer) else []


def _walk(layers):
    return [member for layer in layers for member in [layer] + _walk(_children(layer))]


def _state(item):
    """A group's pixels and size follow its members, so they are left out."""
    content = None if _children(item) else (item.offsets, hashlib.sha256(_bytes_of(item)).hexdigest())
    return item.name, bool(item.visible), content


def _outline(layers, indent=""):
    """The Layers panel, a line for each layer."""
    lines = []
    for layer in layers:
        lines.append(indent + layer.name + " +mask" * (layer.mask is not None) + " (hidden)" * (not layer.visible))
        lines += _outline(_children(layer), indent + "  ")
    return lines
