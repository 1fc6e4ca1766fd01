"""The kinds of photo that people bring. Each gives a set, its light, and how bright it is to come out."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srh.imaging.arrays import Array
from training.assets.library import Assets
from training.fields import Random, colour_cast, log_uniform, pick, random_albedo
from training.geometry.mesh import Mesh, rotation, stand_at, unit
from training.scenes import shadows, surfaces
from training.scenes.lighting import Light
from training.scenes.view import Camera, Set, Surface
from training.solids import people, things


class Stage(NamedTuple):
    set: Set
    light: Light
    key: float  # the linear level of the brighter parts of the picture
    pale: float = 0.06  # the chance that its things are repainted a light grey
    metered_on_things: bool = False
    is_real: bool = False  # its floor is a real photo, with shadows of its own outside the subject
    lamps: int = 1  # up to three; this and the next are for the path tracer
    floor_gloss: float = 0


Maker = Callable[[Random, Assets], list[Mesh]]


def with_things(random: Random, assets: Assets, stage: Stage, make: Maker) -> Stage:
    """The stage with other things on it, which keep their colours."""
    placed = _scattered(random, assets, pick(random, (1, 2, 3), (6, 2, 1)), random.uniform(1.2, 2), make)
    light = replace(stage.light, strays=stage.light.strays * (random.random() < 0.5))
    return stage._replace(set=replace(stage.set, things=placed), light=light, pale=0)


def _camera(random: Random, pitch: float, height: float = 0, yaw: float = 0.3) -> Camera:
    roll = random.normal(0, 0.04) + pick(random, (0, 1, 2, 3), (30, 1, 0.6, 1)) * math.pi / 2
    return Camera(pitch, log_uniform(random, 2.2, 7), height, random.normal(0, yaw), roll)


def _sun(random: Random, front: bool) -> Array:
    azimuth = random.uniform(-1.2, 1.2) if front else pick(random, (-1, 1)) * random.triangular(0, 1.4, math.pi)
    elevation = random.uniform(0.35, 1.05)
    return unit(np.array([math.sin(azimuth), math.tan(elevation), math.cos(azimuth)]))


def _depth(random: Random, brightness: float, blueness: float) -> Array:
    tint = np.array([1, 0, -1.3]) * random.normal(blueness, 0.06) + random.normal(0, 0.012, 3)
    return (brightness * np.maximum(1 + tint, 0.2)).astype(np.float32)


def _daylight(random: Random, front: bool, strays: int) -> Light:
    brightness = pick(random, (random.uniform(0.35, 1.2), random.uniform(0.9, 2.8)), (2, 3))
    depth = _depth(random, brightness, pick(random, (0, 0.08, 0.17, 0.32), (3, 4, 3, 1)))
    softness = pick(random, ((0.6, 3), (2, 11)), (3, 2))
    width, contact = log_uniform(random, 0.008, 0.04), random.uniform(0.3, 0.8)
    return Light(_sun(random, front), width, depth, strays, softness, contact, is_sun=True)


def _lamplight(random: Random, front: bool, strays: int) -> Light:
    depth, width = _depth(random, log_uniform(random, 0.25, 2.2), -0.01), log_uniform(random, 0.012, 0.33)
    return Light(_sun(random, front), width, depth, strays, (1, 22), random.uniform(0.3, 1))


def with_flash(random: Random, camera: Camera, light: Light) -> Light:
    beside = camera.axes @ np.array([random.normal(0, 0.25), random.uniform(0, 0.25), 1])
    return replace(light, towards=unit(beside), width=log_uniform(random, 0.008, 0.08))


def _scattered(
    random: Random, assets: Assets, count: int, largest: float, make: Maker = things.thing
) -> list[list[Mesh]]:
    placed = []
    for _ in range(count):
        parts = make(random, assets)
        turn = rotation(y=random.normal(0, 0.25 if parts[0].baked else 0.8))
        place = random.normal(0, 0.18 if count == 1 else 0.45, 3) * [1, 0, 0.8]
        placed.append(stand_at(parts, turn, largest * random.uniform(0.5, 1) / count**0.35, place))
    return placed


def _scenery(random: Random, assets: Assets) -> list[Mesh]:
    """Kerbs, steps and stones."""
    meshes, shader = [], things.textured(random, assets)
    if random.random() < 0.55:
        turn, rise, start = rotation(y=random.normal(0, 0.6)), log_uniform(random, 0.03, 0.3), random.normal(0, 0.4)
        for number in range(pick(random, (1, 1, 2, 3))):
            sides = np.array(
                [pick(random, (2.2, random.uniform(0.3, 1))), rise * (number + 1), pick(random, (0.1, 0.8))]
            )
            offset = turn @ np.array([random.normal(0, 0.3), 0, start - sides[2] - 2 * rise * number])
            meshes.append(things.box(random, assets, sides, shader)[0].moved(turn, 1, offset))
        return meshes
    stone, count = replace(things.lump(random, assets)[0], shader=shader, gloss=0), pick(random, (1, 2, 6))
    return [
        stone.moved(rotation(*random.normal(0, 2, 3)), log_uniform(random, 0.1, 0.7) / count**0.6, place)
        for place in random.normal(0, (0.6, 0, 0.6), (count, 3))
    ]


def outdoors(random: Random, assets: Assets, dark: bool = False) -> Stage:
    """The ground from above, or the foot of a wall."""
    walled, count = random.random() < 0.25, pick(random, (0, 1, 2, 4), (60, 27, 9, 4))
    camera = _camera(random, random.uniform(0.15, 0.7) if walled else random.uniform(0.55, 1.57), 0.3 * walled)
    scene = Set(
        camera,
        surfaces.patchwork(random, assets, dark),
        _scattered(random, assets, count, pick(random, (1.1, 2.2))),
        _scenery(random, assets) if random.random() < 0.3 else (),
        surfaces.patchwork(random, assets, dark) if walled else None,
        random.uniform(0, 1.2) + 0.4 * bool(count),
    )
    strays = pick(random, (0, 1, 2), (3 * bool(count), 9, 2.5))
    return Stage(scene, _daylight(random, walled, strays), log_uniform(random, 0.14, 0.85))


def dark_ground(random: Random, assets: Assets) -> Stage:
    """With asphalt, doors and hedges that are darker than any shadow, and stones whose own shadows stay."""
    stage = outdoors(random, assets, dark=True)
    scenery = stage.set.scenery or (_scenery(random, assets) if random.random() < 0.3 else ())
    return stage._replace(set=replace(stage.set, scenery=scenery), key=log_uniform(random, 0.14, 0.6))


def bare_ground(random: Random, assets: Assets) -> Stage:
    """Nothing but a simple shape, which could as well be a thing: only its light and its grain say that it is none."""
    floor = pick(random, (surfaces.grainy, surfaces.material, surfaces.document), (14, 3, 3))(random, assets)
    softness = pick(random, ((0.2, 2), (1.5, 18)), (3, 2))
    light = replace(_daylight(random, False, pick(random, (1, 2), (4, 1))), towards=np.array([0, 1, 0], np.float32))
    light = replace(
        light, softness=softness, silhouette=pick(random, (shadows.geometric, light.silhouette), (4, 1)), bulk=0.1
    )
    return Stage(Set(_camera(random, 1.57, 0, 0.02), floor), light, log_uniform(random, 0.2, 0.9))


def close_ground(random: Random, assets: Assets) -> Stage:
    """A part of a large photo: one or two materials, and the edge of a deep shadow that is larger than the view."""
    floor = pick(random, (surfaces.material, surfaces.patchwork, surfaces.photograph), (4, 5, 1))(random, assets)
    depth = _depth(random, random.uniform(0.7, 2.6), pick(random, (0, 0.08, 0.17, 0.3), (2, 4, 3, 1)))
    light = replace(_daylight(random, False, 1), depth=depth, softness=(0.5, 5), stray_scale=log_uniform(random, 1, 2))
    light = replace(light, bounce=pick(random, (0, 0.25), (3, 1)), bulk=0.35)
    return Stage(Set(_camera(random, random.uniform(0.8, 1.57)), floor), light, log_uniform(random, 0.15, 0.95))


def stained_ground(random: Random, assets: Assets) -> Stage:
    stage = bare_ground(random, assets)
    return stage._replace(set=replace(stage.set, floor=surfaces.stained(random, stage.set.floor)))


def coloured_ground(random: Random, assets: Assets) -> Stage:
    """Painted walls, wood and cloth, on which a shadow is richer in colour rather than blue."""
    stage = pick(random, (outdoors, bare_ground))(random, assets)
    depth = _depth(random, random.uniform(0.35, 1.8), 0)
    light = replace(stage.light, depth=depth, bounce=random.uniform(0.1, 0.6), silhouette=shadows.silhouette)
    return stage._replace(light=light)


def landscape(random: Random, assets: Assets) -> Stage:
    """People and things on open ground, up to the horizon."""
    placed = _scattered(random, assets, pick(random, (0, 1, 2)), 1.4)
    for _ in range(pick(random, (1, 1, 2)) if assets.body else 0):
        place = random.normal(0, (0.4, 0, 0.5))
        placed.append(
            stand_at(people.figure(random, assets), rotation(y=random.normal(0, 1.5)), random.uniform(0.6, 1.5), place)
        )
    camera, far = _camera(random, random.uniform(0.15, 0.55), 0.4, 0.1), surfaces.photograph(random, assets)
    scene = Set(camera, surfaces.patchwork(random, assets), placed, (), far, random.uniform(2, 7), wall_is_far=True)
    return Stage(
        scene, _daylight(random, False, int(not placed or random.random() < 0.4)), log_uniform(random, 0.3, 0.9)
    )


def yard(random: Random, assets: Assets) -> Stage:
    """Boxes, bricks and toys from close by, with their own shadows, and one from outside that falls across them."""
    walled = random.random() < 0.55
    scene = Set(
        _camera(random, random.uniform(0.15, 0.9), 0.3),
        surfaces.patchwork(random, assets, random.random() < 0.3),
        _scattered(random, assets, pick(random, (1, 2, 4)), 1.9),
        _scenery(random, assets) if random.random() < 0.5 else (),
        surfaces.patchwork(random, assets) if walled else None,
        random.uniform(0.6, 1.6),
    )
    return Stage(scene, _daylight(random, True, 1), log_uniform(random, 0.14, 0.7))


def at_noon(random: Random, assets: Assets) -> Stage:
    """One large thing seen from the side, over a shadow that is nearly black, as a car stands."""
    parts = pick(random, (things.thing, things.furniture), (1, 2 * bool(assets.furniture)))(random, assets)
    placed = stand_at(parts, rotation(y=random.normal(0, 0.7)), random.uniform(1.2, 2.1), np.zeros(3))
    camera, far = _camera(random, random.uniform(0.12, 0.5), 0.3, 0.1), surfaces.photograph(random, assets)
    scene = Set(camera, surfaces.material(random, assets), [placed], (), far, random.uniform(2, 7), wall_is_far=True)
    towards, depth = unit(random.normal((0, 1, 0), (0.45, 0, 0.45))), _depth(random, random.uniform(1.5, 3.2), 0.1)
    light = replace(_daylight(random, False, 0), towards=towards, depth=depth, contact=random.uniform(0.6, 0.95))
    return Stage(scene, light, log_uniform(random, 0.35, 1))


def table(random: Random, assets: Assets) -> Stage:
    camera = _camera(random, random.uniform(0.5, 1.5), 0.2)
    scene = Set(
        camera, surfaces.patchwork(random, assets), _scattered(random, assets, pick(random, (1, 1, 2, 3, 6)), 1.9)
    )
    return Stage(scene, _lamplight(random, False, int(random.random() < 0.35)), log_uniform(random, 0.25, 0.9))


def _backdrop(random: Random) -> Surface:
    colours = (
        colour_cast(random, 0.02) - 0.15,
        colour_cast(random, 0.06) - random.uniform(0.2, 1),
        random_albedo(random) / 1.5,
    )
    return surfaces.sheet(random, pick(random, colours, (6, 2, 2)))


def product(random: Random, assets: Assets) -> Stage:
    placed = _scattered(
        random, assets, pick(random, (1, 2, 3, 5), (7, 2, 1, 1)), pick(random, (1.2, 1.7, 2.6), (3, 4, 1))
    )
    if assets.body and random.random() < 0.12:
        placed = [
            stand_at(
                people.figure(random, assets), rotation(y=random.normal(0, 0.5)), random.uniform(1.5, 2), np.zeros(3)
            )
        ]
    top = max(float(mesh.points[:, 1].max()) for thing in placed for mesh in thing)
    camera, backdrop = (
        _camera(random, random.uniform(0.2, pick(random, (0.9, 1.5))), top * random.uniform(0.15, 0.45)),
        _backdrop(random),
    )
    scene, walled = Set(camera, backdrop, placed), camera.pitch < 0.35 or random.random() < 0.1
    if walled:
        scene = replace(scene, wall=backdrop, wall_distance=random.uniform(0.6, 3), cove=pick(random, (0, 0.7, 2)))
    light = _lamplight(random, walled, int(random.random() < 0.15))
    light = replace(light, depth=_depth(random, log_uniform(random, 0.3, 1.7), 0))
    return Stage(
        scene,
        with_flash(random, camera, light) if random.random() < 0.05 + 0.25 * walled else light,
        pick(random, (random.uniform(0.7, 1.15), random.uniform(0.35, 1.4))),
        0.3,
    )


def still_life(random: Random, assets: Assets) -> Stage:
    """Sprigs, cords and small parts on white paper, among the shapes of their own hard shadows."""
    placed = _scattered(random, assets, pick(random, (1, 4, 8)), 1.6)
    for _ in range(pick(random, (0, 1, 2))):
        turn, place = rotation(y=random.uniform(0, 7)), random.normal(0, (0.3, 0, 0.3))
        placed.append(stand_at(things.plant(random, assets), turn, random.uniform(1, 2.2), place))
    scene = Set(
        _camera(random, random.uniform(0.6, 1.5), 0.1),
        surfaces.sheet(random, colour_cast(random, 0.015) - 0.15),
        placed,
    )
    depth = _depth(random, random.uniform(0.4, 1.3), 0)
    light = replace(_lamplight(random, False, 0), depth=depth, width=log_uniform(random, 0.008, 0.05))
    return Stage(scene, light, random.uniform(0.7, 1.1), 0.35)


def document(random: Random, assets: Assets) -> Stage:
    placed = _scattered(random, assets, 1, 0.9) if random.random() < 0.1 else []
    scene = Set(
        _camera(random, random.uniform(1.2, 1.57), 0, pick(random, (0.04, 0.4))),
        surfaces.document(random, assets),
        placed,
    )
    light = _lamplight(random, False, pick(random, (1, 2), (4, 1)))
    light = replace(light, softness=pick(random, ((0.7, 5), (4, 28)), (2, 3)))
    return Stage(scene, light, log_uniform(random, 0.25, 1.2))


def pale_document(random: Random, assets: Assets) -> Stage:
    stage = document(random, assets)
    return stage._replace(set=replace(stage.set, floor=surfaces.pale_print(random, stage.set.floor)))


def portrait(random: Random, assets: Assets) -> Stage:
    """A face under a stray shadow, or before a wall that takes its own."""
    zoom, indoors = pick(random, (random.uniform(0.6, 0.95), random.uniform(0.28, 0.6)), (2, 1)), random.random() < 0.3
    turn, eyes = rotation(y=random.normal(0, 0.3)), np.array([random.normal(0, 0.1), 6 + random.uniform(0, 0.35), 0.3])
    sitter = [mesh.moved(turn, zoom, eyes) for mesh in people.bust(random, assets)]
    camera = _camera(random, random.normal(0.03, 0.1), 6, 0.1)
    wall = (
        pick(random, (_backdrop(random), surfaces.material(random, assets)))
        if indoors
        else surfaces.photograph(random, assets, random.uniform(0, 3))
    )
    scene = Set(camera, _backdrop(random), [sitter], (), wall, zoom * random.uniform(2, 3.5), wall_is_far=not indoors)
    light = _lamplight(random, True, int(random.random() < 0.3)) if indoors else _daylight(random, True, 1)
    towards = unit(np.array([random.normal(0, 0.55), random.uniform(0.15, 0.9), 1]))
    light = replace(light, towards=towards, glow=random.uniform(0.1, 0.7), softness=(1, 10))
    light = replace(light, depth=_depth(random, random.uniform(0.6, 2.4), random.uniform(-0.1, 0.1)))
    return Stage(
        scene,
        with_flash(random, camera, light) if indoors and random.random() < 0.5 else light,
        random.uniform(0.4, 1.1),
        0,
        True,
    )


def sunlit_face(random: Random, assets: Assets) -> Stage:
    """From close by and in hard sun, where the face's own shadows are as deep as the one that is to go."""
    zoom, yaw = random.uniform(0.75, 1.15), random.normal(0, 0.4)
    eyes = np.array([random.normal(0, 0.12), 6 + random.uniform(0.05, 0.35), 0.3])
    sitter = [mesh.moved(rotation(y=yaw), zoom, eyes) for mesh in people.bust(random, assets)]
    camera = Camera(random.normal(0, 0.12), log_uniform(random, 3, 7), 6, 0, random.normal(0, 0.06))
    beyond = pick(random, (surfaces.photograph(random, assets), surfaces.patchwork(random, assets, dark=True)))
    light = Light(
        unit(np.array([random.normal(0.5 * yaw, 0.6), random.uniform(0.2, 1.1), 1])),
        log_uniform(random, 0.008, 0.03),
        _depth(random, random.uniform(0.8, 2.1), random.uniform(-0.06, 0.06)),
        strays=1,
        softness=(1.5, 9),
        contact=random.uniform(0.7, 1),
        glow=random.uniform(0, 0.4),
        silhouette=pick(random, (shadows.geometric, shadows.silhouette), (3, 2)),
        bulk=0.35,
        bounce=random.uniform(0, 0.2),
        is_sun=True,
    )
    scene = Set(camera, _backdrop(random), [sitter], (), beyond, 3, wall_is_far=True)
    return Stage(scene, light, random.uniform(0.6, 1.35), 0, True)


def under_trees(random: Random, assets: Assets) -> Stage:
    """Flecks of sun in a shadow, which are lit already. The shade is at times as blue as on snow."""
    stage = pick(random, (outdoors, dark_ground, bare_ground), (3, 1, 1))(random, assets)
    depth = _depth(random, random.uniform(0.7, 2.6), pick(random, (0.05, 0.17, 0.35)))
    light = replace(stage.light, depth=depth, strays=1, softness=(0.4, 3.5), silhouette=shadows.dappled)
    return stage._replace(light=light)


def dim_room(random: Random, assets: Assets) -> Stage:
    """A page, a board or a wall under a shadow so broad and soft that it has no edge."""
    stage = pick(random, (document, product, bare_ground), (6, 2, 1))(random, assets)
    depth = _depth(random, log_uniform(random, 0.3, 2.4), random.uniform(-0.14, 0.03))
    light = replace(stage.light, depth=depth, strays=1, softness=(12, 55), silhouette=shadows.looming)
    return stage._replace(light=light, key=log_uniform(random, 0.2, 0.9))


def photograph(random: Random, assets: Assets) -> Stage:
    """A real picture, whose own darks are to stay."""
    scene = Set(_camera(random, 1.57, 0, 0.03), surfaces.photograph(random, assets))
    return Stage(scene, _daylight(random, False, pick(random, (0, 1), (1, 3))), log_uniform(random, 0.25, 0.9))
