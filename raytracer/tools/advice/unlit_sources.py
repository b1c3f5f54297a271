"""Says which light to add when a sky or a bright emitter is in the scene, but lights nothing.

Its light is only estimated, so that a scene without such a light compiles none of its kernels.
A scene's own `ambient`, or `occluded`, is taken to stand in for the sky, but not for its sun. Under
`bounced`, the advice is given for a sun or a lamp, whose noise the light lowers.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from raytracer.core.color import linear
from raytracer.geometry.affine import Array
from raytracer.packing.meshes import data_of
from raytracer.packing.shapes import object_bounds
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import object_label
from raytracer.scene.lights import PointLight, PositionalLight
from raytracer.scene.objects import Mesh
from raytracer.scene.scene import Scene
from raytracer.scene.sky import GradientSky, ImageSky
from raytracer.tools.advice.probe import Advice, Probe, quantile
from raytracer.tools.advice.underlit import takes_diffuse_light

_SIDE = 24
_BRIGHT_SKY = 0.1  # its mean, after exposure
_SUN = 20  # times the sky's mean, in its brightest part
_LAMP = 2  # a weaker emission is taken for a surface's look, if the scene has lights
_VISIBLE, _SHARE = 0.02, 0.1  # what an emitter must add: outright, and of the light that is there
_MAX_EMITTERS = 16  # so many stand for all
_NEAR = 0.1  # of an emitter's size; a light within that of its bounds stands in for it
_BY_CHANCE = "is noisy, as bounced rays find it only by chance"


def unlit_sources(prepared: PreparedScene) -> Iterator[Advice]:
    scene = prepared.scene
    if not prepared.world.materials["uses_lights"].any():
        return
    if scene.render.ambient_light == "bounced" and not scene.render.max_depth:
        return
    kinds = {light.type for light in prepared.lights}
    if "sky" not in kinds and (fault := _sky_fault(prepared)):
        yield Advice(f"{fault}; {_how_to_add('sky', scene)}", ("background",))
    if "emission" not in kinds and (row := _lamp(prepared)) is not None:
        fault = f"{object_label(prepared, row)} glows, but lights nothing"
        if scene.render.ambient_light == "bounced":
            fault = f"the light of {object_label(prepared, row)} {_BY_CHANCE}"
        at = ("objects", prepared.geometry.placed[row].top)
        yield Advice(f"{fault}; {_how_to_add('emission', scene)}", at)


def _how_to_add(kind: str, scene: Scene) -> str:
    add = f"add {{type: {kind}}} to 'lights'"
    if scene.lights is None:  # a mesh alone has no scene file to edit
        return f'{add}, which replaces the default lights, or try --set "lights=[{{type: {kind}}}]"'
    return add


def _sky_fault(prepared: PreparedScene) -> str | None:
    scene = prepared.scene
    if not isinstance(sky := scene.background, GradientSky | ImageSky):
        return None  # one colour is a backdrop
    has_lights = bool(scene.lights)
    # An ambient light that was chosen by hand stands in for the sky, and another light for its sun.
    has_fill = "ambient" in scene.model_fields_set or scene.render.ambient_light == "occluded"
    if has_fill and has_lights and scene.render.ambient_light != "bounced":
        return None
    mean, peak = _mean_and_peak(sky, scene)
    if mean * sky.intensity * 2**scene.image.exposure < _BRIGHT_SKY:
        return None
    has_sun = peak > max(_SUN * mean, 1)
    if scene.render.ambient_light == "bounced":
        return f"the light of the sky's brightest part {_BY_CHANCE}" if has_sun else None
    if has_fill and not has_sun:
        return None
    probe = Probe(prepared, _SIDE)
    if has_lights and not has_sun and probe.hits.all():
        return None  # it may be indoors
    if not takes_diffuse_light(probe):
        return None  # mirrors and glass show the sky already
    return "the sky lights nothing" + ", and its sun casts no shadows" * has_sun


def _mean_and_peak(sky: GradientSky | ImageSky, scene: Scene) -> tuple[float, float]:
    """The brightness of the sky's upper half, and of its brightest part, at an intensity of 1."""
    if isinstance(sky, GradientSky):
        levels = [sum(linear(c, scene.image.encoding)) / 3 for c in (sky.zenith, sky.horizon)]
        return sum(levels) / 2, max(levels)
    from raytracer.packing.sky_distribution import brightness_of

    assert sky.data
    blocks = brightness_of(sky.data, sky.encoding or scene.image.encoding, most_rows=128)
    blocks /= 3 if sky.data.values.shape[2] > 2 else 1
    return float(blocks[: (len(blocks) + 1) // 2].mean()), float(blocks.max())


def _lamp(prepared: PreparedScene) -> int | None:
    """The row of the strongest emitter, if the emitters would visibly light the view."""
    emissions, geometry = prepared.world.materials["emission"].max(axis=1), prepared.geometry
    bright = emissions >= _LAMP if prepared.lights else emissions > 0
    if not bright.any():
        return None
    rows = np.flatnonzero(geometry.having(bright)[: len(geometry.placed)]).tolist()
    probe, step = Probe(prepared, _SIDE), math.ceil(len(rows) / _MAX_EMITTERS) or 1
    lights = {row: light for row in rows[::step] if (light := _as_light(probe, row, emissions))}
    if not lights:
        return None
    now = probe.on_objects(probe.render()).max(axis=1) * probe.gain
    added = probe.added_by(list(lights.values())) * step * probe.gain
    if quantile((added - _SHARE * now) * (now < 1), 0.9) < _VISIBLE:  # white gets no whiter
        return None
    return max(lights, key=lambda row: lights[row].intensity)


def _as_light(probe: Probe, row: int, emissions: Array) -> PointLight | None:
    """A point light that is about as strong as an emitter. None if the scene has such a light."""
    prepared, light = probe.prepared, probe.headlight
    own = emissions[prepared.geometry.slots(row)]
    if not prepared.geometry.bounded[row]:  # it fills up to half of every point's view
        return light.model_copy(update={"intensity": own.max() / 2})
    points = _glowing_points(prepared, row, own)
    if not len(points):
        return None
    low, high = points.min(axis=0), points.max(axis=0)
    margin = _NEAR * math.dist(low, high)
    for other in prepared.lights:
        if isinstance(other, PositionalLight) and (
            math.dist(np.clip(other.position, low, high), other.position) <= margin
        ):
            return None
    x, y, z = high - low
    # A ball gives E·(r/d)², and three faces of its bounding box add up to 12·r².
    values = {"position": tuple((low + high) / 2), "attenuation": "inverse-square"}
    return light.model_copy(update=values | {"intensity": own.max() * (x * y + y * z + z * x) / 12})


def _glowing_points(prepared: PreparedScene, row: int, emissions: Array) -> Array:
    """Points in the world whose bounds are those of the part of a shape that glows."""
    placed = prepared.geometry.placed[row]
    if isinstance(placed.obj, Mesh) and len(emissions) > 1:
        data = data_of(placed.obj)
        glowing = emissions[data.face_materials] >= emissions.max() / 2
        points = data.vertices[data.faces[glowing].ravel()]
    else:
        data_or_none = vars(placed.obj).get("data")
        bounds = data_or_none.bounds if data_or_none else object_bounds(placed.obj)
        points = np.array(list(itertools.product(*zip(*bounds, strict=True))))
    return np.asarray(points @ placed.to_world[:3, :3].T + placed.to_world[:3, 3])
