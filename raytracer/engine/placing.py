"""Flattens a scene's objects into a list of shapes, each with its transform and its material."""

from collections.abc import Iterator
from typing import NamedTuple

from raytracer.geometry.affine import Array
from raytracer.scene.material import Material
from raytracer.scene.objects import Object
from raytracer.scene.scene import Scene
from raytracer.scene.transform import matrix_of


class Placed(NamedTuple):
    thing: Object
    to_world: Array  # IDENTITY itself where there is no transform
    material: str | Material | None
    casts_shadow: bool
    top: int  # which of the scene's objects it belongs to


def place_objects(scene: Scene) -> Iterator[Placed]:
    for top, thing in enumerate(scene.objects):
        yield Placed(thing, matrix_of(thing.transform), thing.material, thing.casts_shadow, top)
