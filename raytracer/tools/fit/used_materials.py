"""The materials that a scene's objects use, and the paths by which they can be changed."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace

from raytracer.scene.base import FrozenDict, key_in, spelling
from raytracer.scene.material import Material
from raytracer.scene.material_binding import material_owners, materials_in_file
from raytracer.scene.mesh_data import MeshData
from raytracer.scene.objects import Csg, Group, Mesh, Object
from raytracer.scene.scene import Scene


def with_files_materials(scene: Scene) -> Scene:
    """An equivalent scene, in which the materials of `cup.obj` are named `cup#0`, `cup#1`...

    No path leads into a mesh's file, and changing it would rebuild the mesh for each candidate.
    """
    materials = dict(scene.materials)
    renamed: dict[MeshData, MeshData] = {}

    def named(material: Material, stem: str) -> Material:
        names = (f"{stem.replace('.', '_')}#{number}" for number in itertools.count())
        materials[name := next(x for x in names if key_in(materials, x) is None)] = material
        return Material(extends=name)

    def changed(obj: Object) -> Object:
        if isinstance(obj, Group | Csg):
            return obj.model_copy(update={"objects": tuple(map(changed, obj.objects))})
        if obj.material is None and isinstance(obj, Mesh) and obj.file:
            if (data := obj.data) and data.materials and data not in renamed:
                own = tuple(named(material, obj.file.stem) for material in data.materials)
                renamed[data] = replace(data, materials=own)
            return obj.model_copy(update={"data": data and renamed.get(data, data)})
        return obj

    objects = tuple(map(changed, scene.objects))
    shapes = FrozenDict({name: changed(shape) for name, shape in scene.shapes.items()})
    whole = {"objects": objects, "shapes": shapes, "materials": FrozenDict(materials)}
    return scene.model_copy(update=whole) if renamed else scene


def material_paths(scene: Scene, with_own_models: bool) -> list[list[str]]:
    """The paths that hold each distinct material in use. Call `with_files_materials` first."""
    found: dict[object, dict[str, None]] = {}
    for path, material in _used_materials(scene):
        if not with_own_models and scene.resolve(material).model:
            continue
        if isinstance(material, str) and "." not in material:
            material = key_in(scene.materials, material) or spelling(material)
            path = f"materials.{material}"
        same = frozenset(material.given().items()) if type(material) is Material else material
        found.setdefault(same, {})[path] = None
    return [list(paths) for paths in found.values()]


def _used_materials(scene: Scene) -> Iterator[tuple[str, str | Material | None]]:
    """Yield the path of each material in use, with the material or name that is there."""
    for each in material_owners(scene):
        if each.material is None and (own := materials_in_file(each.shape)):
            yield from ((each.owner, material.extends) for material in own)
        else:
            yield f"{each.owner}.material", each.material
