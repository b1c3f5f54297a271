"""Gives a scene the meshes and textures that it names, so that the engine never opens a file."""

import operator
from collections.abc import Hashable
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from raytracer.errors import Problem, SceneError, over_limit
from raytracer.formats.asset_cache import load_shared
from raytracer.formats.meshes import read_mesh
from raytracer.formats.meshes.generated import generate
from raytracer.scene.base import FrozenDict, SceneModel
from raytracer.scene.material import MAPS, Material
from raytracer.scene.objects import ANALYTIC_SHAPES, Mesh, Polygon, Torus, Triangulated
from raytracer.scene.patterns import ColorPattern, ImagePattern
from raytracer.scene.scene import Scene
from raytracer.scene.sky import ImageSky
from raytracer.util import limits

T = TypeVar("T")
_HOLDERS = ("objects", "shapes", "materials", "material", "background", "sides", *sorted(MAPS))
_NOT_GEOMETRY = {"name", "material", "transform", "casts_shadow", "shading", "fit"}
_GENERATED: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()  # while in use


def attach(scene: Scene, files: set[Path] | None = None) -> Scene:
    """`files` gains every file that the scene depends on."""
    attacher = _Attacher(set() if files is None else files)
    result = attacher.filled(scene)
    if attacher.problems:
        raise SceneError(attacher.problems)
    return result


def _is_complete(item: Any) -> bool:
    """Whether one look shows that it needs no data, as it does for most of a large scene."""
    if type(item) not in ANALYTIC_SHAPES:
        return False
    return type(item.material) is not Material or MAPS.isdisjoint(item.material.model_fields_set)


class _Attacher:
    def __init__(self, files: set[Path]) -> None:
        self.files = files
        self.problems: list[Problem] = []
        self.generated: dict[Hashable, int] = {}

    def filled(self, value: T) -> T:
        """`value` itself, if nothing in it lacks its data."""
        changed: Any = value
        if isinstance(value, SceneModel):
            changed = self._part(value)
        elif isinstance(value, tuple | dict):
            old = list(value.values() if isinstance(value, dict) else value)
            new = [item if _is_complete(item) else self.filled(item) for item in old]
            if any(map(operator.is_not, old, new)):
                changed = (
                    FrozenDict(zip(value, new, strict=True))
                    if isinstance(value, dict)
                    else tuple(new)
                )
        result: T = changed
        return result

    def _part(self, part: SceneModel) -> SceneModel:
        values = vars(part)
        changes = {
            key: new
            for key in (("colors",) if isinstance(part, ColorPattern) else _HOLDERS)
            if values.get(key) and (new := self.filled(values[key])) is not values[key]
        }
        if "data" in values and values["data"] is None:
            try:
                changes["data"] = self._data(part)
            except SceneError as error:
                self.problems += error.problems
        return part.model_copy(update=changes) if changes else part

    def _data(self, part: SceneModel) -> Any:
        if isinstance(part, ImagePattern | ImageSky):
            from raytracer.formats.images.textures import read_texture

            return load_shared(part.file, read_texture, self.files)
        assert isinstance(part, Triangulated)
        if isinstance(part, Polygon) and part.is_plain_triangle:
            return None
        if isinstance(part, Mesh) and part.file:
            return load_shared(part.file, read_mesh, self.files)
        values = tuple(value for name, value in vars(part).items() if name not in _NOT_GEOMETRY)
        key = frozenset([values])  # unlike a tuple, it hashes a large mesh only once
        if isinstance(part, Torus):
            self.generated[key] = 2 * part.segments[0] * part.segments[1]
            if sum(self.generated.values()) > limits.GENERATED_TRIANGLES:
                what, remedy = "the number of triangles in tori", "use fewer segments, or instances"
                raise SceneError(over_limit(what, limits.GENERATED_TRIANGLES, remedy))
        return _GENERATED.get(key) or _GENERATED.setdefault(key, generate(part))
