"""Finds the object that gives each shape its material, and that object's dotted path."""

from collections.abc import Iterator
from typing import NamedTuple

from raytracer.scene.base import SceneModel, key_in
from raytracer.scene.material import Material
from raytracer.scene.objects import Csg, Group, Instance, Object
from raytracer.scene.scene import Scene


class MaterialOwner(NamedTuple):
    shape: Object
    owner: str  # the path of the object that gives the material, or else the shape's own
    material: str | Material | None
    outer_owner: str | None = None  # used instead when a dot in a name breaks that path


def material_owners(scene: Scene) -> Iterator[MaterialOwner]:
    """Yield the material owner of each shape, in the order of the flattened scene."""
    for index, obj in enumerate(scene.objects):
        yield from _within(scene, obj, f"objects.{index}")


def materials_in_file(obj: SceneModel) -> tuple[Material, ...]:
    """Return the materials from a mesh's file, which it uses when the scene gives it none."""
    data = vars(obj).get("data")
    return tuple(data.materials) if data else ()


def _within(
    scene: Scene,
    obj: Object,
    path: str,
    inherited: MaterialOwner | None = None,
    replaced: bool = False,
) -> Iterator[MaterialOwner]:
    """Yield the owners under `obj`. If `replaced`, an instance's material overrides its own."""
    source = (
        inherited if obj.material is None or replaced else MaterialOwner(obj, path, obj.material)
    )
    if isinstance(obj, Instance):
        name, replaced = key_in(scene.shapes, obj.shape), replaced or obj.material is not None
        outer = source.owner if source else path
        for found in _within(scene, scene.shapes[name], f"shapes.{name}", source, replaced):
            yield found._replace(outer_owner=outer) if "." in name else found
    elif isinstance(obj, Group | Csg):
        for index, member in enumerate(obj.objects):
            yield from _within(scene, member, f"{path}.objects.{index}", source)
    else:
        yield (
            MaterialOwner(obj, source.owner, source.material)
            if source
            else MaterialOwner(obj, path, None)
        )
