"""Decides what becomes of the layers that a run takes the place of. None that holds a designer's work is removed."""

import re
from collections import namedtuple
from contextlib import closing

from srh_plugin import actions, mask_edits, runs, seals
from srh_plugin.history import History
from srh_plugin.stack import Stack

MYPY = False
if MYPY:
    from typing import List, Optional, Sequence

    from srh_plugin.document import Channel, Document, NewChannel, NewLayer, Picture
    from srh_plugin.runs import Run

EARLIER = " (earlier)"  # added to the name of a result that is kept, so that the new one can have it

# The new layer at `place` takes the looks of the layer `model`, and `name`. It takes the mode only if `blends_alike`.
Heir = namedtuple("Heir", "place model name blends_alike")


class Succession(object):
    """The `heirs` among `new_layers` each follow an earlier layer.

    The layers `hidden` are hidden, and those `removed` go, as do the `removed_channels`. Unless the document
    `replaces`, layers are only hidden.
    """

    def __init__(self, document, new_layers, superseded, new_channels=()):
        # type: (Document, Sequence[NewLayer], Sequence[int], Sequence[NewChannel]) -> None
        self._document, self._made, self.new_channels = document, new_layers, new_channels
        self._stack, self._sealers = Stack(document.layers()), [seals.Sealer(it.mask, it.window) for it in new_layers]
        self.new_layers, self.hidden = list(new_layers), [layer for layer in superseded if layer in self._stack]
        self.heirs = []  # type: List[Heir]
        self.removed = []  # type: List[int]
        self.removed_channels = []  # type: List[int]
        run = runs.from_note(new_layers[0].note)
        if run and document.replaces and (self.hidden or new_channels):
            self._history = History(document, self._stack)
            self._inherit(run)
            channels = document.channels() if new_channels else ()
            self.removed_channels = [channel.id for channel in channels if self._is_spare_channel(channel, run)]

    def seal(self, index, layer):
        # type: (int, int) -> bytes
        """For the finished `layer` that was made from that one of `new_layers`."""
        made = self._made[index]
        exact = made.format == self._document.format and made.format.dtype != "float32"  # GIMP keeps these very bytes
        checksum = made.pixels.checksum if exact else seals.checksum_of(self._document.layer_pixels(layer))
        return self._sealers[index].to_bytes(checksum)

    def channel_seal(self, channel):
        # type: (int) -> bytes
        pixels = self._document.channel_pixels(channel)
        assert pixels is not None
        return seals.Sealer(None, pixels.window).to_bytes(seals.checksum_of(pixels))

    def _inherit(self, run):
        # type: (Run) -> None
        known = self._history.runs
        own = [layer for layer in self.hidden if layer in known]
        for place, new in enumerate(self._made):
            made = runs.from_note(new.note)
            if made and made.part in (runs.RESULT, runs.DARKENING):
                self._follow(place, [it for it in own if (known[it].action, known[it].part) == (run.action, made.part)])
        earlier = [layer for layer in own if known[layer].part == runs.RESULT]
        aids = {aid for layer in earlier for aid in self._history.made_with(layer).values()} & self._history.aids
        self.removed = [layer for layer in self._stack.top_first(aids.union(self.hidden)) if self._is_spare(layer)]

    def _follow(self, place, alike):
        # type: (int, Sequence[int]) -> None
        new = self.new_layers[place]
        for edit in filter(None, map(self._mask_edit, alike)):
            new = new._replace(mask=mask_edits.carried(edit, new.mask, new.window))
        self.new_layers[place] = new
        if len(alike) == 1:
            (model,) = alike
            blends_alike = runs.mode_of(self._history.runs[model]) == new.mode
            name = self._document.labels()[model][0] if blends_alike or self._is_renamed(model) else new.name
            self.heirs.append(Heir(place, model, name, blends_alike))

    def _is_spare(self, layer):
        # type: (int) -> bool
        """Nothing of the designer's would go with it."""
        seal, dress = self._seal_on(layer), self._document.dress_of(layer)
        if not seal or dress.guarded or seal.checksum != seals.checksum_of(self._document.layer_pixels(layer)):
            return False
        if any(heir.model == layer for heir in self.heirs):
            return True
        return not (self._is_renamed(layer) or dress.styled) and self._mask_now(layer) == seal.mask

    def _is_spare_channel(self, channel, run):
        # type: (Channel, Run) -> bool
        """This run redoes the one that made it, without using it, and the designer has left it alone."""
        history, earlier = self._history, runs.from_note(channel.note)
        seal = seals.from_bytes(channel.seal, self._document.canvas)
        if not (earlier and seal) or channel.guarded or self._is_renamed(channel.id):
            return False
        redone = earlier.action == run.action and history.find(earlier, "layer") == history.find(run, "layer")
        used = channel.id in [history.find(run, role) for role in run.items]
        if used or not (redone and history.is_selected(earlier, earlier.window)):
            return False
        pixels = self._document.channel_pixels(channel.id)
        return pixels is not None and seal.checksum == seals.checksum_of(pixels)

    def _is_renamed(self, item):
        # type: (int) -> bool
        return re.sub(r" #\d+$", "", self._document.labels()[item][0]) not in actions.GIVEN_NAMES

    def _mask_edit(self, layer):
        # type: (int) -> Optional[mask_edits.Edit]
        seal, now = self._seal_on(layer), self._mask_now(layer)
        made = now and (seal.mask if seal else self._region_of(layer))
        return mask_edits.Edit(self._stack[layer].window, made, now) if made and made != now else None

    def _region_of(self, layer):
        # type: (int) -> Optional[bytes]
        """Earlier releases left no seal, but their mask began as the alpha of their confidence."""
        confidence = self._history.made_with(layer).get(runs.CONFIDENCE)
        if confidence is None or self._stack[confidence].window != self._stack[layer].window:
            return None
        picture = self._document.layer_pixels(confidence)
        size, pixels = picture.format.pixel_bytes, _whole(picture)
        has_alpha = picture.format == self._document.format
        return pixels[size - 1 :: size].translate(mask_edits.ALL_OR_NOTHING) if has_alpha else None

    def _seal_on(self, layer):
        # type: (int) -> Optional[seals.Seal]
        return seals.from_bytes(self._document.dress_of(layer).seal, self._stack[layer].window)

    def _mask_now(self, layer):
        # type: (int) -> Optional[bytes]
        mask = self._document.mask_pixels(layer)
        return _whole(mask) if mask else None


def _whole(picture):
    # type: (Picture) -> bytes
    with closing(picture):
        return picture.read(0, picture.window.rows)
