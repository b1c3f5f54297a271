"""Stanford PLY: polygons, with normals, texture coordinates and colours."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, brief
from raytracer.formats.meshes.colors import (
    check_colors,
    find_beside,
    texture,
    to_fractions,
    vertex_colors,
)
from raytracer.formats.meshes.omissions import Omissions
from raytracer.formats.meshes.ply.elements import Element, PlyFile
from raytracer.formats.meshes.ply.faces import CORNERS, polygons_of
from raytracer.formats.meshes.polygons import triangulate
from raytracer.scene.material import Material
from raytracer.scene.mesh_data import ABSENT, Indices, MeshData, PerCorner

_COLORS = ("red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b")
_ALPHAS = ("alpha", "diffuse_alpha", "opacity", "a")
_NORMALS = ("nx ny nz", "normal_x normal_y normal_z")
_UVS = ("s t", "u v", "texture_u texture_v", "texture_s texture_t")
_EXPECTED = ("vertex", "face", "tristrips", "camera")  # a scanner's camera changes no pixel
_UNDRAWN = ("ambient_", "specular_", "back_", "color")  # how such properties begin


def read_ply(path: Path, used: set[Path]) -> MeshData:
    reader = _PlyReader(PlyFile(path))
    mesh = reader.mesh(path.parent, used)
    reader.omissions.warn()
    return mesh


class _PlyReader:
    def __init__(self, file: PlyFile) -> None:
        self.file, self.place = file, Place(file.name)
        self.omissions = Omissions()
        self.points = file.elements.get("vertex", Element(0, 0))
        self.polygons = polygons_of(file, self.points.count, self.omissions)
        if (positions := _columns(self.points, "x y z")) is None:
            raise SceneError("the vertices have no x, y and z; export it again")
        self.vertices, self.sizes = positions.astype(float), self.polygons.sizes[CORNERS]
        self.triangulation = triangulate(self.vertices, self.polygons.values[CORNERS], self.sizes)
        self.faces = self.triangulation.faces(self.polygons.values[CORNERS])

    def mesh(self, folder: Path, used: set[Path]) -> MeshData:
        self._note_omissions()
        uvs = self._uvs()
        materials = self._materials(folder, used, uvs)
        return MeshData(
            self.vertices,
            self.faces,
            normals=self._attribute(_NORMALS, np.asarray),
            uvs=uvs,
            colors=self._attribute(_COLORS, vertex_colors),
            materials=materials,
            face_materials=self._face_materials(uvs) if materials else None,
            opacities=self._attribute(_ALPHAS, _opacities),
        )

    def _note_omissions(self) -> None:
        for name, element in self.file.elements.items():
            if name not in _EXPECTED and element.values:
                self.omissions.add(f"the element {brief(name)}", self.place)
        for name in self.points.values | self.polygons.values:
            if name.startswith(_UNDRAWN):
                self.omissions.add(f"the property {brief(name)}", self.place)
        if (self.sizes < 3).any():
            self.omissions.add("faces of fewer than three corners", self.place)

    def _attribute(
        self, spellings: tuple[str, ...], convert: Callable[[NDArray[Any]], Any]
    ) -> PerCorner | None:
        """A per-corner attribute. Vertex values win over face values, unless they are constant."""
        stored, faces = _columns(self.points, *spellings), self.faces
        if (per_face := _columns(self.polygons, *spellings)) is not None:
            if stored is None or (stored == stored[:1]).all():
                owners = np.arange(len(self.sizes), dtype=np.int32)[self.triangulation.polygons]
                stored, faces = per_face, owners.repeat(3).reshape(-1, 3)
            elif spellings is not _NORMALS and (per_face != per_face[:1]).any():
                self.omissions.add("the faces' colours, beside the vertices'", self.place)
        values = None if stored is None else convert(stored)
        return None if values is None else PerCorner.of(values, faces)

    def _uvs(self) -> PerCorner | None:
        if (counts := self.polygons.sizes.get("texcoord")) is None:
            return self._attribute(_UVS, np.asarray)
        complete = counts == 2 * self.sizes
        if (counts[~complete] > 0).any():
            self.omissions.add("a texcoord without two numbers for each corner", self.place)
        if not counts[complete].any():
            return self._attribute(_UVS, np.asarray)
        values = self.polygons.values["texcoord"][np.repeat(complete, counts)].reshape(-1, 2)
        given = np.repeat(complete, self.sizes)
        return PerCorner.of(
            values, self.triangulation.faces(np.where(given, np.cumsum(given) - 1, ABSENT))
        )

    def _materials(
        self, folder: Path, used: set[Path], uvs: PerCorner | None
    ) -> tuple[Material, ...]:
        """One material for each texture, and then an untextured one."""
        if self.file.textures and uvs is None:
            self.omissions.add("the texture, as there are no texture coordinates", self.place)
        if uvs is None or not self.file.textures:
            return ()
        used.update(paths := [find_beside(folder, name) for name in self.file.textures])
        textures = {path: texture(path, self.place) for path in dict.fromkeys(paths)}
        for image in textures.values():
            check_colors(image, self.place)
        return (*(Material(pattern=textures[path]) for path in paths), Material())

    def _face_materials(self, uvs: PerCorner | None) -> Indices:
        assert uvs is not None
        plain, stored = len(self.file.textures), _columns(self.polygons, "texnumber")
        if stored is None and plain > 1:
            self.omissions.add("textures after the first, as no texnumber picks them", self.place)
        numbers = (
            np.zeros(len(self.faces)) if stored is None else stored[self.triangulation.polygons, 0]
        )
        if (numbers >= plain).any():
            self.omissions.add("a texnumber that has no TextureFile", self.place)
        textured = (numbers >= 0) & (numbers < plain) & (uvs.faces[:, 0] != ABSENT)
        return np.where(textured, numbers, plain).astype(np.int32)


def _opacities(stored: NDArray[Any]) -> NDArray[Any] | None:
    """Some exporters leave every alpha at 0, and nobody exports an invisible mesh."""
    return None if not stored.any() or (values := to_fractions(stored)).min() == 1 else values


def _columns(element: Element, *spellings: str) -> NDArray[Any] | None:
    for names in map(str.split, spellings):
        if all(name in element.values and name not in element.sizes for name in names):
            return np.column_stack([element.values[name] for name in names])
    return None
