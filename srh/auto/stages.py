"""The stages of the default preset, in order."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from srh import paper
from srh.auto.colour import fit_colour
from srh.auto.confidence import estimate_confidence
from srh.auto.give_back import REACH, Restored, restore_lit_ground
from srh.auto.matte import lift_matte, softening, sunlit_share
from srh.auto.penumbra import Penumbra
from srh.auto.seam import Outline, continuity, without_seam
from srh.auto.texture import Zones, match_texture
from srh.filters import added, mixed, ramp, scaled
from srh.options import Options
from srh.paper.lab import to_lab
from srh.region.changes import Changes
from srh.scene import Array, Change, Progress, Repair, Scene
from srh.threads import ahead, by_rows
from srh.tone import brightness, from_tone, tone_difference


def repair(
    scene: Scene, changes: Changes, options: Options, progress: Progress, relit: Penumbra | None = None
) -> Repair:
    """`relit` is given where the removal is the engine's own rough one, which is never already right."""
    photo, removal = changes.tones
    grain = ahead(_grain_in_tone, scene)
    restored = Restored(relit, None, removal, removal) if relit else restore_lit_ground(scene, changes, photo, removal)
    penumbra, given, start, base = restored
    if changes.repainted:
        photo = base
    grey = brightness(photo)
    progress(0.2)

    outlining, zoning = ahead(Outline.of, penumbra), ahead(Zones.of, penumbra)
    nearness = ahead(lambda: ramp(penumbra.depth + penumbra.outer, -REACH, -REACH / 3))
    matte = ahead(lambda: lift_matte(brightness(base) - grey, penumbra))
    fit = fit_colour(photo, base, penumbra, options.ranges)
    if relit:
        fit = replace(fit, need=np.ones_like(fit.need))
    recoloured = added(base, fit.shift, fit.need * matte())
    if relit:
        recoloured = mixed(photo, recoloured, sunlit_share(grey, brightness(recoloured) - grey, fit.lift, penumbra))
    progress(0.5)

    outline, lifting, same_ground = outlining(), ahead(lambda: brightness(recoloured) - grey), ahead(continuity, fit)
    softened = ahead(softening, photo, recoloured, penumbra, outline.contours, 0 if relit else fit.lift)
    texture = match_texture(
        photo, recoloured, grain(), penumbra, outline.contours, zoning(), fit, changes.everywhere, options.seed
    )
    progress(0.75)

    shift, lift, near = softened(), lifting(), nearness()
    touched = (near > 0) | changes.changed if changes.everywhere else near > 0
    early_steps = ahead(lambda: by_rows(_steps_in_colour, start, recoloured, texture.tones, where=touched))
    smooth = texture.tones if shift is None else added(texture.tones, shift, fit.need)
    result = without_seam(smooth, lift if fit.lift > 0 else None, outline, near * same_ground())
    progress(0.9)

    last_step = ahead(lambda: by_rows(_steps_in_colour, texture.tones, result, where=touched))
    confidence, (edge,), (colour, detail) = estimate_confidence(result, penumbra, touched), last_step(), early_steps()
    if changes.everywhere and given is not None:
        colour += scaled(changes.removal - scene.removal, 1 - given)
    parts = {"colour": Change(colour), "texture": Change(detail), "edge": Change(edge)}
    if scene.grain:
        gain = np.exp(brightness(recoloured) - brightness(start))
        parts["colour"] = Change(colour, gain - 1)
        parts["texture"] = Change(detail, gain * texture.own_grain, np.exp(lift) * texture.photo_grain)
    progress(1)
    return Repair(
        parts,
        touched,
        confidence,
        lambda: paper.synthesize(scene, options, lambda _: None),
        lambda: _correction_map(scene.removal, scene.removal + colour, texture.scale(), confidence),
        given,
    )


def _grain_in_tone(scene: Scene) -> tuple[Array, Array] | None:
    if scene.grain is None:
        return None
    of_photo, of_removal = scene.grain
    return by_rows(tone_difference, of_photo, scene.photo), by_rows(tone_difference, of_removal, scene.removal)


def _steps_in_colour(*stages: Array) -> tuple[Array, ...]:
    return tuple(after - before for before, after in pairwise(map(from_tone, stages)))


def _correction_map(before: Array, after: Array, scale: Array, confidence: Array) -> Array:
    before, after = to_lab(before), to_lab(after)
    gain = (np.maximum(after[..., 0], 0) + 1e-3) / (np.maximum(before[..., 0], 0) + 1e-3)
    return np.dstack([gain, after[..., 1:] - before[..., 1:], scale, confidence])
