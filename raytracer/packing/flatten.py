"""Flattens a scene's objects into a list of shapes, each with its transform and its material."""

from typing import NamedTuple

from raytracer.geometry import csg
from raytracer.geometry.affine import IDENTITY, Array, scaling, translation
from raytracer.packing.meshes import data_of
from raytracer.scene.base import key_in
from raytracer.scene.material import Material
from raytracer.scene.objects import FORMULAS, Csg, Group, Instance, Mesh, Object
from raytracer.scene.scene import Scene
from raytracer.scene.transform import matrix_of

_OPERATIONS = {"intersection": csg.INTERSECTION, "difference": csg.DIFFERENCE}


class Placed(NamedTuple):
    thing: Object
    to_world: Array  # IDENTITY itself where there is no transform
    material: str | Material | None
    casts_shadow: bool
    top: int  # which of the scene's objects it belongs to
    inverted: bool = False


class Solid(NamedTuple):
    """A CSG object: its rows among the placed shapes, and the steps that combine them."""

    rows: range
    steps: list[int]


class Placement:
    def __init__(self, scene: Scene) -> None:
        self.placed: list[Placed] = []
        self.solids: list[Solid] = []
        self._shapes = scene.shapes
        for top, thing in enumerate(scene.objects):
            if type(thing) in FORMULAS and not thing.transform:  # most of a large scene
                self.placed.append(Placed(thing, IDENTITY, thing.material, thing.casts_shadow, top))
            else:
                self._place(thing, Placed(thing, IDENTITY, None, True, top), None)

    def _place(
        self, thing: Object, around: Placed, solid: Solid | None, replaced: bool = False
    ) -> None:
        """`replaced` says that an instance's material takes the place of the thing's own."""
        inherits = thing.material is None or replaced
        here = Placed(
            thing,
            matrix_of(thing.transform, around.to_world),
            around.material if inherits else thing.material,
            around.casts_shadow and thing.casts_shadow,
            around.top,
            around.inverted,
        )
        if type(thing) is Instance:
            shape = self._shapes[key_in(self._shapes, thing.shape)]
            self._place(shape, here, solid, replaced or not inherits)
        elif type(thing) is Csg and solid is None:
            first = len(self.placed)
            self._place_members(thing, here, solid := Solid(range(first, first), []))
            self.solids.append(Solid(range(first, len(self.placed)), solid.steps))
        elif type(thing) is Csg or type(thing) is Group:
            self._place_members(thing, here, solid)
        else:
            if solid is not None:
                solid.steps.append(len(self.placed) - solid.rows.start)
            self.placed.append(_fitted(here) if type(thing) is Mesh and thing.fit else here)

    def _place_members(self, thing: Csg | Group, here: Placed, solid: Solid | None) -> None:
        carved = here._replace(inverted=not here.inverted) if thing.type == "difference" else here
        for index, member in enumerate(thing.objects):
            self._place(member, carved if index else here, solid)
            if solid is not None and index:
                solid.steps.append(_OPERATIONS.get(thing.type, csg.UNION))
        if solid is not None and not thing.objects:
            solid.steps.append(csg.EMPTY)


def _fitted(placed: Placed) -> Placed:
    assert isinstance(placed.thing, Mesh) and placed.thing.fit
    low, high = data_of(placed.thing).bounds
    fit = scaling(placed.thing.fit / ((high - low).max() or 1)) @ translation(-(low + high) / 2)
    return placed._replace(to_world=placed.to_world @ fit)
