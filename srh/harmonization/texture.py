"""Brings the grain and fine contrast of the former shadow to that of the lit ground, band by band.

Each band of the removal is split into the part that the photo also shows and a residual. Too much contrast is taken
from the residual first, because that holds the noise and the artefacts. Too little is made up from the photo. Where the
two pictures show different content, the photo is not used.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from srh.harmonization.contrast import BLOCK, Energies, contrast_deficit, lit_matches
from srh.harmonization.level.umbra import UmbraMatch
from srh.imaging.arrays import Array
from srh.imaging.contours import Contours
from srh.imaging.exponential import exp
from srh.imaging.filters import blur, downscale, multiply, multiply_add, ramp, upscale
from srh.imaging.points import at
from srh.preprocess.scene import Grain

_SIGMAS = 1.0, 2.5  # cells; they part the fine band, the coarse band and the rest
_SHARES = 1, 0.8, 1  # of the deficit that is made up in the fine band, the coarse band and the grain
_DEAD_ZONE = 0.12, 0.04  # in log contrast: deficits that are ignored, in a faultless and in a faulty removal
_MOST = 1.4  # in log contrast
_BLURRED = 0.8  # a band with less than this share of the photo's energy has lost detail
_RESIDUAL_IF_RESAMPLED = 0.3  # the most that is kept of it
_CONTENT = 0.65  # the share of the photo's energy that always stays, since the lit ground may just be blank
# The same for the finest detail, by the removal's gain: in a deep shadow, noise and the camera's curve exaggerate it.
_FINE_CONTENT = (0.4, 0.8), (_CONTENT, 0.2)
_SENSOR_NOISE = 0.004  # in log colour; fainter detail is no content, and may go wholly
_FAINT = 0.0015  # in log colour; detail that is fainter in both pictures is taken to be the same
_RIM = 0.8  # Removals fail most along the outline, so this share of the detail there is the photo's.
_FLAT_PAINT, _FLAT_SHARE = (0.7, 1.3), 0.1  # the deficit that marks flat paint, and the least share of it that counts


@dataclass(frozen=True)
class Texture:
    """The texture stage's result. All but `change` are (rows, cols) maps."""

    change: Array  # (rows, cols, 3) in log colour, to add to the relit picture
    own_grain: Array | float = 0.0  # the multiple of the removal's grain to add; grain is finer than a cell
    photo_grain: Array | float = 0.0  # the multiple of the photo's grain to add
    scale: Array | float = 1.0  # the factor by which the contrast of the fine band changes
    flat: Array | float = 0.0  # a weight: flat paint, which has no texture to strengthen


def match_texture(
    photo: Array, relit: Array, grain: Grain | None, match: UmbraMatch, weight: Array, resampled: bool, edited: bool
) -> Texture:
    """Measures the contrast in the umbra and on matching lit ground, and mixes the two pictures' bands to equal it.

    Args:
        photo, relit: the pictures.
        grain: where cells are larger than pixels, a sample of the detail within them, in the photo and in the removal.
        match: what the level stage measured.
        weight: how much of the change each cell may get.
        resampled: whether a tool has spoilt the removal's finest detail.
        edited: whether `relit` comes from a removal, and not from the photo itself.
    """
    penumbra, contours, fit, _ = match
    depth, inner, outer = penumbra.depth, penumbra.inner, penumbra.outer
    inside = 0.3 * ramp(depth, -outer, inner) ** 2 + np.float32(0.7) * penumbra.umbra
    bands = [*zip(_bands(relit), _bands(_smoothly_relit(photo, relit, contours, penumbra.beyond)), strict=True)]
    bands += [grain[::-1]] if grain else []
    energies = [Energies.of(*pair, inside, penumbra.lit) for pair in bands]
    same, matches = _same_content(energies[1]) * (fit.gain > 0), lit_matches(relit, fit)
    dead_zone = np.interp(downscale(fit.significance, BLOCK), (0, 1), _DEAD_ZONE).astype(np.float32)[..., None]
    fine_content = float(np.interp(fit.gain, *_FINE_CONTENT))

    gains, steps, flats = [], [], []
    for energy, share, content in zip(energies, _SHARES, (fine_content, _CONTENT, fine_content), strict=False):
        deficit = contrast_deficit(energy, matches, fit, int(np.count_nonzero(penumbra.umbra)))
        step = np.clip(share * deficit * (1 - dead_zone**2 / (deficit**2 + dead_zone**2)), -_MOST, _MOST + same)
        step[..., 1:] = np.minimum(step[..., 1:], 0)  # More coloured grain would only be more noise.
        flat = (1 - same) * ramp(deficit[..., :1], *_FLAT_PAINT)
        step *= 1 - flat
        shown = np.minimum(energy.own, energy.photo) - _SENSOR_NOISE**2
        wanted = np.maximum(energy.own * exp(2 * step), content * same * shown)
        gains.append(_gains(energy, wanted, same, resampled))
        steps.append(step[..., 0])
        flats.append(flat[..., 0])

    def full(blocks: Array) -> Array:
        return upscale(blocks, BLOCK, relit.shape)

    cover = weight * ramp(depth, -outer / 2, inner / 2)
    added = (full(gain[0]) * band[0] + full(gain[1]) * band[1] for gain, band in zip(gains[:2], bands, strict=False))
    change = multiply(np.add(*added), cover)
    if edited:
        swap = _RIM * ramp(penumbra.beyond, 3, 0) * fit.significance * full(same[..., 0]) * weight
        change = multiply_add(multiply(change, 1 - swap / 2), np.add(*(it[1] - it[0] for it in bands[:2])), swap)
    own_grain, photo_grain = (cover * full(gain[..., 0]) if grain else 0.0 for gain in gains[-1])
    painted = cover * full(blur(flats[0], 1)) if at(flats[0], fit.targets // BLOCK).mean() > _FLAT_SHARE else 0.0
    return Texture(change, own_grain, photo_grain, exp(cover * full(steps[0])), painted)


def _bands(picture: Array) -> tuple[Array, Array]:
    """The fine and the coarse band, as differences of Gaussians."""
    fine, coarse = (blur(picture, sigma) for sigma in _SIGMAS)
    return picture - fine, np.subtract(fine, coarse, out=coarse)


def _smoothly_relit(photo: Array, relit: Array, contours: Contours, beyond: Array) -> Array:
    """The photo with the gain of `relit`, smoothed everywhere but across the outline. It has the photo's detail."""
    smooth = photo + blur(relit - photo, _SIGMAS[-1])
    return multiply_add(smooth, contours.mean(relit - smooth, beyond < 4, 4, 1.5), ramp(beyond, 4, 1))


def _same_content(energy: Energies) -> Array:
    """(blocks down, blocks across, 1) in 0..1: whether the removal's detail correlates with the photo's."""
    own, photo, shared = (values[..., :1] + _FAINT**2 for values in (energy.own, energy.photo, energy.shared))
    shared -= _FAINT**2 / 2
    return np.minimum(ramp(shared / photo, 0.15, 0.35), ramp(shared / np.sqrt(own * photo), 0.2, 0.4))


def _gains(energy: Energies, wanted: Array, same: Array, resampled: bool) -> tuple[Array, Array]:
    """The multiples of the removal's band and of the photo's to add, so that the band gets the `wanted` energy."""
    own, photo, shared, _ = energy
    slope = shared / photo  # of the regression of the removal's band on the photo's
    residual = np.maximum(own - slope * shared, 1e-12)
    kept = np.sqrt(np.clip((wanted - slope * shared) / residual, 0, _RESIDUAL_IF_RESAMPLED**2 if resampled else 1))
    kept = 1 + same * (kept - 1)
    reached = wanted if resampled else np.minimum(wanted, np.maximum(own, _BLURRED * photo))
    taken = slope + same * (np.sqrt(np.maximum(reached - kept**2 * residual, 0) / photo) - slope)
    scale = np.sqrt(wanted / (taken**2 * photo + kept**2 * residual))
    return scale * kept - 1, scale * (taken - kept * slope)
