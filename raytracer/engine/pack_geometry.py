"""A scene's objects, as primitives in a tree."""

import inspect
from collections import defaultdict
from typing import Any

import numpy as np

from raytracer import limits
from raytracer.engine.pack_meshes import data_of, mesh_fields
from raytracer.engine.placing import Placed, place_objects
from raytracer.errors import SceneError, over_limit
from raytracer.geometry import mesh
from raytracer.geometry.affine import IDENTITY, Bounds, pack_affines, transform_bounds
from raytracer.geometry.bvh_build import build_around
from raytracer.geometry.rays import Primitive
from raytracer.geometry.search import Geometry, search
from raytracer.geometry.shape import Shape
from raytracer.geometry.shapes import SHAPES
from raytracer.jit.packing import Packed, pack, pack_rows
from raytracer.scene.material import Material
from raytracer.scene.objects import Mesh, Triangulated
from raytracer.scene.scene import Scene
from raytracer.scene.transform import UNUSABLE, usable


class PackedGeometry:
    """Depends on the scene's objects alone: materials are numbered here, and resolved later."""

    def __init__(self, scene: Scene, threads: int) -> None:
        self.placed: list[Placed] = list(place_objects(scene))
        self.materials: list[str | Material | None] = []
        self.triangles = 0
        self._slots: dict[Any, int] = {}
        self._threads = threads

        count = len(self.placed)
        self.primitives = Packed(Primitive, count)
        self._low, self._high = np.empty((count, 3)), np.empty((count, 3))
        self._pack_transforms()
        self.primitives.set(
            index=np.arange(count),
            material=[self._first_material(placed) for placed in self.placed],
            casts_shadow=[placed.casts_shadow for placed in self.placed],
        )
        for kind, rows in self._rows_by_kind().items():
            if kind in SHAPES:
                self._pack_shapes(SHAPES[kind], rows)
            else:
                self._pack_meshes(rows)
        self._move_bounds_to_world()
        self.struct = self._pack_tree()

    @property
    def bounds(self) -> Bounds | None:
        """Around everything that has an end."""
        low, high = self._low[self._bounded], self._high[self._bounded]
        return (low.min(axis=0), high.max(axis=0)) if len(low) else None

    def _rows_by_kind(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, placed in enumerate(self.placed):
            rows["mesh" if isinstance(placed.thing, Triangulated) else placed.thing.type].append(
                row
            )
        return rows

    def _first_material(self, placed: Placed) -> int:
        materials: tuple[Any, ...] = (placed.material,)
        key: Any = placed.material
        if isinstance(key, Material):
            key = frozenset(key.given().items())
        elif key is None and isinstance(placed.thing, Triangulated):
            key = data_of(placed.thing)
            materials = key.materials or materials
        if key not in self._slots:
            self._slots[key] = len(self.materials)
            self.materials += materials
        return self._slots[key]

    def _pack_transforms(self) -> None:
        self._moved = [row for row, p in enumerate(self.placed) if p.to_world is not IDENTITY]
        self._to_world = np.array([self.placed[r].to_world for r in self._moved]).reshape(-1, 4, 4)
        if not usable(self._to_world).all():
            raise SceneError(UNUSABLE)
        to_object = pack_affines(np.linalg.inv(self._to_world))
        self.primitives.keep(to_object)
        self.primitives["transformed"][self._moved] = True
        self.primitives["world_to_object"][self._moved] = to_object.addresses

    def _pack_shapes(self, shape: Shape, rows: list[int]) -> None:
        things = [self.placed[row].thing for row in rows]
        columns = {
            key: np.array([getattr(thing, key) for thing in things], float)
            for key in inspect.signature(shape.pack).parameters
        }
        structs, (self._low[rows], self._high[rows]) = shape.pack(**columns)
        self._point_at(rows, structs, shape)
        sizes = np.column_stack([np.abs(column) for column in columns.values()])
        self.primitives["magnitude"][rows] = sizes[:, :3].max(axis=1)

    def _pack_meshes(self, rows: list[int]) -> None:
        instances = []
        for row in rows:
            thing, to_world, material = self.placed[row][:3]
            assert isinstance(thing, Triangulated)
            data, own = (
                data_of(thing),
                material is None or not isinstance(thing, Mesh) or not thing.file,
            )
            fields = mesh_fields(thing, own, self._threads)
            instances.append(fields | {"object_to_world": pack_affines(to_world[None])})
            self._low[row], self._high[row] = data.bounds
            self.primitives.set(
                row, part_materials=data.face_materials if material is None else None
            )
            self.triangles += len(data.faces)
        self._point_at(rows, pack_rows(mesh.Mesh, instances), mesh)

    def _point_at(self, rows: list[int], structs: Packed, kernels: Any) -> None:
        self.primitives.keep(structs)
        self.primitives.set(
            rows, shape=structs.addresses, intersect=kernels.intersect, describe=kernels.describe
        )

    def _move_bounds_to_world(self) -> None:
        moved, magnitude = self._moved, self.primitives["magnitude"]
        self._low[moved], self._high[moved] = transform_bounds(
            self._to_world, self._low[moved], self._high[moved]
        )
        farthest = np.maximum(np.abs(self._low), np.abs(self._high)).max(axis=1, initial=0)
        self._bounded = np.isfinite(farthest)
        if (farthest[self._bounded] > limits.COORDINATE * 10).any():
            raise SceneError(
                over_limit("an object's extent", limits.COORDINATE, "use larger units")
            )
        magnitude[moved] *= np.abs(self._to_world[:, :3, :3]).max(axis=(1, 2), initial=0)
        magnitude[self._bounded] = farthest[self._bounded]
        magnitude[moved] += np.abs(self._to_world[:, :3, 3]).max(axis=1, initial=0)

    def _pack_tree(self) -> Packed:
        bounded = np.flatnonzero(self._bounded).astype(np.int32)
        return pack(
            Geometry,
            search=search,
            primitives=self.primitives,
            endless=np.flatnonzero(~self._bounded).astype(np.int32),
            bounded=bounded,
            nodes=build_around(self._low[bounded], self._high[bounded], self._threads),
        )
