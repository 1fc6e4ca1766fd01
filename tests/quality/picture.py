"""`python -m tests.quality.picture` remakes the pictures of the README and the method, from rendered scenes."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import srh
from srh.render import views
from tests.quality.ablation import results
from tests.quality.scenes import as_bytes, garden, grown
from tests.quality.studio import page, product

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
GAP = 8
SHOWN = {
    "second-pass": "What the second pass adds",
    "level": "What the level stage adds",
    "refiner": "What the refiner adds",
    "texture": "What the texture stage adds",
}


def sheet(rows, size, lettering):
    """Each row is a list of titles with their pictures."""
    (width, height), font = size, ImageFont.load_default(lettering)
    whole = Image.new("RGB", (len(rows[0]) * (width + GAP) - GAP, len(rows) * (height + GAP) - GAP), "white")
    pen, margin = ImageDraw.Draw(whole), lettering // 2
    for row, panels in enumerate(rows):
        for col, (title, pixels) in enumerate(panels):
            left, bottom = col * (width + GAP), row * (height + GAP) + height
            whole.paste(Image.fromarray(pixels).resize(size, Image.LANCZOS), (left, bottom - height))
            top = bottom - lettering - margin - 4
            pen.rectangle((left, top, left + pen.textlength(title, font) + 2 * margin, bottom - 1), "black")
            pen.text((left + margin, top + 5), title, "white", font)
    return whole


def before_and_after():
    scene, box, vase = garden(), (slice(30, 570), slice(90, 810)), product(backdrop=(0.7, 0.68, 0.62)).photo
    before = [("Rendered garden, with a faulty removal", scene.removal[box])]
    before += [("Rendered product", vase), ("Rendered page", page().photo)]
    after = [
        ("Harmonize", srh.harmonize(scene.photo, scene.removal).image[box]),
        ("Remove Shadow, with a white finish", srh.remove_shadow(vase, finish="white").image),
        ("Remove Shadow, nothing selected", srh.remove_shadow(page().photo).image),
    ]
    return sheet([before, after], (640, 480), 28)


def stages():
    scene = garden()
    without = results(SimpleNamespace(photo=scene.photo, removal=None, selection=scene.selection, mark=None), SHOWN)
    result, lasso = srh.remove_shadow(scene.photo, scene.selection), scene.selection & grown(~scene.selection, 3)
    opaque = np.dstack([result.image, np.full_like(result.image[..., 0], 255)])
    panels = {
        "A rendered photo, and a lasso": np.where(lasso[..., None], 255, scene.photo),
        "The probability of shadow": 255 * np.dstack([result.shadow] * 3),
        **{title: 128 + 5 * (np.float32(result.image) - without[stage]) for stage, title in SHOWN.items()},
        "Confidence: red is doubtful": views.confidence(replace(result, image=opaque))[..., :3],
        "The result": result.image,
    }
    cut = [(title, as_bytes(pixels[30:570, 90:810])) for title, pixels in panels.items()]
    return sheet([cut[:4], cut[4:]], (440, 330), 20)


if __name__ == "__main__":
    before_and_after().save(IMAGES / "before-after.jpg", quality=85)
    stages().save(IMAGES / "stages.jpg", quality=80)
