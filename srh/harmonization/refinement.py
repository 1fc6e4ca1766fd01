"""Runs the refiner around the shadow, at the working grid's own resolution."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from srh.harmonization.regions import POSSIBLE, reach_weight
from srh.harmonization.relighting import Relighting
from srh.imaging.arrays import Array
from srh.imaging.filters import multiply, ramp
from srh.imaging.grid import around
from srh.model.layers import logit, sigmoid
from srh.model.refiner.inputs import Inputs
from srh.model.refiner.network import STRIDE, decode, forward
from srh.model.weights import REFINER, shipped
from srh.preprocess.scene import Scene

_CONTEXT = 32  # cells that the refiner sees around its change
_LIGHT, _DETAIL = 0.6, 0.35  # the shares that are applied, because it is less sure on real photos than it learnt to be
_IDLE = 0.05  # a smaller weight is not worth running it for
# The refiner cannot tell noise from a pattern that only the shadow holds. So it may take only this share from a band,
# and the texture stage, which compares with the photo, takes the rest.
_MOST_CALMED = 0.1


def refine(relighting: Relighting, scene: Scene) -> tuple[Relighting, Array]:
    """The relighting with a finer light and subject, and the change of texture in log colour."""
    prediction, texture = relighting.prediction, np.zeros_like(relighting.relit)
    shadow = prediction.shadow > POSSIBLE
    weight = reach_weight(shadow, relighting.objects) * _allowed(relighting)
    if weight.max() < _IDLE:
        return relighting, texture
    box = around(weight >= _IDLE, _CONTEXT).slices
    rows, cols = shadow[box].shape

    def padded(values: Array) -> Array:
        return cv2.copyMakeBorder(values[box], 0, -rows % STRIDE, 0, -cols % STRIDE, cv2.BORDER_REFLECT)

    pictures = [padded(it) for it in (relighting.photo, relighting.removal, relighting.relit)]
    maps = cv2.merge([padded(it) for it in (prediction.shadow, prediction.subject, prediction.error)])
    inputs = Inputs.of(pictures[0], pictures[1], pictures[2], maps, padded(scene.source.view(np.uint8)))
    found = decode(forward(shipped(REFINER), inputs), inputs, least=-_MOST_CALMED)

    relit, subject, weight = relighting.relit.copy(), prediction.subject.copy(), ramp(weight[box], _IDLE, 1)
    relit[box] += multiply(found.light[:rows, :cols], _LIGHT * weight)
    texture[box] = multiply(found.detail[:rows, :cols], _DETAIL * weight)
    subject[box] = sigmoid(logit(subject[box]) + weight * found.subject[:rows, :cols])
    return replace(relighting, relit=relit, prediction=prediction._replace(subject=subject)), texture


def _allowed(relighting: Relighting) -> Array | float:
    """A weight that is 0 on the user's paint, on plain ground, and in a faultless removal."""
    weight = (1 - relighting.painted) * (1 - relighting.plain)
    return weight if relighting.match is None else weight * relighting.match.fit.significance
