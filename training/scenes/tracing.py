"""Lights a stage by path tracing, with Mitsuba 3 and Intel's Open Image Denoise.

The rasterizer finds what each pixel shows, and rays start from there. Only light is traced and denoised, so textures
stay sharp. As in Heitz, Hill and McGuire (2018), a lamp's light is its unshadowed shading times a traced visibility.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import cv2
import numpy as np

from srh.imaging.arrays import Array
from training.assets.library import Assets
from training.fields import Random, blurred, colour_cast, lerp, log_uniform, noise, pick
from training.geometry.mesh import Mesh, lattice, plain, rotation, stand_at, unit
from training.scenes.lighting import occlusion, reflections
from training.scenes.scene import OVERSAMPLING, SHADOWLESS, Scene, photograph
from training.scenes.staging import Stage
from training.scenes.view import Camera, Set, View, joined, render_view
from training.solids import people, things

_SHADOW_RAYS, _PATHS = 8, 4  # from each pixel: to each lamp, and into the scene
_BOUNCES = 2  # of a path, after the pixel's own
_OFFSET = 0.006  # along the normal, where rays start, so that a surface does not shadow itself
_SUN = 200  # its distance; the picture spans 2


class Lamp(NamedTuple):
    place: Array  # (3,)
    radius: float
    power: Array  # (3,): the linear light that it gives a white surface that faces it, at the camera's target


class Transport(NamedTuple):
    """The light that reaches each pixel past one set of casters."""

    visibility: Array  # (size, size, 3): the share of each of up to three lamps that is not hidden
    ambient: Array  # (size, size, 3): linear light from the sky and from bounces

    def where(self, mask: Array, other: Transport) -> Transport:
        return Transport(*(np.where(mask[..., None], *pair) for pair in zip(self, other, strict=True)))


def render(random: Random, assets: Assets, stage: Stage, side: int) -> Iterator[Scene]:
    """Endless takes of a stage. Tracing costs the most, so only the lamps' balance and the exposure change."""
    size, groups = int(side * OVERSAMPLING), list(stage.set.things)
    view = render_view(replace(stage.set, things=[[it for it in group if not it.glass] for group in groups]), size)
    front = render_view(stage.set, size) if any(mesh.glass for group in groups for mesh in group) else view
    view = view._replace(gloss=np.where(view.thing == 0, stage.floor_gloss * (1 - view.baked), view.gloss))
    lamps = _lamps(random, stage, view)
    groups = _strays(random, assets, stage, view, lamps[0]) + groups
    tracer = Tracer(random, stage.set, view, lamps, sky=np.exp(-stage.light.depth))

    # The first group's shadow goes first. A thing keeps the shadows that other things, or it itself, throw on it.
    strays, ground = len(groups) - len(stage.set.things), front.thing == 0
    states = [tracer.transport(groups)]
    if strays or len(groups) > 1:
        states.append(tracer.transport(groups[1:]).where(ground | bool(strays), states[0]))
    if stage.set.things:
        states.append(tracer.transport([]).where(ground, states[-1]))
    mirrored = tracer.reflection(groups)

    # Where any lamp is hidden there is shadow, even if the others still shine.
    facing = np.dstack([_cosine(view.normals, lamp.place - view.places) > 0.05 for lamp in lamps])
    hidden = [((state.visibility - states[0].visibility)[..., : len(lamps)] * facing).max(axis=2) for state in states]
    mattes = [(matte * (view.baked < 1)).clip(0, 1) for matte in hidden[1:]]
    while True:
        shading = [_shading(view, stage, lamp) * np.exp(random.normal(0, 0.2)) for lamp in lamps]
        lights = [_radiance(view, shading, states[0], state) + mirrored for state in states]
        lights = list(np.maximum.accumulate(lights))  # a removal only adds light, so what things bounce back stays
        if front is not view:
            lights = _behind_glass(random, lights, front, view, stage.set.camera, lamps[0])
        shown = (lights[-1:], []) if random.random() < SHADOWLESS else (lights, mattes)
        yield photograph(random, stage, view._replace(thing=front.thing), *shown, side, lights[-1])


class Tracer:
    """Traces rays from the points in a view. Every set of casters meets the same rays, so their noise cancels."""

    def __init__(self, random: Random, scene: Set, view: View, lamps: Sequence[Lamp], sky: Array) -> None:
        self._view, self._lamps, self._seed = view, lamps, int(random.integers(2**31))
        self._room = [*_room(scene, view), *scene.scenery]
        self._origins = np.maximum(view.places + _OFFSET * view.normals, [-np.inf, _OFFSET / 2, -np.inf])
        windows = np.exp(noise(random, 32, 8)[:16, :, None] * random.uniform(0.2, 1))
        self._sky = (sky * windows / windows[:8].mean()).astype(np.float32)

    def transport(self, casters: Sequence[Sequence[Mesh]]) -> Transport:
        mi, dr = _mitsuba()
        meshes, visibility = [mesh for group in casters for mesh in group], np.ones_like(self._view.albedo)
        scene, clear = self._scene([it for it in meshes if not it.glass]), [it for it in meshes if it.glass]
        glass = mi.load_dict({"type": "scene", "shape": _shape(clear)}) if clear else None
        for index, lamp in enumerate(self._lamps):
            sampler, origins, _ = self._start(_SHADOW_RAYS)
            centre, radius = mi.Point3f(lamp.place.tolist()), dr.opaque(mi.Float, lamp.radius)
            dr.make_opaque(centre)  # or the kernel is compiled again for each lamp
            disc = mi.warp.square_to_uniform_disk_concentric(sampler.next_2d()) * radius
            path = centre + mi.Frame3f(dr.normalize(centre)).to_world(mi.Vector3f(disc.x, disc.y, 0)) - origins
            ray = mi.Ray3f(mi.Ray3f(origins, dr.normalize(path)), dr.norm(path))
            passed = dr.select(scene.ray_test(ray), mi.Float(0), 1)
            if glass:  # thin glass lets most light through its middle, and little through its rim
                hit = glass.ray_intersect(ray)
                passed *= dr.select(hit.is_valid(), 0.8 * dr.abs(dr.dot(hit.sh_frame.n, ray.d)) ** 0.7, 1)
            visibility[..., index] = self._mean(passed, _SHADOW_RAYS)
        sampler, origins, normals = self._start(_PATHS)
        directions = mi.Frame3f(normals).to_world(mi.warp.square_to_cosine_hemisphere(sampler.next_2d()))
        ambient = self._incoming(scene, sampler, origins, directions)
        return Transport(self._denoised(visibility, hdr=False), ambient)

    def reflection(self, casters: Sequence[Sequence[Mesh]]) -> Array:
        """(size, size, 3): the linear light of the room and the things that glossy surfaces mirror."""
        (mi, dr), view = _mitsuba(), self._view
        sampler, origins, normals = self._start(_PATHS)
        roughness = self._repeated(_roughness(view.gloss), _PATHS)
        facets = mi.MicrofacetDistribution(mi.MicrofacetType.GGX, roughness, sample_visible=False)
        facet = mi.Frame3f(normals).to_world(facets.sample(mi.Vector3f(0, 0, 1), sampler.next_2d())[0])
        back = self._repeated(view.to_camera, _PATHS)
        scene = self._scene([mesh for group in casters for mesh in group if not mesh.glass])
        light = self._incoming(scene, sampler, origins, 2 * dr.dot(back, facet) * facet - back)
        return light * (view.gloss * _fresnel(_cosine(view.normals, view.to_camera)))[..., None]

    def _scene(self, meshes: Sequence[Mesh]) -> Any:
        """Its lamps are points, which no ray can hit. So they light the bounces, and are not counted twice."""
        mi, _ = _mitsuba()
        parts = {"shape": _shape([*self._room, *meshes]), "sky": {"type": "envmap", "bitmap": mi.Bitmap(self._sky)}}
        for index, (place, _, power) in enumerate(self._lamps):
            intensity = {"type": "rgb", "value": (np.pi * power * (place @ place)).tolist()}
            parts[f"lamp{index}"] = {"type": "point", "position": place.tolist(), "intensity": intensity}
        return mi.load_dict({"type": "scene", **parts}, parallel=False)

    def _start(self, count: int) -> tuple[Any, Any, Any]:
        """A sampler, and the origins and normals of `count` rays from each pixel."""
        view, sampler = self._view, _mitsuba()[0].load_dict({"type": "multijitter", "sample_count": count})
        sampler.set_samples_per_wavefront(count)
        sampler.seed(self._seed, count * view.thing.size)
        return sampler, self._repeated(self._origins, count), self._repeated(view.normals, count)

    def _incoming(self, scene: Any, sampler: Any, origins: Any, directions: Any) -> Array:
        mi, dr = _mitsuba()
        integrator = mi.load_dict({"type": "path", "max_depth": _BOUNCES + 1})
        light = integrator.sample(scene, sampler, mi.RayDifferential3f(mi.Ray3f(origins, directions)))[0]
        dr.eval(light)
        return self._denoised(np.dstack([self._mean(channel, _PATHS) for channel in light]), hdr=True)

    def _denoised(self, light: Array, hdr: bool) -> Array:
        import pyoidn

        white, normals = np.ones_like(light), self._view.normals.astype(np.float32)
        return pyoidn.denoise(np.nan_to_num(light), white, normals, hdr=hdr, clean_aux=True, quality="fast")

    def _mean(self, values: Any, count: int) -> Array:
        return (_mitsuba()[1].block_sum(values, count).numpy() / count).reshape(self._view.thing.shape)

    @staticmethod
    def _repeated(values: Array, count: int) -> Any:
        mi, dr = _mitsuba()
        flat = np.ascontiguousarray(values.reshape(len(values) ** 2, -1).T, np.float32)
        return dr.repeat(mi.Vector3f(flat) if len(flat) == 3 else mi.Float(flat[0]), count)


@cache
def _mitsuba() -> tuple[Any, Any]:
    """Imported on first use, so that the other sources work without it."""
    import drjit
    import mitsuba

    mitsuba.set_variant("llvm_ad_rgb")
    if drjit.detail.llvm_version()[0] < 16:
        raise RuntimeError("Mitsuba crashes on this LLVM. Set DRJIT_LIBLLVM_PATH to the path of libLLVM-19.so.")
    drjit.set_thread_count(1)
    return mitsuba, drjit


def _shape(meshes: Sequence[Mesh]) -> Any:
    """One diffuse mesh with a colour at each point. Scenes then differ only in data, and share compiled kernels."""
    mi, _ = _mitsuba()
    (points, triangles), settings = joined(meshes), mi.Properties()
    albedo = {"type": "mesh_attribute", "name": "vertex_color"}
    settings["bsdf"] = mi.load_dict({"type": "twosided", "inner": {"type": "diffuse", "reflectance": albedo}})
    shape = mi.Mesh("meshes", len(points), len(triangles), settings)
    colours = np.concatenate([mesh.shader(mesh.attributes) for mesh in meshes]).clip(0.003, 0.9)
    shape.add_attribute("vertex_color", 3, colours.astype(np.float32).ravel())
    buffers = mi.traverse(shape)
    buffers["vertex_positions"], buffers["faces"] = points.ravel(), triangles.astype(np.uint32).ravel()
    buffers.update()
    return shape


def _room(scene: Set, view: View) -> list[Mesh]:
    """The floor and the wall as others see them: plain, in their mean colours."""
    floor = np.array([[-70, 0, -70], [-70, 0, 70], [70, 0, -70], [70, 0, 70]], np.float32)
    wall = np.array([[x, y, -scene.wall_distance] for x in (-70, 70) for y in (0, 9)], np.float32)
    meshes = []
    for points, axis in [(floor, 1)] + [(wall, 2)] * (scene.wall is not None and not scene.wall_is_far):
        seen = view.albedo[(view.thing == 0) & (view.normals[..., axis] > 0.9)]
        meshes.append(Mesh.smooth(points, lattice(2, 2), points, plain(seen.mean(0) if len(seen) else np.full(3, 0.3))))
    return meshes


def _lamps(random: Random, stage: Stage, view: View) -> list[Lamp]:
    """The stage's own light comes first. Together they give the usual surface the light that the sky does not."""
    light, target, lamps = stage.light, stage.set.camera.target, []
    shares = random.dirichlet(np.full(stage.lamps, 8))
    for index, share in enumerate(shares):
        turn = rotation(y=index * random.uniform(0.3, 0.7 if stage.set.wall else 2.4) * pick(random, (1, -1)))
        towards = unit(turn @ light.towards + bool(index) * np.array([0, random.uniform(0, 0.6), 0]))
        towards[2] = abs(towards[2]) if stage.set.wall else towards[2]
        distance = _SUN if light.is_sun else random.uniform(4, 9)
        usual = max(float(np.quantile(view.normals[::6, ::6] @ towards, 0.7)), 0.45)
        power = share * (1 - np.exp(-light.depth)) / usual * np.exp(colour_cast(random, 0.06) * bool(index))
        lamps.append(Lamp(target + distance * towards, distance * light.width * random.uniform(0.7, 1.3), power))
    return lamps


def _strays(random: Random, assets: Assets, stage: Stage, view: View, lamp: Lamp) -> list[Sequence[Mesh]]:
    """If the stage has stray shadows: one caster that the camera does not see, between the lamp and the picture."""
    makers, dressed = (people.figure, people.hand, things.thing, things.plant, things.frame), assets.body is not None
    camera, path = stage.set.camera, lamp.place - stage.set.camera.target
    for _ in range(6 * stage.light.strays):
        parts = pick(random, makers, (3 * dressed, 2 * dressed, 3, 3, 1))(random, assets)
        size = camera.span * stage.light.stray_scale * log_uniform(random, 1, 4)
        parts = stand_at(parts, rotation(*random.normal(0, 1, 3)), size, np.zeros(3))
        shift = random.normal(0, 0.3 * camera.span, 3) - pick(random, joined(parts)[0])
        parts = [part.moved(np.eye(3), 1, shift) for part in parts]
        far = [part.moved(np.eye(3), 1, camera.target + 20 * unit(path)) for part in parts]
        if 0.02 < occlusion(far, view, unit(path), 0.001, 1, 4).mean() < 0.9:
            # It shrinks as it nears the lamp, so that its shadow keeps the size that it had in parallel light.
            along = min(log_uniform(random, 2, 12) / float(np.linalg.norm(path)), 0.6)
            parts = [part.moved(np.eye(3), 1 - along, camera.target + along * path) for part in parts]
            if (joined(parts)[0].min(axis=0) > [-np.inf, 0.1, -stage.set.wall_distance]).all():  # clear of the room
                return [parts]
    return []


def _shading(view: View, stage: Stage, lamp: Lamp) -> Array:
    """(2, size, size, 3): a lamp's unshadowed light, as the irradiance on the bumps and as a GGX highlight."""
    path, camera = lamp.place.astype(np.float32) - view.places, stage.set.camera
    towards, distance = unit(path), float(np.linalg.norm(lamp.place - camera.target))
    falloff = distance / np.linalg.norm(path, axis=2)  # gentler than the square, as from a broad lamp
    down, across = np.gradient(blurred(view.height, 1) * (len(path) / 2 / camera.span))
    normals = unit(view.normals + np.dstack([-across, down]).clip(-0.6, 0.6) @ camera.axes[:, :2].T)
    irradiance, halfway = _cosine(normals, towards) * falloff, towards + view.to_camera
    alpha = (_roughness(view.gloss) + lamp.radius / distance / 2) ** 2
    facets = alpha / (_cosine(normals, halfway) ** 2 * (alpha - 1) + 1) ** 2
    highlight = view.gloss * facets * _fresnel(_cosine(towards, halfway)) / (4 * _cosine(towards, halfway) ** 2 + 0.1)
    return np.stack([irradiance, irradiance * np.minimum(highlight, 4)])[..., None] * lamp.power.astype(np.float32)


def _radiance(view: View, shading: Sequence[Array], photo: Transport, state: Transport) -> Array:
    """What the camera sees in one state. Removing a shadow does not bring back the fine relief that it hid."""
    light, highlight = state.ambient.copy(), np.zeros_like(view.albedo)
    for index, (irradiance, specular) in enumerate(shading):
        visible = state.visibility[..., index]
        light += irradiance * (visible + (view.relief - 1) * photo.visibility[..., index])[..., None]
        highlight += specular * visible[..., None]
    baked = np.where(view.thing > 0, view.baked / 2, view.baked)  # a photographed thing must still take a shadow
    return view.albedo * lerp(light, np.ones_like(light), baked) + highlight


def _behind_glass(
    random: Random, lights: list[Array], front: View, behind: View, camera: Camera, lamp: Lamp
) -> list[Array]:
    """Glass is a thin shell, which tints and bends what lies behind it, darkens at its rim and mirrors the room."""
    glass = (front.thing > 0) & (front.places != behind.places).any(axis=2)
    room, highlight = reflections(random, front, unit(lamp.place))
    passed = front.albedo * (0.25 + 0.75 * _cosine(front.normals, front.to_camera) ** 0.5)[..., None]
    bend = random.uniform(0.01, 0.05) * len(glass) * (front.normals @ camera.axes[:, :2]) * [-1, 1]
    rows, cols = (np.indices(glass.shape) + bend.transpose(2, 0, 1)[::-1]).astype(np.float32)
    seen = passed * cv2.remap(lights[0], cols, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
    seen += (3 * room + 2 * highlight[..., None]) * np.median(lights[-1])
    return [np.where(glass[..., None], seen, light) for light in lights]


def _cosine(normals: Array, directions: Array) -> Array:
    return np.einsum("...i,...i", normals, unit(directions)).clip(0, 1)


def _roughness(gloss: Array) -> Array:
    return 0.03 + 0.4 * (1 - gloss) ** 2


def _fresnel(cosine: Array) -> Array:
    """Schlick's approximation (1994), for a dielectric."""
    return 0.04 + 0.96 * (1 - cosine) ** 5
