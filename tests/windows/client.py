"""Stands in for GIMP, in a Python for Windows: `client.py ACTION ROWS COLS [cancel|stay]`, in a folder of raw pixels.

Writes the new layer to ACTION.raw and prints its window.
"""

import os
import sys
import time
from pathlib import Path

from srh_plugin.actions import ACTIONS, HARMONIZE
from srh_plugin.document import Document, Format, Layer, Picture, Window
from srh_plugin.job import Job
from srh_plugin.reading import Inputs

NAMES = {1: "photo", 2: "removal"}


class CancelError(Exception):
    pass


class RawFiles(Document):
    def __init__(self, action, canvas):
        self.action, self.canvas = action, canvas

    def layers(self):
        numbers = (2, 1) if self.action is HARMONIZE else (1,)
        return [Layer(number, self.canvas, True, None, False, False) for number in numbers]

    def labels(self):
        return {number: (name, number) for number, name in NAMES.items()}

    def layer_pixels(self, layer):
        return self._picture(NAMES[layer], self.format)

    def composite(self, shown):
        return self.layer_pixels(max(shown))

    def selection(self):
        return None if self.action is HARMONIZE else self._picture("selection", Format(1, "uint8"))

    def add_layers(self, above, new_layers, hide, progress, new_channels):
        pixels = [b"".join(layer.pixels.read(*strip) for strip in layer.pixels.strips()) for layer in new_layers]
        Path(f"{self.action.name}.raw").write_bytes(pixels[0])
        print(*new_layers[0].window)
        return list(range(3, 3 + len(new_layers)))

    def _picture(self, name, form):
        pixels, row = Path(f"{name}.raw").read_bytes(), self.canvas.cols * form.pixel_bytes
        return Picture(self.canvas, form, lambda top, rows: pixels[top * row : (top + rows) * row])


def hold(note):
    """Lets the test look, until it takes the note away or has seen enough."""
    Path(note).touch()
    while Path(note).exists() and not Path("enough").exists():
        time.sleep(0.02)


def cancel_midway(fraction):
    if fraction > 0:
        hold("searching")
        raise CancelError


def refuse_to_start(*_, **__):
    raise AssertionError("The engine did not stay.")


def main(name, rows, cols, manner=""):
    (action,) = (action for action in ACTIONS if action.name == name)
    document = RawFiles(action, Window(0, 0, int(rows), int(cols)))
    inputs = Inputs(document.layers()[0].id)
    document.gimp_pid = os.getpid() if manner == "stay" else None
    try:
        with Job(action, document) as job:
            if manner == "cancel":
                job.load(inputs, lambda _: None)
                job.search({"preset": "paper"}, cancel_midway)
            job.run(inputs, {}, lambda _: None)
    except CancelError:
        hold("cancelled")
    if manner == "stay":
        with Job(action, document, refuse_to_start) as job:
            job.run(inputs, {}, lambda _: None)
        hold("stayed")


if __name__ == "__main__":
    main(*sys.argv[1:])
