"""What a photo's tile of the contact sheet says about its result, so that a later run can carry on."""

from __future__ import annotations

import json
import os
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from srh.cli.jobs import Job
from srh.options import Options

KEYWORD = "srh-receipt"  # of the PNG's text


class Receipt(NamedTuple):
    recipe: dict[str, Any]  # the options, and which inputs there were
    place: int  # a checksum of the photo's path
    size: int  # the photo's, in bytes
    checksum: int  # of the result's file
    places: int | None  # how many there are to check; the first receipts did not say

    @classmethod
    def of(cls, job: Job, options: Options, places: int, result: bytes) -> Receipt:
        return cls(recipe_of(job, options), *_marks_of(job.inputs["photo"]), zlib.crc32(result), places)

    @classmethod
    def on(cls, tile: Path) -> Receipt | None:
        """None if the tile is missing or damaged."""
        from PIL import Image

        try:
            with Image.open(tile, formats=["PNG"]) as image:
                fields = {"places": None} | json.loads(image.text[KEYWORD])  # type: ignore[attr-defined]
            receipt = cls(*(fields[name] for name in cls._fields))
            return receipt if isinstance(receipt.places, int | None) else None
        except (KeyError, OSError, SyntaxError, TypeError, ValueError):
            return None

    def as_text(self) -> str:
        return json.dumps(self._asdict())

    def is_for(self, photo: Path) -> bool:
        """The photo may have been edited, or its folder moved. A namesake from elsewhere differs in both ways."""
        place, size = _marks_of(photo)
        return place == self.place or size == self.size


def recipe_of(job: Job, options: Options) -> dict[str, Any]:
    return {**asdict(options), "inputs": sorted(job.inputs)}


def _marks_of(photo: Path) -> tuple[int, int]:
    return zlib.crc32(os.fsencode(os.path.realpath(photo))), photo.stat().st_size
