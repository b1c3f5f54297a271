"""Packs a scene's objects as primitives in a BVH."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError, over_limit
from raytracer.geometry import csg, mesh, mesh_hits
from raytracer.geometry.affine import IDENTITY, Bounds, pack_affines, transform_bounds
from raytracer.geometry.bvh.build import build_around
from raytracer.geometry.intersect import Geometry, intersect_scene
from raytracer.geometry.rays import Primitive
from raytracer.jit.kernel import Kernel
from raytracer.jit.packing import Packed, pack, pack_rows
from raytracer.packing.flatten import Placed, Placement, Solid
from raytracer.packing.meshes import data_of, mesh_fields
from raytracer.packing.shapes import kind_of, shape_arguments, shape_for
from raytracer.packing.solids import pack_solids, solid_bounds
from raytracer.packing.uv_frames import pack_frames
from raytracer.scene.material import Material
from raytracer.scene.objects import Triangulated
from raytracer.scene.scene import Scene
from raytracer.scene.transform import UNUSABLE, usable
from raytracer.util import limits
from raytracer.util.gc_pause import gc_paused


class PackedGeometry:
    """A scene's primitives and their BVH. Materials are numbered here, and resolved later.

    There is a primitive for each placed shape, and then one for each CSG solid.
    """

    @gc_paused()
    def __init__(self, scene: Scene, threads: int) -> None:
        placement = Placement(scene)
        self.placed = placement.placed
        self.solids = placement.solids
        self.materials: list[str | Material | None] = []
        self.faded: set[int] = set()  # the materials of meshes whose vertices have opacities
        self.triangles = 0
        self._slots: dict[Any, int] = {}
        self._threads = threads

        count = len(self.placed) + len(placement.solids)
        self.primitives = Packed(Primitive, count).set(index=np.arange(count), casts_shadow=True)
        self._low, self._high = np.zeros((count, 3)), np.zeros((count, 3))
        self._top_level = np.ones(count, bool)
        self._pack_transforms()
        self.primitives.set(
            slice(len(self.placed)),
            material=[self._first_material(placed) for placed in self.placed],
            casts_shadow=[placed.casts_shadow for placed in self.placed],
            inverted=[placed.inverted for placed in self.placed],
        )
        for kind, rows in self._rows_by_kind().items():
            if kind == "mesh":
                self._pack_meshes(rows)
            else:
                self._pack_shapes(kind, rows)
        self._move_bounds_to_world()
        if placement.solids:
            self._pack_solids(placement.solids)
        self.unbounded = np.flatnonzero(~self.bounded & self._top_level).astype(np.int32)
        self.struct = self.among(np.arange(count), self.primitives)

    def among(self, rows: NDArray[np.intp], primitives: Packed) -> Packed:
        """Return a `Geometry` of some rows of these primitives, or of a changed copy of them."""
        chosen = rows[self._top_level[rows]].astype(np.int32)
        boxed = chosen[self.bounded[chosen]]
        return pack(
            Geometry,
            intersect=intersect_scene,
            primitives=primitives,
            unbounded=chosen[~self.bounded[chosen]],
            nodes=build_around(self._low[boxed], self._high[boxed], boxed, self._threads),
        )

    def slots(self, row: int) -> slice:
        """Return the materials of a placed shape: its own, or all those of its file."""
        primitive = self.primitives.rows[row]
        first, count = int(primitive["material"]), 1
        if primitive["part_materials"][1]:
            count = len(vars(self.placed[row].obj)["data"].materials) or 1
        return slice(first, first + count)

    def having(self, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return whether each primitive, or a part of it, has one of the `chosen` materials."""
        found: NDArray[np.bool_] = chosen[self.primitives["material"]]
        for row in np.flatnonzero(self.primitives["part_materials"][:, 1]).tolist():
            found[row] = chosen[self.slots(row)].any()
        for row, solid in enumerate(self.solids, len(self.placed)):
            found[row] = found[solid.rows].any()
        return found

    @property
    def boxes(self) -> tuple[NDArray[np.intp], Bounds]:
        """The rows of the bounded primitives, and the bounding box of each."""
        rows = np.flatnonzero(self.bounded & self._top_level)
        return rows, (self._low[rows], self._high[rows])

    @cached_property
    def bounds(self) -> Bounds | None:
        """The bounding box of all bounded primitives."""
        rows, (low, high) = self.boxes
        return (low.min(axis=0), high.max(axis=0)) if len(rows) else None

    @cached_property
    def frames(self) -> Packed:
        """The UV frame of each shape, for patterns with a mapping."""
        return pack_frames(self.placed, needed=True)

    def _rows_by_kind(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, placed in enumerate(self.placed):
            rows[kind_of(placed.obj)].append(row)
        self.triangles += len(rows.get("triangle", ()))
        return rows

    def _first_material(self, placed: Placed) -> int:
        materials: tuple[Any, ...] = (placed.material,)
        key: Any = placed.material
        if type(key) is Material:
            key = frozenset(key.given().items())
        elif key is None and (data := vars(placed.obj).get("data")) and data.materials:
            key, materials = data, data.materials
        if key not in self._slots:
            self._slots[key] = len(self.materials)
            self.materials += materials
        return self._slots[key]

    def _pack_transforms(self) -> None:
        self._transformed = [row for row, p in enumerate(self.placed) if p.to_world is not IDENTITY]
        self._to_world = np.array([self.placed[r].to_world for r in self._transformed]).reshape(
            -1, 4, 4
        )
        if not usable(self._to_world).all():
            raise SceneError(UNUSABLE)
        to_object = pack_affines(np.linalg.inv(self._to_world))
        self.primitives.keep(to_object)
        self.primitives["transformed"][self._transformed] = True
        self.primitives["world_to_object"][self._transformed] = to_object.addresses

    def _pack_shapes(self, kind: str, rows: list[int]) -> None:
        shape, at = shape_for(kind), np.array(rows)
        arguments = shape_arguments(shape, [self.placed[row].obj for row in rows])
        structs, (self._low[at], self._high[at]) = shape.pack(**arguments)
        self._attach_shapes(at, structs, shape.intersect, shape.fill_hit)
        position = next(iter(arguments.values())).reshape(len(rows), -1)
        self.primitives["magnitude"][at] = np.abs(position).max(axis=1)

    def _pack_meshes(self, rows: list[int]) -> None:
        instances = []
        for row in rows:
            obj, _, material = self.placed[row][:3]
            assert isinstance(obj, Triangulated)
            data = data_of(obj)
            # A mesh's material wins over its file's colours, but not over those typed beside it.
            own_colors = material is None or not vars(obj).get("file")
            instances.append(mesh_fields(obj, own_colors, self._threads))
            self._low[row], self._high[row] = data.bounds
            if material is None:
                self.primitives.set(row, part_materials=data.face_materials)
            if own_colors and data.opacities:
                first = int(self.primitives["material"][row])
                count = (material is None and len(data.materials)) or 1
                self.faded.update(range(first, first + count))
            self.triangles += len(data.faces)
        meshes = pack_rows(mesh.Mesh, instances)
        meshes.keep(to_world := pack_affines(np.array([self.placed[row].to_world for row in rows])))
        meshes["object_to_world"][:] = to_world.addresses
        self.primitives.set(rows, is_mesh=True)
        self._attach_shapes(rows, meshes, mesh.intersect, mesh_hits.fill_hit)

    def _pack_solids(self, solids: list[Solid]) -> None:
        rows = list(range(len(self.placed), len(self.primitives)))
        self._attach_shapes(rows, pack_solids(solids, self.primitives, self.bounded), csg.intersect)
        magnitude = self.primitives["magnitude"]
        for row, solid in zip(rows, solids, strict=True):
            self._low[row], self._high[row] = low, high = solid_bounds(solid, self._low, self._high)
            self.bounded[row] = np.isfinite([low, high]).all()
            self._top_level[solid.rows], self._top_level[row] = False, (low <= high).all()
            magnitude[row] = magnitude[solid.rows] = magnitude[solid.rows].max(initial=0)

    def _attach_shapes(
        self, rows: Any, structs: Packed, intersect: Kernel, fill_hit: Kernel | None = None
    ) -> None:
        self.primitives.keep(structs)
        self.primitives.set(rows, shape=structs.addresses, intersect=intersect, fill_hit=fill_hit)

    def _move_bounds_to_world(self) -> None:
        transformed, magnitude = self._transformed, self.primitives["magnitude"]
        self._low[transformed], self._high[transformed] = transform_bounds(
            self._to_world, self._low[transformed], self._high[transformed]
        )
        farthest = np.maximum(np.abs(self._low), np.abs(self._high)).max(axis=1, initial=0)
        self.bounded = np.isfinite(farthest)
        if (farthest[self.bounded] > limits.COORDINATE * 10).any():
            raise SceneError(
                over_limit("an object's extent", limits.COORDINATE, "use larger units")
            )
        magnitude[transformed] *= np.abs(self._to_world[:, :3, :3]).max(axis=(1, 2), initial=0)
        magnitude[self.bounded] = farthest[self.bounded]
        magnitude[transformed] += np.abs(self._to_world[:, :3, 3]).max(axis=1, initial=0)
