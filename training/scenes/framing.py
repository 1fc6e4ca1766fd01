"""Frames a stage, so that shadows cover anything from a few percent of the picture to nearly all of it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from srh.imaging.arrays import Array
from training.fields import Random, log_uniform, pick
from training.scenes import surfaces
from training.scenes.lighting import occlusion
from training.scenes.staging import Stage
from training.scenes.view import render_view

_PROBE = 64  # pixels a side of the view in which the things' shadow is looked for
_LEAST = 0.005  # of the picture; a stage that shows less shadow is not worth rendering


def framed(random: Random, stage: Stage) -> Stage | None:
    """The stage as it is, from further away, or cropped to its shadow. None if its things hide their own shadows."""
    camera, light, zoom = stage.set.camera, stage.light, pick(random, ("none", "in", "out"), (8, 9, 3))
    if stage.metered_on_things:  # a portrait is framed on the face
        return stage
    if zoom == "in":
        light = replace(light, stray_scale=log_uniform(random, 1.2, 3))
    if stage.set.things:
        shadow = _visible_shadow(random, stage)
        if len(shadow) < _LEAST * _PROBE**2:
            return stage if light.strays else None
        if zoom == "in":
            x, height, z = np.median(shadow, axis=0).tolist()
            extent = np.ptp(np.quantile(shadow @ camera.axes[:, :2], (0.03, 0.97), axis=0), axis=0).mean()
            span = float(np.clip(extent * random.uniform(0.3, 0.8), 0.25, 1))
            camera = replace(camera, aim=(x, z), height=height, span=span)
        elif zoom == "out":
            span = random.uniform(1.2, 1.9)
            camera = replace(camera, span=span, distance=camera.distance * span)
    return stage._replace(set=replace(stage.set, camera=camera), light=light)


def _visible_shadow(random: Random, stage: Stage) -> Array:
    """(count, 3): the places on the ground, one for each pixel of the probe, where the things' shadow is seen."""
    blank = surfaces.sheet(random, np.zeros(3))
    view = render_view(replace(stage.set, floor=blank, wall=stage.set.wall and blank), _PROBE)
    hidden = occlusion([mesh for thing in stage.set.things for mesh in thing], view, stage.light.towards, 0.001, 1, 1)
    return view.places[(hidden > 0.3) & (view.thing == 0) & (view.baked < 1)]
