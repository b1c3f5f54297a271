"""What stands in a built-in stage for a shape or a light that a course does not have."""

import math
from typing import Any

import numpy as np

from raytracer.formats.scenes.courses.writing.adapting import Document

_REACH = 30  # of a wall from its point: wider than any view of it, yet small enough for float32


def with_stand_ins(document: Document, course: str) -> Document:
    if "lights" not in document:
        document = document | {"lights": [_light_at_eye(document["camera"], course)]}
    if course == "uiuc-cs418":
        return document | {"lights": [_as_sun(light) for light in document["lights"]]}
    wall = {"ucsd-cse167": _as_triangle, "brown-cs1230": _as_box}.get(course)
    objects = [wall(x) if wall and x["type"] == "plane" else x for x in document["objects"]]
    return document | {"objects": objects}


def _light_at_eye(camera: Document, course: str) -> Document:
    """The one light of a stage of flat colours, which casts no shadow that the eye can see.

    It is black. With it, a flat colour shows even in a program that adds it once for each light.
    CS418 has no flat colour, so there a white sun stands in, which shines along the view.
    """
    x, y, z = camera["position"]
    if course == "uiuc-cs418":
        return {
            "type": "directional",
            "direction": _unit(np.subtract(camera["look_at"], (x, y, z))),
        }
    # At the eye itself, a program with V reversed would divide by zero for its half vector.
    return {"type": "point", "position": [x, y, round(z + 0.01, 6)], "color": 0}


def _as_sun(light: Document) -> Document:
    """A point light that does not fade becomes a sun on the same side of the origin."""
    if light["type"] != "point" or "attenuation" in light:
        return light
    sun = {key: value for key, value in light.items() if key != "position"}
    return sun | {"type": "directional", "direction": _unit(np.negative(light["position"]))}


def _unit(vector: Any) -> list[float]:
    return [round(x / math.hypot(*vector), 6) for x in vector.tolist()]


def _as_triangle(plane: Document) -> Document:
    """One triangle, since a ray can slip between two."""
    point, normal = _point_and_normal(plane)
    along = np.roll(np.abs(normal), 1)
    across = np.cross(normal, along)
    corners = [point + _REACH * (u * along + v * across) for u, v in ((-2, -1), (2, -1), (0, 2))]
    vertices = [corner.tolist() for corner in corners]
    return {"type": "triangle", "vertices": vertices, "material": plane["material"]}


def _as_box(plane: Document) -> Document:
    point, normal = _point_and_normal(plane)
    half = _REACH * (1 - np.abs(normal))
    corners = np.sort([point + half, point - half - normal], axis=0).tolist()
    return {"type": "box", "min": corners[0], "max": corners[1], "material": plane["material"]}


def _point_and_normal(plane: Document) -> tuple[Any, Any]:
    normal = np.array(plane["normal"])
    assert sorted(np.abs(normal)) == [0, 0, 1], "a wall must face along an axis"
    return np.array(plane.get("point", [0, 0, 0])), normal
