"""Flattens a scene's objects into a list of shapes, each with its transform and its material."""

from typing import NamedTuple

from raytracer.geometry import csg
from raytracer.geometry.affine import IDENTITY, Array, scaling, translation
from raytracer.packing.meshes import data_of
from raytracer.scene.base import key_in
from raytracer.scene.material import Material
from raytracer.scene.objects import ANALYTIC_SHAPES, Csg, Group, Instance, Mesh, Object
from raytracer.scene.scene import Scene
from raytracer.scene.transform import matrix_of
from raytracer.util.exhaustive import entry_for

_OPERATIONS = {
    "group": csg.UNION,
    "union": csg.UNION,
    "intersection": csg.INTERSECTION,
    "difference": csg.DIFFERENCE,
}


class Placed(NamedTuple):
    obj: Object
    to_world: Array  # IDENTITY itself where there is no transform
    material: str | Material | None
    casts_shadow: bool
    top: int  # the index of the scene's object that holds this shape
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
        for top, obj in enumerate(scene.objects):
            if type(obj) in ANALYTIC_SHAPES and not obj.transform:  # most of a large scene
                self.placed.append(Placed(obj, IDENTITY, obj.material, obj.casts_shadow, top))
            else:
                self._place(obj, Placed(obj, IDENTITY, None, True, top), None)

    def _place(
        self, obj: Object, parent: Placed, solid: Solid | None, replaced: bool = False
    ) -> None:
        """Add the shapes of `obj`. If `replaced`, an instance's material overrides its own."""
        inherits = obj.material is None or replaced
        here = Placed(
            obj,
            matrix_of(obj.transform, parent.to_world),
            parent.material if inherits else obj.material,
            parent.casts_shadow and obj.casts_shadow,
            parent.top,
            parent.inverted,
        )
        if type(obj) is Instance:
            shape = self._shapes[key_in(self._shapes, obj.shape)]
            self._place(shape, here, solid, replaced or not inherits)
        elif type(obj) is Csg and solid is None:
            first = len(self.placed)
            self._place_members(obj, here, solid := Solid(range(first, first), []))
            self.solids.append(Solid(range(first, len(self.placed)), solid.steps))
        elif type(obj) is Csg or type(obj) is Group:
            self._place_members(obj, here, solid)
        else:
            if solid is not None:
                solid.steps.append(len(self.placed) - solid.rows.start)
            self.placed.append(_fitted(here) if type(obj) is Mesh and obj.fit else here)

    def _place_members(self, obj: Csg | Group, here: Placed, solid: Solid | None) -> None:
        subtracted = here._replace(inverted=not here.inverted) if obj.type == "difference" else here
        for index, member in enumerate(obj.objects):
            self._place(member, subtracted if index else here, solid)
            if solid is not None and index:
                where = "_OPERATIONS in packing/flatten.py"
                solid.steps.append(entry_for(obj.type, _OPERATIONS, "operation", where))
        if solid is not None and not obj.objects:
            solid.steps.append(csg.EMPTY)


def _fitted(placed: Placed) -> Placed:
    assert isinstance(placed.obj, Mesh) and placed.obj.fit
    low, high = data_of(placed.obj).bounds
    fit = scaling(placed.obj.fit / ((high - low).max() or 1)) @ translation(-(low + high) / 2)
    return placed._replace(to_world=placed.to_world @ fit)
