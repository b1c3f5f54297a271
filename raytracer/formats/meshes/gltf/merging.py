"""Transforms every instance of every primitive to world space, and merges them into one mesh."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError, over_limit
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.json_object import JsonObject
from raytracer.formats.meshes.gltf.materials import material_of
from raytracer.formats.meshes.gltf.nodes import NodeTree, instance_count, instances, joint_matrices
from raytracer.formats.meshes.gltf.primitives import Primitive, triangle_count
from raytracer.formats.meshes.gltf.textures import Textures
from raytracer.formats.meshes.gltf.uv_checks import check_mapping
from raytracer.geometry.affine import Array
from raytracer.scene.material import Material
from raytracer.scene.mesh_data import ABSENT, NO_FACES, Indices, MeshData, PerCorner
from raytracer.util import limits

_UV_SETS = [f"TEXCOORD_{n}" for n in range(limits.UV_SETS)]
_CYCLIC_AXES = np.array([1, 2, 0, 1])  # each axis is followed by the next two
_FLIP, _TOP = np.array([(1, -1), (0, 1)], np.float32)  # glTF's v runs down from the top


class _InstanceBatch(NamedTuple):
    """All the instances of a primitive that share a skin and morph weights."""

    primitive: Primitive
    material: JsonObject
    matrices: Array  # one for each copy
    joints: Array | None  # where there are joints, they alone place the mesh


def merge_meshes(file: Container, tree: NodeTree, pbr: bool) -> MeshData:
    if not (batches := list(_batches(file, tree))):
        file.warn_of_omissions()
        raise SceneError(NO_FACES)
    textures, sources = Textures(file), {batch.material.path: batch.material for batch in batches}
    colored = {batch.material.path for batch in batches if "COLOR_0" in batch.primitive.attributes}
    materials = {
        path: material_of(source, textures, path in colored, pbr)
        for path, source in sources.items()
    }
    numbers = {path: number for number, path in enumerate(materials)}
    builder = _MeshBuilder(batches)
    for batch in batches:
        check_mapping(file, batch.primitive, materials[batch.material.path])
        builder.add(batch, numbers[batch.material.path])
    return builder.mesh(tuple(materials.values()), tuple(sorted(file.needs_pbr)))


def _batches(file: Container, tree: NodeTree) -> Iterator[_InstanceBatch]:
    nodes_by_pose: dict[tuple[int, str, tuple[float, ...]], list[JsonObject]] = defaultdict(list)
    for node in tree.shown:
        if mesh := node.follow_if_given("mesh", "meshes"):
            owner = node if "weights" in node else mesh
            weights = tuple(owner.numbers("weights", owner.listed("weights")).tolist())
            nodes_by_pose[
                node.integer("mesh"), node.follow_if_given("skin", "skins").path, weights
            ] += [node]
    total = 0
    for (_, skin, weights), nodes in nodes_by_pose.items():
        listed = nodes[0].follow("mesh", "meshes").children("primitives")
        drawn = [(entry, count) for entry in listed if (count := triangle_count(file, entry))]
        total += sum(map(instance_count, nodes)) * sum(count for _, count in drawn)
        if total > limits.GLTF_TRIANGLES:
            what = "the number of triangles, with instances expanded,"
            raise SceneError(over_limit(what, limits.GLTF_TRIANGLES, "simplify it"))
        if not drawn:
            continue
        matrices = np.concatenate([instances(file, tree, node) for node in nodes])
        matrices = matrices[matrices[:, :3, :3].any(axis=(1, 2))]  # a scale of 0 hides a node
        joints = joint_matrices(file, tree, nodes[0].follow("skin", "skins")) if skin else None
        for entry, _ in drawn:
            primitive = Primitive(file, entry, weights)
            material = entry.follow_if_given("material", "materials")
            if joints is not None and len(joints) and "JOINTS_0" in primitive.attributes:
                yield _InstanceBatch(primitive, material, np.eye(4)[None], joints)
            elif len(matrices):
                yield _InstanceBatch(primitive, material, matrices, None)


class _MeshBuilder:
    """Builds the merged mesh. Its arrays are allocated once, and filled batch by batch."""

    def __init__(self, batches: list[_InstanceBatch]) -> None:
        size = sum(len(batch.matrices) * batch.primitive.size for batch in batches)
        count = sum(len(batch.matrices) * len(batch.primitive.faces) for batch in batches)
        self.vertices, self.faces = np.empty((size, 3)), np.empty((count, 3), np.int32)
        self.face_materials = np.empty(count, np.int32)
        self.values: dict[str, NDArray[np.float32]] = defaultdict(
            lambda: np.zeros((size, 3), np.float32)
        )
        self.given: dict[str, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(count, bool))
        self.vertex_rows = self.face_rows = slice(0, 0)  # of the latest batch

    def add(self, batch: _InstanceBatch, material: int) -> None:
        primitive, copies = batch.primitive, len(batch.matrices)
        self.vertex_rows = _after(self.vertex_rows, copies * primitive.size)
        self.face_rows = _after(self.face_rows, copies * len(primitive.faces))
        self.face_materials[self.face_rows] = material
        self._place(batch)
        for name in primitive.attributes.values.keys() & _UV_SETS:
            self._put(name, _FLIP * primitive.values(name) + _TOP)
        if "COLOR_0" in primitive.attributes:
            colors = primitive.values("COLOR_0").clip(0, 1)
            self._put("colors", colors[:, :3])
            if batch.material.get("alphaMode", "OPAQUE") != "OPAQUE" and (colors[:, 3:] < 1).any():
                self._put("opacities", colors[:, 3:])

    def _place(self, batch: _InstanceBatch) -> None:
        primitive, copies = batch.primitive, len(batch.matrices)
        # Copies × vertices × 3 × 4, where one of the first two is 1.
        skinned = None if batch.joints is None else primitive.skinning(batch.joints)
        matrices = batch.matrices[:, None, :3] if skinned is None else skinned[None]
        linear, vertices = matrices[..., :3], self.vertices[self.vertex_rows].reshape(copies, -1, 3)
        np.add(
            _transform_vectors(linear, primitive.values("POSITION")), matrices[..., 3], out=vertices
        )
        cofactors = _cofactors(linear)
        mirrored = (cofactors[..., 0, :] * linear[..., 0, :]).sum(axis=-1) < 0
        if "NORMAL" in primitive.attributes:
            sizes = np.abs(cofactors).max(axis=(2, 3)) * np.where(mirrored, -1, 1)
            normal_matrix = (cofactors / sizes[..., None, None]).astype(np.float32)
            self._put("normals", _transform_vectors(normal_matrix, primitive.values("NORMAL")))
        if frames := primitive.tangent_frames():
            # Both lie in the surface and move with it, so a mirror reverses their handedness.
            for name, vectors in zip(("tangents", "bitangents"), frames, strict=True):
                moved = _transform_vectors(linear, vectors)
                self._put(name, moved / np.linalg.norm(moved, axis=-1, keepdims=True))
        faces = self.faces[self.face_rows].reshape(copies, -1, 3)
        starts = self.vertex_rows.start + primitive.size * np.arange(copies, dtype=np.int32)
        np.add(primitive.faces, starts[:, None, None], out=faces)
        flipped = mirrored[:, 0] if skinned is None else mirrored[:, primitive.faces[:, 0]]
        if flipped.any():
            faces[flipped] = faces[flipped][..., ::-1]

    def _put(self, name: str, values: NDArray[Any]) -> None:
        size, width = values.shape[-2:]
        self.values[name][self.vertex_rows].reshape(-1, size, 3)[..., :width] = values
        self.given[name][self.face_rows] = True

    def _per_corner(self, name: str) -> PerCorner | None:
        if name not in self.values:
            return None
        values, given = self.values[name], self.given[name]
        values[~np.isfinite(values)] = 0
        faces: Indices = self.faces if given.all() else np.where(given[:, None], self.faces, ABSENT)
        return PerCorner(values, faces)

    def mesh(self, materials: tuple[Material, ...], needs_pbr: tuple[str, ...]) -> MeshData:
        sets = max((n + 1 for n, name in enumerate(_UV_SETS) if name in self.values), default=1)
        uvs, *more_uvs = map(self._per_corner, _UV_SETS[:sets])
        flat = not self.given["normals"].all()  # glTF shades a face without normals flat
        return MeshData(
            self.vertices,
            self.faces,
            normals=self._per_corner("normals"),
            uvs=uvs,
            colors=self._per_corner("colors"),
            materials=materials,
            face_materials=self.face_materials,
            smoothing_groups=np.zeros(len(self.faces), np.int32) if flat else None,
            more_uvs=tuple(more_uvs),
            opacities=self._per_corner("opacities"),
            tangents=self._per_corner("tangents"),
            bitangents=self._per_corner("bitangents"),
            needs_pbr=needs_pbr,
        )


def _after(rows: slice, count: int) -> slice:
    return slice(rows.stop, rows.stop + count)


def _cofactors(linear: Array) -> Array:
    """det · M⁻ᵀ, which transforms normals, and exists even where M flattens the mesh."""
    m = linear[..., _CYCLIC_AXES[:, None], _CYCLIC_AXES]
    return m[..., :3, :3] * m[..., 1:, 1:] - m[..., :3, 1:] * m[..., 1:, :3]


def _transform_vectors(linear: NDArray[Any], vectors: NDArray[Any]) -> NDArray[Any]:
    one_each = linear.shape[1] > 1
    mapped: NDArray[Any] = np.matvec(linear, vectors) if one_each else vectors @ linear[:, 0].mT
    return mapped
