"""Loads the meshes and textures that a scene names, so that the engine never opens a file."""

import operator
from collections.abc import Hashable
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from raytracer.errors import Place, Problem, SceneError, over_limit, warn
from raytracer.formats.asset_cache import load_shared
from raytracer.formats.meshes import read_mesh, read_pbr_mesh
from raytracer.formats.meshes.generated import generate
from raytracer.scene.base import FrozenDict, SceneModel
from raytracer.scene.material import MAPS, Material
from raytracer.scene.objects import (
    ANALYTIC_SHAPES,
    FacetedSphere,
    Mesh,
    Polygon,
    Torus,
    Triangulated,
)
from raytracer.scene.patterns import ColorPattern, ImagePattern
from raytracer.scene.scene import Scene
from raytracer.scene.sky import ImageSky
from raytracer.util import limits
from raytracer.util.output_files import display_path

T = TypeVar("T")
_CHILD_KEYS = ("objects", "shapes", "materials", "material", "background", "sides", *sorted(MAPS))
_NOT_GEOMETRY = {"name", "material", "transform", "casts_shadow", "shading", "fit"}
_GENERATED: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()  # while in use


def attach(scene: Scene, files: set[Path] | None = None) -> Scene:
    """Return `scene` with its meshes and textures loaded, and add their paths to `files`."""
    loader = _AssetLoader(set() if files is None else files)
    result = loader.load(scene)
    if loader.problems:
        raise SceneError(loader.problems)
    return result


def _needs_no_assets(item: Any) -> bool:
    """Whether `item` is an analytic shape with no maps: the fast path for large scenes."""
    if type(item) not in ANALYTIC_SHAPES:
        return False
    return type(item.material) is not Material or MAPS.isdisjoint(item.material.model_fields_set)


class _AssetLoader:
    def __init__(self, files: set[Path]) -> None:
        self.files = files
        self.problems: list[Problem] = []
        self.generated: dict[Hashable, int] = {}

    def load(self, value: T) -> T:
        """Return `value` with its data loaded, or the same object if nothing was missing."""
        changed: Any = value
        if isinstance(value, SceneModel):
            changed = self._load_model(value)
        elif isinstance(value, tuple | dict):
            old = list(value.values() if isinstance(value, dict) else value)
            new = [item if _needs_no_assets(item) else self.load(item) for item in old]
            if any(map(operator.is_not, old, new)):
                changed = (
                    FrozenDict(zip(value, new, strict=True))
                    if isinstance(value, dict)
                    else tuple(new)
                )
        result: T = changed
        return result

    def _load_model(self, node: SceneModel) -> SceneModel:
        values = vars(node)
        changes = {
            key: new
            for key in (("colors",) if isinstance(node, ColorPattern) else _CHILD_KEYS)
            if values.get(key) and (new := self.load(values[key])) is not values[key]
        }
        if "data" in values and values["data"] is None:
            try:
                changes["data"] = self._data(node)
            except SceneError as error:
                self.problems += error.problems
        return node.model_copy(update=changes) if changes else node

    def _data(self, node: SceneModel) -> Any:
        if isinstance(node, ImagePattern | ImageSky):
            from raytracer.formats.images.textures import read_sky, read_texture

            read = read_sky if isinstance(node, ImageSky) else read_texture
            return load_shared(node.file, read, self.files)
        assert isinstance(node, Triangulated)
        if isinstance(node, Polygon) and node.is_plain_triangle:
            return None
        if isinstance(node, Mesh) and node.file:
            mesh = load_shared(node.file, read_pbr_mesh if node.pbr else read_mesh, self.files)
            # The reader cannot warn of these: a file alone is first read before `--set` applies.
            for effect in mesh.needs_pbr:
                remedy = "give the mesh 'pbr: true' (for a file alone, --set objects.0.pbr=true)"
                warn(f"{effect} is not drawn; {remedy}", Place(display_path(node.file)))
            return mesh
        values = tuple(value for name, value in vars(node).items() if name not in _NOT_GEOMETRY)
        key = frozenset([values])  # unlike a tuple, it hashes a large mesh only once
        if isinstance(node, Torus | FacetedSphere):
            self.generated[key] = node.triangle_count
            if sum(self.generated.values()) > limits.GENERATED_TRIANGLES:
                what = "the number of triangles in tori and spheres"
                remedy = "use fewer segments, or instances"
                raise SceneError(over_limit(what, limits.GENERATED_TRIANGLES, remedy))
        return _GENERATED.get(key) or _GENERATED.setdefault(key, generate(node))
