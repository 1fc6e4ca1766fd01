"""The four steps from a photo's files to its outputs: load, correct, encode and write."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from srh.cli.jobs import Job, is_among
from srh.cli.masks import read_masks
from srh.cli.receipts import Receipt, check_replaceable
from srh.imaging.arrays import Array
from srh.imaging.grid import Window
from srh.imaging.progress import Progress, part
from srh.io.atomic import write_all
from srh.io.colorimetry import Colorimetry, to_linear
from srh.io.contact_sheet import encode_tile, make_tile
from srh.io.encode import check_fits, encode
from srh.io.lost_profile import with_lost_profile
from srh.io.names import format_of
from srh.io.picture import Picture, at_depth
from srh.io.sheet import confidence_panel, make_sheet
from srh.io.srgb import Converted, from_srgb, to_srgb
from srh.model.store import uses_backbone
from srh.pipeline import plan_harmonize, plan_removal
from srh.render.light import gain_of, in_primaries
from srh.result import Result


class Loaded(NamedTuple):
    photo: Converted
    removal: Converted | None
    masks: dict[str, Array]
    notes: list[str]  # on how the masks were read


class Corrected(NamedTuple):
    pictures: dict[str, Picture]  # by the role of each output
    tile: Array | None
    places: tuple[Window, ...]
    notes: list[str]
    by_hand: bool = False


class Written(NamedTuple):
    receipt: Receipt  # the result's
    notes: list[str]  # also on what the outputs lack


Encoded = tuple[dict[Path, bytes], Written]


def load(job: Job, pictures: Sequence[Picture]) -> Loaded:
    stored, *others = pictures
    check_fits(stored, job.outputs["result"])
    photo, removal = to_srgb(stored), to_srgb(with_lost_profile(others[0], stored)) if others else None
    return Loaded(photo, removal, *read_masks(job, photo, removal))


def correct(job: Job, loaded: Loaded, progress: Progress) -> Corrected:
    (photo, removal, masks, notes), options = loaded, job.request.options
    arguments = masks.get("mask"), masks.get("source"), options, part(progress, 0.1, 0.7)
    strokes: dict[str, Any] = {role: masks.get(role) for role in ("mark", "keep", "heal")}
    if removal is None:
        correction = plan_removal(photo.srgb, *arguments, **strokes)
    else:
        correction = plan_harmonize(photo.srgb, removal.srgb, *arguments, **strokes)
    result = correction.render(options, progress=part(progress, 0.7, 0.9))
    pictures = {role: _picture(role, result, photo, removal) for role in job.outputs if role != "light"}
    if "light" in job.outputs:
        gain, profile = gain_of(correction, options), _linear_profile(photo.picture)
        if photo.srgb is not photo.picture.pixels and photo.picture.colour_count == 3:
            gain = in_primaries(gain, correction.before(), to_linear(profile, np.eye(3, dtype=np.float32)))
        pictures["light"] = Picture(np.reciprocal(gain, out=gain), profile=profile, dpi=photo.picture.dpi)
    tile = make_tile(photo.srgb, result.image) if job.request.contact_sheet else None
    return Corrected(pictures, tile, result.places, notes)


def encode_all(job: Job, corrected: Corrected) -> Encoded:
    """The content of each output and of its receipt."""
    files: dict[Path, bytes] = {}
    request, notes, receipts = job.request, list(corrected.notes), {}
    places = tuple(tuple(map(int, place)) for place in corrected.places)
    facts = {"model": uses_backbone(), "protected": corrected.by_hand, "doubts": len(places), "places": places}
    for role, picture in corrected.pictures.items():
        path = job.outputs[role]
        keep_location = request.keep_location or is_among(path, job.inputs["photo"])
        files[path], lost = encode(picture, path, keep_location=keep_location, quality=request.quality)
        receipts[role] = Receipt.of(job, role, hashlib.sha256(files[path]).hexdigest(), **facts)
        if path != request.output:  # A file that the user named is always replaced, so it needs no receipt.
            files |= receipts[role].as_file(path)
        for names, why in (lost, f"{format_of(path)} cannot hold"), (picture.left_out, "SRH cannot carry over"):
            notes += [f'"{path}" lacks the photo\'s {_listed(names)}, which {why}.'] if names else []
    if corrected.tile is not None:
        files[job.tile] = encode_tile(corrected.tile, receipts["result"].photo + receipts["result"].checksum)
    return files, Written(receipts["result"], notes)


def write(job: Job, encoded: Encoded) -> Written:
    check_replaceable(job)  # An output may have been edited while the run went on.
    write_all(encoded[0], job.inputs.values())
    return encoded[1]


def _linear_profile(photo: Picture) -> bytes | None:
    """The profile of the light. It has the photo's primaries, since an editor divides in those."""
    own = Colorimetry.of_profile(photo.profile, 3) if photo.colour_count == 3 else None
    return (own or Colorimetry())._replace(curve=1.0).profile(min(photo.colour_count, 3))


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _picture(role: str, result: Result, photo: Converted, removal: Converted | None) -> Picture:
    if role == "result":
        return from_srgb(result.image, photo, removal)
    if role in ("confidence", "subject", "shadow"):
        return Picture(at_depth(getattr(result, role)[..., None], np.uint8), dpi=photo.picture.dpi)
    inputs = [("Photo", photo.srgb), *([("Removal", removal.srgb)] if removal else [])]
    outcome = ("Harmonized" if removal else "Shadow removed", result.image)
    return Picture(make_sheet([*inputs, outcome, ("Confidence (red: check here)", confidence_panel(result))]))
