"""Which object gives each shape its material, and the paths that lead there."""

from collections.abc import Iterator
from typing import NamedTuple

from raytracer.scene.base import Part, key_in
from raytracer.scene.material import Material
from raytracer.scene.objects import Csg, Group, Instance, Object
from raytracer.scene.scene import Scene


class Wearer(NamedTuple):
    shape: Object
    owner: str  # the path of the object that gives the material, or else the shape's own
    material: str | Material | None
    stand_in: str | None = None  # an owner further out, where a dot in a name bars that path


def wearers(scene: Scene) -> Iterator[Wearer]:
    """One for each shape, in the order of their placing."""
    for index, thing in enumerate(scene.objects):
        yield from _within(scene, thing, f"objects.{index}")


def materials_in_file(thing: Part) -> tuple[Material, ...]:
    """Those that a mesh wears when it is given none."""
    data = vars(thing).get("data")
    return tuple(data.materials) if data else ()


def _within(
    scene: Scene, thing: Object, path: str, around: Wearer | None = None, replaced: bool = False
) -> Iterator[Wearer]:
    """`replaced` says that an instance's material takes the place of the thing's own."""
    giver = around if thing.material is None or replaced else Wearer(thing, path, thing.material)
    if isinstance(thing, Instance):
        name, replaced = key_in(scene.shapes, thing.shape), replaced or thing.material is not None
        outer = giver.owner if giver else path
        for found in _within(scene, scene.shapes[name], f"shapes.{name}", giver, replaced):
            yield found._replace(stand_in=outer) if "." in name else found
    elif isinstance(thing, Group | Csg):
        for index, member in enumerate(thing.objects):
            yield from _within(scene, member, f"{path}.objects.{index}", giver)
    else:
        yield Wearer(thing, giver.owner, giver.material) if giver else Wearer(thing, path, None)
