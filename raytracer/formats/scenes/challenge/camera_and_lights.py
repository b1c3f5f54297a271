"""Converts the Challenge's camera, quality settings and lights to ours."""

import math
from typing import Any

from raytracer.core.vector import Vec3, cross, length, unit
from raytracer.formats.scenes.challenge.definitions import Definitions
from raytracer.formats.scenes.challenge.entry import Entry, choice, number
from raytracer.formats.scenes.document import Map, Mark, whole

LIGHTS = "light point_light area_light light_source"
SETTINGS = "world scene settings options"
_QUALITY_KEYS = (
    "add/type/kind name antialiasing/aa/supersampling/supersampling_level "
    "samples/samples_per_pixel max_depth/depth/max_bounces/reflective_depth/max_reflective_depth"
)
_CAMERA_KEYS = (
    f"{_QUALITY_KEYS} width/hsize height/vsize field_of_view/fov from/look_from/position/eye "
    "to/look_at/target up aperture focal_distance/focal_length/focus_distance"
)
_LIGHT_KEYS = (
    "add type/kind name at/position intensity/color corner uvec/full_uvec/u vvec/full_vvec/v "
    "usteps vsteps jitter"
)
_light_kind = choice("light point/point_light area/area_light", "light")


def set_quality(
    root: Map, value: Any, mark: Mark, definitions: Definitions, keys: str = ""
) -> Entry:
    entry = definitions.entry(value, mark, keys or _QUALITY_KEYS)
    entry.ignore("add", "name")
    entry.copy(root["image"], _samples, samples="antialiasing")
    entry.copy(root["image"], samples="samples")
    entry.copy(root["render"], max_depth="max_depth")
    return entry


def set_camera(root: Map, value: Any, mark: Mark, definitions: Definitions) -> None:
    entry, camera = set_quality(root, value, mark, definitions, _CAMERA_KEYS), root["camera"]
    entry.copy(
        root["image"], lambda v: whole(definitions.number(v)), width="width", height="height"
    )
    entry.copy(camera, definitions.point, position="from", look_at="to", up="up")
    view = Vec3(*camera.get("look_at", (0, 0, 0))) - Vec3(*camera.get("position", (0, 0, -1)))
    if not length(view) and camera.pop("position", None):
        message = "'from' and 'to' are the same point; move one of them"
        definitions.reading.add_error(message, entry.mark_of("from"))
    # The book leaves its left vector unnormalised, which widens the view when `up` leans.
    sin_view_up = length(cross(unit(view), unit(Vec3(*camera.get("up", (0, 1, 0)))))) or 1
    angle = entry.require("field_of_view", lambda v: _radians(definitions.number(v)), 1)
    slope = math.tan(angle / 2) / sin_view_up
    camera.put("fov", math.degrees(2 * math.atan(slope)), entry.values.marks_of("field_of_view"))


def _radians(angle: float) -> float:
    if not 0 < angle < math.pi:
        raise ValueError(
            f"field-of-view is in radians, from 0 to PI; {angle:g}° is {math.radians(angle):.4g}"
        )
    return angle


def _samples(value: Any) -> int:
    """Samples per pixel, from `antialiasing`, which counts them along one side of the pixel."""
    return (4 if value else 1) if isinstance(value, bool) else max(int(number(value)), 1) ** 2


def light_of(value: Any, mark: Mark, definitions: Definitions) -> Map:
    entry = definitions.entry(value, mark, _LIGHT_KEYS)
    entry.ignore("add", "name")
    light, kind = Map(mark, type="point", ambient=1), entry.get("type", _light_kind)
    entry.copy(light, definitions.color, color="intensity")
    edges = ("corner", "uvec", "vvec")
    if kind != "area" and not any(key in entry for key in edges):
        light["position"] = entry.require("at", definitions.point, [0, 0, 0])
        return light
    corner, u, v = (Vec3(*entry.require(key, definitions.point, (0, 0, 0))) for key in edges)
    light.update(type="area", position=list(corner + (u + v) / 2), u=list(u), v=list(v))
    light.update(jitter=False, shared_shadow=True)
    entry.copy(light, u_steps="usteps", v_steps="vsteps", jitter="jitter")
    return light
