"""Wavefront OBJ."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.formats.meshes.colors import vertex_colors
from raytracer.formats.meshes.mtl.library import MaterialLibraries
from raytracer.formats.meshes.numbers import CUT_OFF
from raytracer.formats.meshes.obj.omissions import note_omissions, note_statement
from raytracer.formats.meshes.obj.statements import (
    FACE,
    NORMAL,
    SETTING,
    UV,
    VERTEX,
    Block,
    blocks_of,
)
from raytracer.formats.meshes.omissions import Omissions
from raytracer.formats.meshes.polygons import Ints, triangulate
from raytracer.geometry.affine import Array
from raytracer.scene.material import MAPS, Material
from raytracer.scene.mesh_data import ABSENT, NO_FACES, MeshData, PerCorner
from raytracer.util.output_files import display_path

_NAMES = {VERTEX: "vertex", UV: "texture coordinate", NORMAL: "normal"}  # in the order v/vt/vn


def read_obj(path: Path, used: set[Path]) -> MeshData:
    reader = _ObjReader(path, used)
    for block in blocks_of(path):
        reader.read_block(block)
    return reader.mesh()


class _ObjReader:
    def __init__(self, path: Path, used: set[Path]) -> None:
        self.path = path
        self.libraries = MaterialLibraries(path, used)
        self.parts: dict[Any, list[NDArray[Any]]] = defaultdict(list)
        self.totals = dict.fromkeys(_NAMES, 0)
        self.face_count = 0
        self.omissions = Omissions()
        # Each setting's values, by the number of the first face that they apply to.
        self.materials, self.groups = {0: 0}, {0: 0}

    def read_block(self, block: Block) -> None:
        faces = block.kinds == FACE
        sizes = block.sizes[faces].astype(np.int32)
        if block.unfinished and faces[-1:].any() and sizes[-1] < 3:
            raise block.error(len(faces) - 1, CUT_OFF)
        self._read_settings(block, self.face_count + np.cumsum(faces))
        for kind, typed in zip(_NAMES, block.corners(), strict=True):
            self.parts[kind, FACE].append(self._zero_based(block, kind, typed, sizes))
        self._read_vectors(block)
        note_omissions(self.omissions, block)
        self.parts["sizes"].append(sizes)
        self.parts["lines"].append(block.lines[faces].astype(np.int32))
        self.face_count += len(sizes)

    def _zero_based(self, block: Block, kind: int, typed: Ints | None, sizes: Ints) -> Ints:
        """Make indices zero-based. OBJ counts from 1, or back from the statement if negative."""
        if typed is None:
            return np.broadcast_to(np.int32(ABSENT), int(sizes.sum()))
        if not (typed < 0).any():
            return typed - 1
        statements = np.repeat(np.flatnonzero(block.kinds == FACE), sizes)
        known = self.totals[kind] + np.cumsum(block.kinds == kind)[statements]
        for corner in np.flatnonzero(typed < -known):
            message = _out_of_range(kind, typed[corner], known[corner])
            raise block.error(statements[corner], message)
        return np.where(typed < 0, typed + known, typed - 1).astype(np.int32)

    def _read_vectors(self, block: Block) -> None:
        colored = (block.sizes[block.kinds == VERTEX] >= 6).any()
        vertices = block.vectors(VERTEX, 3, 6 if colored else 3)
        for row in np.flatnonzero(~np.isfinite(vertices[:, :3])) // 3:
            statement = np.flatnonzero(block.kinds == VERTEX)[row]
            raise block.error(statement, "a vertex is NaN or infinite; repair the mesh")
        self.parts["colors"].append(
            vertices[:, 3:] if colored else np.broadcast_to(np.nan, vertices.shape)
        )
        found = {
            VERTEX: vertices[:, :3],
            UV: block.vectors(UV, 1, 2),
            NORMAL: block.vectors(NORMAL, 1, 3),
        }
        # A normal such as "-1.#IND", which is one C library's NaN, is computed instead.
        found[NORMAL] = np.where(
            np.isfinite(found[NORMAL]).all(axis=1, keepdims=True), found[NORMAL], 0
        )
        for kind, values in found.items():
            self.parts[kind].append(values)
            self.totals[kind] += len(values)

    def _read_settings(self, block: Block, faces_before: Ints) -> None:
        for statement in np.flatnonzero(block.kinds == SETTING).tolist():
            keyword, value, *_ = *block.text(statement).split(maxsplit=1), ""
            keyword, place = keyword.lower(), Place(block.name, int(block.lines[statement]))
            if keyword == "mtllib":
                self.libraries.read(value, place)
            elif keyword == "usemtl":
                self.materials[faces_before[statement]] = self.libraries.number_of(value, place)
            elif keyword == "s":
                word = value.partition("#")[0].strip().lower()
                group = int(word[-9:]) if word.isdecimal() else int(word == "on")
                self.groups[faces_before[statement]] = group
            else:
                note_statement(self.omissions, block, statement)

    def mesh(self) -> MeshData:
        if not self.face_count:
            self.omissions.warn()
            raise SceneError(NO_FACES)
        sizes, vertices = self._joined("sizes"), self._joined(VERTEX)
        indices = self._checked_indices(VERTEX, sizes)
        triangulation = triangulate(vertices, indices, sizes)
        faces, attributes = triangulation.faces(indices), {}
        for kind in (UV, NORMAL):
            if self.totals[kind]:
                corners = triangulation.faces(self._checked_indices(kind, sizes))
                corners[(corners == ABSENT).any(axis=1)] = ABSENT
                attributes[kind] = PerCorner.of(self._joined(kind), corners)
        colored = any(not np.isnan(part).all() for part in self.parts["colors"])
        uvs, numbers = attributes.get(UV), self._per_face(self.materials)[triangulation.polygons]
        materials = self.libraries.materials(
            lambda number: _uv_unit_length(vertices, faces, uvs, numbers == number)
        )
        if _lacks_uvs(materials, numbers, uvs):
            self.omissions.add(
                "textures on faces that have no 'vt'", Place(display_path(self.path))
            )
        # Exporters write "s off" by default, so it means flat only beside a real group.
        grouped = any(self.groups.values())
        mesh = MeshData(
            vertices,
            faces,
            normals=attributes.get(NORMAL),
            uvs=uvs,
            colors=PerCorner.of(vertex_colors(self._joined("colors")), faces) if colored else None,
            materials=materials,
            face_materials=numbers if materials else None,
            smoothing_groups=self._per_face(self.groups)[triangulation.polygons]
            if grouped
            else None,
        )
        self.omissions.warn()
        return mesh

    def _joined(self, key: Any) -> NDArray[Any]:
        return np.concatenate(self.parts.pop(key))

    def _checked_indices(self, kind: int, sizes: Ints) -> Ints:
        indices, least = self._joined((kind, FACE)), 0 if kind == VERTEX else ABSENT
        for corner in np.flatnonzero((indices < least) | (indices >= self.totals[kind])):
            face = np.searchsorted(np.cumsum(sizes), corner, side="right")
            place = Place(display_path(self.path), int(self._joined("lines")[face]))
            raise SceneError(_out_of_range(kind, indices[corner] + 1, self.totals[kind]), place)
        return indices

    def _per_face(self, changes: dict[int, int]) -> NDArray[np.int32]:
        runs = np.diff(list(changes), append=self.face_count)
        return np.repeat(np.array(list(changes.values()), np.int32), runs)


def _lacks_uvs(materials: tuple[Material, ...], numbers: Ints, uvs: PerCorner | None) -> bool:
    if not any(textured := [any(getattr(m, key) for key in MAPS) for m in materials]):
        return False
    bare = numbers if uvs is None else numbers[uvs.faces[:, 0] == ABSENT]
    return bool(np.array(textured)[bare].any())


def _uv_unit_length(vertices: Array, faces: Ints, uvs: PerCorner | None, chosen: Any) -> float:
    """How long a unit of UV is on the chosen faces, on average; 0 if they have no UVs."""
    if uvs is None:
        return 0
    chosen = chosen & (uvs.faces[:, 0] != ABSENT)
    size = np.sqrt(_area(vertices[faces[chosen]]) / _area(uvs.values[uvs.faces[chosen]]))
    return float(np.nan_to_num(size, posinf=0))


def _area(triangles: NDArray[Any]) -> Any:
    a, b, c = triangles.swapaxes(0, 1)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def _out_of_range(kind: int, index: Any, count: Any) -> str:
    known = f"there are {count}, counted from 1"
    return f"{_NAMES[kind]} index {index} is out of range: {known}; repair the mesh"
