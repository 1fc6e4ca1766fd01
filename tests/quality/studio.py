"""A product shot and a page, rendered with their shadow-free twins. They share no code with the model's training."""

from functools import cache
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tests.quality.scenes import as_bytes, blurred, garden, grown

WORDS = "light falls on the page and the hand that holds a camera stands between the lamp and every line of it"


class Shot(NamedTuple):
    photo: np.ndarray
    truth: np.ndarray
    shadow: np.ndarray  # bool
    thing: np.ndarray  # bool: the product, or the page's picture and highlighter
    ink: np.ndarray | None = None


def _exposed(linear, seed):
    grain = np.random.default_rng(seed).normal(0, 1, (*linear.shape[:2], 1))
    return as_bytes(255 * np.clip(linear, 0, 1) ** (1 / 2.2) + grain)


@cache
def product(colour=(0.5, 0.04, 0.03), backdrop=(0.86, 0.86, 0.85), scale=1):
    """A glazed vase, lit from the left. Colours are linear."""
    row, col = np.indices((480 * scale, 640 * scale), np.float32) / scale

    def across(height, offset):
        """-1..1 over the vase, at a height of 0..1."""
        radius = 40 + 55 * np.sin(np.pi * np.clip(0.12 + 1.15 * height, 0, 1)) ** 2 + 14 * np.clip(5 * height - 4, 0, 1)
        return offset / radius

    bulge = 12 * np.sqrt(np.maximum(1 - ((col - 210) / 100) ** 2, 0))
    height = (380 + bulge - row) / 290
    side = across(height, col - 210)
    cover = blurred((abs(side) < 1) & (height > 0) & (height < 1), 0.6)[..., None]
    facing = np.clip(-0.7 * side + 0.7 * np.sqrt(np.maximum(1 - side**2, 0)), 0, 1)[..., None]
    vase = np.array(colour, np.float32) * (0.35 + 0.6 * facing) + 0.2 * facing**60
    along = (col - 210) / 350
    cast = (abs(across(along, 2.2 * (row - 382 + 70 * along))) < 1) & (along > 0) & (along < 1)
    far = np.clip(along, 0, 1)
    hidden = ((1 - far) * blurred(cast, 2 * scale) + far * blurred(cast, 8 * scale))[..., None]
    paper = np.array(backdrop, np.float32) * (1 - 0.08 * col / 640 - 0.05 * (1 - row / 480))[..., None]
    photo, truth = (_exposed(cover * vase + (1 - cover) * paper * light, 1) for light in (1 - 0.55 * hidden, 1))
    return Shot(photo, truth, (hidden[..., 0] > 0.5) & (cover[..., 0] < 0.01), cover[..., 0] > 0.99)


@cache
def page(ink_colour=(0.06, 0.06, 0.06)):
    """Print, a picture and a highlighted line, under the two overlapping shadows of a phone. The ink is linear."""
    sheet, random = Image.new("L", (1280, 960), 0), np.random.default_rng(3)
    pen = ImageDraw.Draw(sheet)
    pen.text((90, 50), "Notes on light", 255, ImageFont.load_default(56))
    for top in range(150, 900, 42):
        line, font = "", ImageFont.load_default(26)
        while pen.textlength(line, font) < (580 if 340 < top < 660 else 1000):
            line += random.choice(WORDS.split()) + " "
        pen.text((90, top), line, 255, font)
    ink = np.asarray(sheet.resize((640, 480), Image.BOX))[..., None] / 255
    albedo, thing = np.full((480, 640, 3), (0.8, 0.78, 0.72)), np.zeros((480, 640), bool)
    albedo[178:198, 42:340] *= 1, 0.95, 0.2
    albedo[185:320, 410:590] = (np.asarray(Image.fromarray(garden().truth).resize((180, 135))) / 255) ** 2.2
    thing[178:198, 42:340] = thing[185:320, 410:590] = True
    albedo *= 1 - (1 - np.array(ink_colour)) * ink
    row, col = np.indices(thing.shape)
    phone = grown((abs(col - 330 - 0.2 * (row - 480)) < 70) & (row > 190), 45)
    light = (1 - 0.5 * blurred(phone, 12)) * (1 - 0.3 * blurred(np.roll(phone, 70, axis=1), 20))
    photo, truth = (_exposed(albedo * lit, 2) for lit in (light[..., None] ** np.array([0.92, 1, 1.1]), 1))
    return Shot(photo, truth, light < 0.8, thing, ink[..., 0] > 0.8)
