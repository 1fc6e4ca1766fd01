"""The default preset. It refines a `Relighting`, adds texture and confidence, and splits it among the sliders."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from srh.harmonization.chroma import denoise_chroma
from srh.harmonization.confidence import estimate_confidence
from srh.harmonization.halo import erase_halo
from srh.harmonization.level.umbra import UmbraMatch
from srh.harmonization.lost_detail import copy_lit_detail, crushed_weight, find_faults
from srh.harmonization.refinement import refine
from srh.harmonization.relighting import Relighting
from srh.harmonization.repair import Change, Repair, correction_map
from srh.harmonization.sliders import split
from srh.harmonization.texture import Texture, match_texture
from srh.imaging.arrays import Array
from srh.imaging.filters import ramp
from srh.imaging.log_colour import brightness, log_difference
from srh.imaging.masks import distance_to
from srh.imaging.progress import Progress
from srh.options import Options
from srh.patchmatch import repaint
from srh.preprocess.scene import Grain, Scene

_REACH = 20  # cells from the shadow, within which texture may change
_NEARBY = 100  # cells from the shadow, within which the lit ground lends its hues
_COPIED = 0.6  # the share of its confidence that ground loses when its detail comes from elsewhere
_FLAT = 1.5, 2.5  # the factors of missing contrast, between which a removal comes to count as having no detail


def repair(scene: Scene, relighting: Relighting, options: Options, progress: Progress) -> Repair:
    relighting, detail = refine(relighting, scene)
    relit, match, prediction = relighting.relit, relighting.match, relighting.prediction
    texture, chroma, result, patches = Texture(detail), np.zeros_like(relit), relit + detail, None
    ground = _ground_weight(relighting)
    if match is not None:  # These stages need an umbra to measure.
        grain = _log_grain(scene)
        # A tool that resamples blurs the subject too, so that also gets the photo's detail back.
        weight = np.ones_like(ground) - relighting.painted if scene.resampled else ground
        edited = relighting.removal is not relighting.photo
        texture = match_texture(relighting.photo, result, grain, match, weight, scene.resampled, edited)
        chroma = _chroma(relighting, match, result + texture.change, ground)
        texture = replace(texture, change=texture.change + detail + chroma)
        result = relit + texture.change
        result += erase_halo(result, match.penumbra, match.fit, ground)
        blank = _blank_weight(relighting, result, texture)
        gain = brightness(relit) - brightness(relighting.photo)
        faults = find_faults(result, gain, grain[0] if grain else None, match.penumbra, ground > 0.99)
        patches = copy_lit_detail(result, faults, blank, ground, match.penumbra.lit, options.seed)
    progress(0.7)

    touched = distance_to(relighting.region) < _REACH
    touched |= np.abs(brightness(result) - brightness(relighting.removal)) > 1e-3
    changes = split(scene, relighting, texture, result, patches, ground)
    # The chroma stage makes any result resemble the lit ground, so confidence is judged without it.
    confidence = estimate_confidence(result - chroma, relighting, scene.source, touched)
    if patches is not None:
        touched |= patches.outline + patches.blank > 0
        confidence = confidence * (1 - _COPIED * (patches.blank + patches.outline / 2))
    progress(1)
    return Repair(
        changes,
        touched,
        confidence,
        synthesis=partial(_synthesis, scene, changes, options),
        correction_map=partial(correction_map, scene.removal, changes["colour"].shift, texture.scale, confidence),
        shadow=prediction.shadow,
        subject=prediction.subject,
        offsets=None if patches is None else patches.offsets,
    )


def _ground_weight(relighting: Relighting) -> Array:
    """The weight of the ground whose detail may change. It is 0 on the subject and on the user's paint."""
    subject = relighting.objects | (relighting.prediction.subject > 0.25)
    return np.minimum(ramp(distance_to(subject), 1, 6), 1 - relighting.painted)


def _log_grain(scene: Scene) -> Grain | None:
    if scene.grain is None:
        return None
    return log_difference(scene.grain[0], scene.photo), log_difference(scene.grain[1], scene.removal)


def _chroma(relighting: Relighting, match: UmbraMatch, picture: Array, ground: Array) -> Array:
    """The model is unsure of pale ink, which would be bleached, so even a hint of print is spared."""
    unprinted = ramp(distance_to(relighting.prediction.subject > 0.1), 1, 6)
    lit = match.penumbra.lit & (match.penumbra.depth > -_NEARBY)
    return denoise_chroma(picture, relighting.photo, lit, ground * unprinted * match.fit.significance)


def _blank_weight(relighting: Relighting, result: Array, texture: Texture) -> Array:
    """The weight of the ground that has no detail. What a tool invented for a black shadow stays, unless it is flat."""
    blank = crushed_weight(relighting.photo, result)
    if blank.any():
        flat = ramp(np.broadcast_to(texture.scale, blank.shape), *_FLAT)
        blank *= np.maximum(crushed_weight(relighting.removal, result), flat)
    return np.maximum(texture.flat, blank)


def _synthesis(scene: Scene, changes: dict[str, Change], options: Options) -> Array:
    """The paper's patch synthesis, guided by the corrected picture."""
    corrected = scene.removal + sum(change.shift for change in changes.values())
    return repaint(corrected, scene.region, scene.source, options)
