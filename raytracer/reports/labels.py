"""Labels for a scene's objects, lights and materials, by which a user can find them in its file."""

import bisect
import colorsys
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from raytracer.core.color import linear
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import key_in
from raytracer.scene.material import Material
from raytracer.scene.scene import Scene

# Each name, after the hue in degrees at which it ends.
_HUES = {15: "red", 45: "orange", 70: "yellow", 160: "green", 200: "cyan", 260: "blue"}
_HUES |= {290: "purple", 340: "magenta", 360: "red"}
_PLACES = (
    ("at the top left", "at the top", "at the top right"),
    ("on the left", "in the middle", "on the right"),
    ("at the bottom left", "at the bottom", "at the bottom right"),
)


class ObjectPath(NamedTuple):
    """Where a shape stands in its scene. Inside an instance, that is where the instance does."""

    indices: tuple[int, ...]  # in the scene's objects, and then in each group's
    holders: tuple[Any, ...]  # the groups and instances around the shape, outermost first

    def __str__(self) -> str:
        return ".".join(f"objects.{index}" for index in self.indices)


def object_path(prepared: PreparedScene, primitive: int) -> ObjectPath:
    placed = prepared.geometry.placed
    top = placed[primitive].top
    first = bisect.bisect_left(placed, top, key=lambda each: each.top)
    paths = _paths(prepared.scene, prepared.scene.objects[top], ObjectPath((top,), ()))
    return next(itertools.islice(paths, primitive - first, None))


def _paths(scene: Scene, obj: Any, path: ObjectPath) -> Iterator[ObjectPath]:
    """The path of each shape in an object, in the order in which shapes are numbered."""
    holders = (*path.holders, obj)
    if obj.type == "instance":
        shape = scene.shapes[key_in(scene.shapes, obj.shape)]
        for inner in _paths(scene, shape, ObjectPath((), holders)):
            yield ObjectPath(path.indices, inner.holders)
    elif hasattr(obj, "objects"):
        for index, member in enumerate(obj.objects):
            yield from _paths(scene, member, ObjectPath((*path.indices, index), holders))
    else:
        yield path


def object_label(prepared: PreparedScene, primitive: int) -> str:
    """Such as: objects.0.objects.2 (box in group "table")."""
    path = object_path(prepared, primitive)
    return f"{path} ({_title(prepared, primitive, path)})"


def object_title(prepared: PreparedScene, primitive: int) -> str:
    """Such as: box in group "table"."""
    return _title(prepared, primitive, object_path(prepared, primitive))


def object_in_picture(prepared: PreparedScene, primitive: int, x: float, y: float) -> str:
    """Such as: the red sphere at the top left (objects.3). `x` and `y` run from 0 to 1."""
    path = object_path(prepared, primitive)
    material = prepared.materials[prepared.geometry.primitives["material"][primitive]]
    color, place = _color_word(prepared, material), _PLACES[min(int(3 * y), 2)][min(int(3 * x), 2)]
    return f"the {color} {_title(prepared, primitive, path)} {place} ({path})"


def _title(prepared: PreparedScene, primitive: int, path: ObjectPath) -> str:
    """A shape's kind and name, and those of the nearest holder that has a name."""
    obj = prepared.geometry.placed[primitive].obj
    names = ((x.type, x.name or getattr(x, "shape", None)) for x in reversed(path.holders))
    holder = next((f" in {titled(kind, name)}" for kind, name in names if name), "")
    return titled(obj.type, obj.name) + holder


def _color_word(prepared: PreparedScene, material: Material) -> str:
    if material.pattern or material.diffuse_map:
        return "textured"
    color, ambient, diffuse, emission, specular = (
        np.array(linear(getattr(material, key), prepared.scene.image.encoding))
        for key in ("color", "ambient", "diffuse", "emission", "specular")
    )
    own = color * (ambient + diffuse) + emission
    hue, saturation, value = colorsys.rgb_to_hsv(*(own if own.any() else specular).tolist())
    if saturation < 0.2 or value < 0.02:
        return "black" if value < 0.1 else "grey" if value < 0.8 else "white"
    return next(name for end, name in _HUES.items() if 360 * hue <= end)


def light_label(prepared: PreparedScene, index: int) -> str:
    return f"lights.{index} ({titled(prepared.lights[index].type, prepared.lights[index].name)})"


def titled(kind: str, name: str | None) -> str:
    return kind if name is None else f'{kind} "{name}"'


def material_label(material: str | Material | None) -> str:
    if isinstance(material, Material):
        return f"{material.extends}, changed" if material.extends else "unnamed"
    return material or "default"
