"""Which object gives each shape its material, and the paths that lead there."""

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
    stand_in: str | None = None  # an owner further out, where a dot in a name bars that path


def wearers(scene: Scene) -> Iterator[MaterialOwner]:
    """One for each shape, in the order of their placing."""
    for index, obj in enumerate(scene.objects):
        yield from _within(scene, obj, f"objects.{index}")


def materials_in_file(obj: SceneModel) -> tuple[Material, ...]:
    """Those that a mesh wears when it is given none."""
    data = vars(obj).get("data")
    return tuple(data.materials) if data else ()


def _within(
    scene: Scene,
    obj: Object,
    path: str,
    around: MaterialOwner | None = None,
    replaced: bool = False,
) -> Iterator[MaterialOwner]:
    """`replaced` says that an instance's material takes the place of the thing's own."""
    giver = around if obj.material is None or replaced else MaterialOwner(obj, path, obj.material)
    if isinstance(obj, Instance):
        name, replaced = key_in(scene.shapes, obj.shape), replaced or obj.material is not None
        outer = giver.owner if giver else path
        for found in _within(scene, scene.shapes[name], f"shapes.{name}", giver, replaced):
            yield found._replace(stand_in=outer) if "." in name else found
    elif isinstance(obj, Group | Csg):
        for index, member in enumerate(obj.objects):
            yield from _within(scene, member, f"{path}.objects.{index}", giver)
    else:
        yield (
            MaterialOwner(obj, giver.owner, giver.material)
            if giver
            else MaterialOwner(obj, path, None)
        )
