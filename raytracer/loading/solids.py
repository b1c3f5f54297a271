"""Warns of shapes that need an inside and have none: open CSG parts, and inside-out glass."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from raytracer.core.color import linear
from raytracer.formats.scenes.document import Map
from raytracer.geometry.affine import Array
from raytracer.loading.warnings import At, warn_at_each
from raytracer.scene.base import key_in
from raytracer.scene.material import Material
from raytracer.scene.material_binding import material_owners, materials_in_file
from raytracer.scene.mesh_data import Indices, MeshData
from raytracer.scene.objects import (
    ANALYTIC_SHAPES,
    Cone,
    Csg,
    Cylinder,
    Group,
    Instance,
    Mesh,
    Object,
    Plane,
    Polygon,
    Triangulated,
)
from raytracer.scene.scene import Scene
from raytracer.scene.shells import Shells

if TYPE_CHECKING:
    from raytracer.packing.flatten import Placed


class _Survey(NamedTuple):
    """What the shells of a mesh are like."""

    shell_count: int
    closed: bool
    mixed: bool  # a closed shell has faces that are wound both ways
    inside_out: list[Array]  # the eight corners of each such shell's bounding box


# Kept while the mesh lives, since a fit or an animation loads one scene many times.
_SURVEYS: WeakKeyDictionary[MeshData, dict[tuple[bool, ...], _Survey]] = WeakKeyDictionary()


def warn_of_unsound_solids(scene: Scene, root: Map) -> None:
    written = list(_containers_and_meshes(enumerate(scene.objects), ("objects",)))
    written += _containers_and_meshes(scene.shapes.items(), ("shapes",))
    for faults in (_open_parts(scene, written), _inside_out_glass(scene, written)):
        warn_at_each(faults, root)


def shape_paths(scene: Scene) -> dict[int, At]:
    """Return the path at which each shape that is drawn is written, by the shape's identity."""
    seen: set[At] = set()
    return {
        id(shape): at
        for index, obj in enumerate(scene.objects)
        for at, shape in _parts(scene, obj, ("objects", index), seen)
    }


def triangles_of(shape: Triangulated, chosen: tuple[bool, ...] = (True,)) -> tuple[Array, Indices]:
    """Return the vertices, and the faces of the `chosen` materials."""
    if shape.data is None:  # a plain triangle
        return np.array(vars(shape)["vertices"], float), np.array([[0, 1, 2]], np.int32)
    return shape.data.vertices, _faces_of(shape.data, chosen)


def _faces_of(data: MeshData, chosen: tuple[bool, ...]) -> Indices:
    """One flag stands for the whole mesh."""
    if all(chosen) or data.face_materials is None:
        return data.faces
    return data.faces[np.flatnonzero(np.array(chosen)[data.face_materials])]


def _containers_and_meshes(
    entries: Iterable[tuple[int | str, Object]], at: At
) -> Iterator[tuple[At, Object]]:
    """Yield each with its path, as it is written: instances are not expanded."""
    for key, obj in entries:
        if type(obj) in (Mesh, Group, Csg):
            yield (*at, key), obj
            members = enumerate(getattr(obj, "objects", ()))
            yield from _containers_and_meshes(members, (*at, key, "objects"))


def _open_parts(scene: Scene, written: list[tuple[At, Object]]) -> Iterator[tuple[At, str]]:
    seen: set[At] = set()
    for solid_at, solid in written:
        for at, part in _parts(scene, solid, solid_at, seen) if isinstance(solid, Csg) else ():
            if remedy := how_to_close(part):
                fault = f"this {part.type} is open, so it has no inside for the {solid.type} to use"
                instead = ", or make the union a group" * (solid.type == "union")
                yield (*at, "closed"), f"{fault}; {remedy}{instead}"


def _parts(scene: Scene, obj: Object, at: At, seen: set[At]) -> Iterator[tuple[At, Object]]:
    """Yield the shapes in `obj` that have not been `seen`, each with its path."""
    if at in seen:
        return
    seen.add(at)
    if isinstance(obj, Instance):
        name = key_in(scene.shapes, obj.shape)
        yield from _parts(scene, scene.shapes[name], ("shapes", name), seen)
    elif isinstance(obj, Group | Csg):
        for index, member in enumerate(obj.objects):
            yield from _parts(scene, member, (*at, "objects", index), seen)
    else:
        yield at, obj


def how_to_close(part: Object, chosen: tuple[bool, ...] = (True,)) -> str | None:
    if isinstance(part, Cylinder | Cone) and not part.closed:
        # An apex needs no cap, and neither does an end that is infinitely far.
        ends = zip(part.radii, part.span, strict=True)
        return "write closed: true" if any(r and math.isfinite(end) for r, end in ends) else None
    if isinstance(part, Polygon):
        return "use a plane, a thin box or a closed mesh"
    if isinstance(part, Mesh) and part.data and not _survey(part.data, chosen).closed:
        return "fill its holes"
    return None


def _inside_out_glass(scene: Scene, written: list[tuple[At, Object]]) -> Iterator[tuple[At, str]]:
    """A transform plays no part: one that mirrors a mesh keeps its front faces in front."""
    paths = {id(obj): at for at, obj in written if isinstance(obj, Mesh)}
    if not paths:
        return
    glass = _Glass(scene)
    for row, (mesh, _, material, _) in enumerate(material_owners(scene)):
        if id(mesh) not in paths or not any(chosen := glass.among(mesh, material)):
            continue
        assert isinstance(mesh, Mesh) and mesh.data
        survey = _survey(mesh.data, chosen)
        if survey.mixed:
            fault = "some faces of this glass mesh are wound inwards, so they refract"
        elif all(glass.surrounds(row, corners) for corners in survey.inside_out):
            continue
        elif survey.shell_count == 1:
            fault = "this glass mesh is wound inwards, so it refracts"
        else:
            fault = "a piece of this glass mesh is wound inwards, so it refracts"
        remedy = "list each face's vertices anticlockwise, as seen from outside"
        if mesh.file:
            remedy = "turn its faces outwards in a modelling program, and export it again"
        yield paths.pop(id(mesh)), f"{fault} as a hole in glass would; {remedy}"


class MaterialTest:
    """Says which of a scene's shapes have a material that passes a test."""

    def __init__(self, scene: Scene, test: Callable[[Material], bool]) -> None:
        self._scene, self._test = scene, test
        self._known: dict[int, bool] = {}  # by identity, as a material is slow to hash

    def among(self, shape: Object, material: str | Material | None) -> tuple[bool, ...]:
        """Whether the shape's material passes, or else each of those in its file."""
        own = materials_in_file(shape) if material is None else ()
        return tuple(map(self._passes, own or (material,)))

    def _passes(self, material: str | Material | None) -> bool:
        if id(material) not in self._known:
            self._known[id(material)] = self._test(self._scene.resolve(material))
        return self._known[id(material)]


class _Glass(MaterialTest):
    """Says which of a scene's shapes refract. Rows are those of the flattened scene."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene, lambda m: m.ior != 1 and any(linear(m.transparency, "linear")))

    @functools.cached_property
    def _placed(self) -> "dict[int, Placed]":
        from raytracer.packing.flatten import Placement

        rows = enumerate(Placement(self._scene).placed)
        return {row: each for row, each in rows if any(self.among(each.obj, each.material))}

    def surrounds(self, row: int, corners: Array) -> bool:
        """Whether a box in one shape's space lies in another glass shape, as a cavity does."""
        placed = self._placed
        if placed[row].inverted:  # a difference makes the cavity, from an outward part
            return False
        points = np.column_stack([corners, np.ones(len(corners))]) @ placed[row].to_world.T
        return any(
            _may_hold(other.obj, (points @ np.linalg.inv(other.to_world).T)[:, :3])
            for index, other in placed.items()
            if index != row
        )


def _may_hold(shape: Object, points: Array) -> bool:
    """Whether the points lie behind a plane, or within any other shape's bounding box."""
    from raytracer.packing.shapes import object_bounds

    if isinstance(shape, Plane):
        return bool(((points - shape.point) @ shape.normal < 0).all())
    if type(shape) in ANALYTIC_SHAPES:
        low, high = object_bounds(shape)
    elif data := vars(shape).get("data"):
        low, high = data.bounds
    else:
        return False
    return bool(((low < points) & (points < high)).all())


def _survey(data: MeshData, chosen: tuple[bool, ...]) -> _Survey:
    """Survey the faces of the `chosen` materials."""
    known = _SURVEYS.setdefault(data, {})
    if chosen not in known:
        shells = Shells(data.vertices, _faces_of(data, chosen))
        boxes = [zip(shells.low[i], shells.high[i], strict=True) for i in shells.inside_out()]
        corners = [np.array(list(itertools.product(*box))) for box in boxes]
        closed, mixed = bool(shells.closed.all()), bool(shells.mixed.any())
        known[chosen] = _Survey(shells.count, closed, mixed, corners)
    return known[chosen]
