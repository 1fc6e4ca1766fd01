"""The sources of training scenes. Each has shards of its own, so that a run can be compared with one without it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from training.assets.library import Assets
from training.fields import Random
from training.scenes import real_staging, scene, staging, traced_staging, tracing
from training.scenes.staging import Stage

Kinds = dict[Callable[[Random, Assets], Stage], float]  # with their odds


class Source(NamedTuple):
    render: Callable[[Random, Assets, Stage, int], Iterator[scene.Scene]]
    takes: int  # scenes that are kept of each stage
    kinds: Kinds


_RASTER: Kinds = {
    staging.outdoors: 10,
    staging.landscape: 3,
    staging.table: 5,
    staging.product: 12,
    staging.document: 7,
    staging.portrait: 3,
    staging.photograph: 8,
    staging.dark_ground: 9,
    staging.bare_ground: 4,
    staging.coloured_ground: 4,
    staging.sunlit_face: 9,
    staging.under_trees: 5,
    staging.dim_room: 5,
    staging.stained_ground: 3,
    staging.yard: 7,
    staging.at_noon: 3,
    staging.still_life: 5,
}
_TRACED: Kinds = {
    traced_staging.sunlit: 18,
    traced_staging.studio: 12,
    traced_staging.several_lamps: 18,
    traced_staging.flash: 7,
    traced_staging.white_on_white: 12,
    traced_staging.black_on_black: 6,
    traced_staging.glassware: 8,
    traced_staging.thin_legs: 10,
    traced_staging.face: 9,
}
_REAL: Kinds = {
    real_staging.real_photo: 3,
    real_staging.real_ground: 3,
    real_staging.real_product: 3,
    real_staging.real_on_ground: 3,
}

SOURCES = {
    "raster": Source(scene.render, 3, _RASTER),
    "traced": Source(tracing.render, 3, _TRACED),
    "ground": Source(scene.render, 1, {staging.close_ground: 1}),
    "pigment": Source(scene.render, 2, {staging.pale_document: 4, staging.document: 1, staging.stained_ground: 4}),
    "real": Source(scene.render, 2, _REAL),
}
