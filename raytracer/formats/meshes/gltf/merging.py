"""Puts every copy of every primitive in its place, in one mesh."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError, over_limit
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.json_object import Entry
from raytracer.formats.meshes.gltf.materials import material_of
from raytracer.formats.meshes.gltf.nodes import Tree, instance_count, instances, joint_matrices
from raytracer.formats.meshes.gltf.primitives import Primitive, triangle_count
from raytracer.formats.meshes.gltf.textures import Textures
from raytracer.formats.meshes.gltf.uv_checks import check_mapping
from raytracer.geometry.affine import Array
from raytracer.scene.material import Material
from raytracer.scene.mesh_data import ABSENT, NO_FACES, Indices, MeshData, PerCorner
from raytracer.util import limits

_UV_SETS = [f"TEXCOORD_{n}" for n in range(limits.UV_SETS)]
_ROUND = np.array([1, 2, 0, 1])  # each axis is followed by the next two
_FLIP, _TOP = np.array([(1, -1), (0, 1)], np.float32)  # glTF's v runs down from the top


class _Piece(NamedTuple):
    """All the copies of a primitive in one pose."""

    primitive: Primitive
    material: Entry
    matrices: Array  # one for each copy
    joints: Array | None  # where there are joints, they alone place the mesh


def merged(file: Container, tree: Tree) -> MeshData:
    if not (pieces := list(_pieces(file, tree))):
        file.voice_omissions()
        raise SceneError(NO_FACES)
    textures, sources = Textures(file), {piece.material.path: piece.material for piece in pieces}
    materials = {path: material_of(source, textures) for path, source in sources.items()}
    numbers = {path: number for number, path in enumerate(materials)}
    whole = _Whole(pieces)
    for piece in pieces:
        check_mapping(file, piece.primitive, materials[piece.material.path])
        whole.add(piece, numbers[piece.material.path])
    return whole.mesh(tuple(materials.values()))


def _pieces(file: Container, tree: Tree) -> Iterator[_Piece]:
    alike: dict[tuple[int, str, tuple[float, ...]], list[Entry]] = defaultdict(list)
    for node in tree.shown:
        if mesh := node.follow_if_given("mesh", "meshes"):
            owner = node if "weights" in node else mesh
            weights = tuple(owner.numbers("weights", owner.listed("weights")).tolist())
            alike[node.whole("mesh"), node.follow_if_given("skin", "skins").path, weights] += [node]
    total = 0
    for (_, skin, weights), nodes in alike.items():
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
                yield _Piece(primitive, material, np.eye(4)[None], joints)
            elif len(matrices):
                yield _Piece(primitive, material, matrices, None)


class _Whole:
    """Its arrays are made once, at their full size, and filled piece by piece."""

    def __init__(self, pieces: list[_Piece]) -> None:
        size = sum(len(piece.matrices) * piece.primitive.size for piece in pieces)
        count = sum(len(piece.matrices) * len(piece.primitive.faces) for piece in pieces)
        self.vertices, self.faces = np.empty((size, 3)), np.empty((count, 3), np.int32)
        self.face_materials = np.empty(count, np.int32)
        self.values: dict[str, NDArray[np.float32]] = defaultdict(
            lambda: np.zeros((size, 3), np.float32)
        )
        self.given: dict[str, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(count, bool))
        self.vertex_rows = self.face_rows = slice(0, 0)  # of the latest piece

    def add(self, piece: _Piece, material: int) -> None:
        primitive, copies = piece.primitive, len(piece.matrices)
        self.vertex_rows = _after(self.vertex_rows, copies * primitive.size)
        self.face_rows = _after(self.face_rows, copies * len(primitive.faces))
        self.face_materials[self.face_rows] = material
        self._place(piece)
        for name in primitive.attributes.values.keys() & _UV_SETS:
            self._put(name, _FLIP * primitive.values(name) + _TOP)
        if "COLOR_0" in primitive.attributes:
            colors = primitive.values("COLOR_0").clip(0, 1)
            self._put("colors", colors[:, :3])
            if piece.material.get("alphaMode", "OPAQUE") != "OPAQUE" and (colors[:, 3:] < 1).any():
                self._put("opacities", colors[:, 3:])

    def _place(self, piece: _Piece) -> None:
        primitive, copies = piece.primitive, len(piece.matrices)
        # Copies × vertices × 3 × 4, where one of the first two is 1.
        skinned = None if piece.joints is None else primitive.skinning(piece.joints)
        matrices = piece.matrices[:, None, :3] if skinned is None else skinned[None]
        linear, vertices = matrices[..., :3], self.vertices[self.vertex_rows].reshape(copies, -1, 3)
        np.add(_mapped(linear, primitive.values("POSITION")), matrices[..., 3], out=vertices)
        cofactors = _cofactors(linear)
        mirrored = (cofactors[..., 0, :] * linear[..., 0, :]).sum(axis=-1) < 0
        if "NORMAL" in primitive.attributes:
            sizes = np.abs(cofactors).max(axis=(2, 3)) * np.where(mirrored, -1, 1)
            turn = (cofactors / sizes[..., None, None]).astype(np.float32)
            self._put("normals", _mapped(turn, primitive.values("NORMAL")))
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

    def mesh(self, materials: tuple[Material, ...]) -> MeshData:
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
        )


def _after(rows: slice, count: int) -> slice:
    return slice(rows.stop, rows.stop + count)


def _cofactors(linear: Array) -> Array:
    """det · M⁻ᵀ, which turns normals, and exists even where M flattens the mesh."""
    m = linear[..., _ROUND[:, None], _ROUND]
    return m[..., :3, :3] * m[..., 1:, 1:] - m[..., :3, 1:] * m[..., 1:, :3]


def _mapped(linear: NDArray[Any], vectors: NDArray[Any]) -> NDArray[Any]:
    one_each = linear.shape[1] > 1
    mapped: NDArray[Any] = np.matvec(linear, vectors) if one_each else vectors @ linear[:, 0].mT
    return mapped
