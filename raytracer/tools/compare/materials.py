"""The materials that a variant uses, and the model that draws each of them."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raytracer.lighting.model import Model
from raytracer.packing.materials import model_for
from raytracer.scene.material import Material
from raytracer.scene.material_binding import material_owners, materials_in_file
from raytracer.scene.mesh_data import MeshData
from raytracer.scene.scene import Scene

Part = tuple[int, int]  # a shape's index, and the material's index in that shape's mesh file


class UsedMaterial(NamedTuple):
    name: str  # by which a user can find it in the scene
    material: Material  # with all that it extends filled in
    model: Model  # the one that draws it

    @property
    def keeps_model(self) -> bool:
        return self.material.model is not None

    @property
    def has_highlight(self) -> bool:
        return self.material.specular != (0, 0, 0)


def used_materials(scene: Scene, model: Model) -> Iterator[tuple[Part, UsedMaterial]]:
    """Yield the materials of each shape. `model` draws those that name none of their own."""
    known: dict[str, UsedMaterial] = {}
    for part, name, reference in _references(scene):
        if name not in known:
            material = scene.resolve(reference)
            known[name] = UsedMaterial(name, material, model_for(material, model))
        yield part, known[name]


def _references(scene: Scene) -> Iterator[tuple[Part, str, str | Material | None]]:
    indices_in = functools.cache(_indices_in_use)
    for row, (shape, owner, material, _) in enumerate(material_owners(scene)):
        if isinstance(material, Material):
            yield (row, 0), f"{material.extends or 'the material'} of {owner}", material
        elif material is None and (own := materials_in_file(shape)):
            for index in indices_in(vars(shape)["data"]):
                yield (row, index), f"#{index} in the file of {owner}", own[index]
        else:
            yield (row, 0), material or "default", material


def _indices_in_use(mesh: MeshData) -> list[int]:
    faces = mesh.face_materials
    return [0] if faces is None else list(np.flatnonzero(np.bincount(faces)).tolist())
