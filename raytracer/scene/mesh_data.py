"""The triangles of a mesh, as every mesh reader yields them."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytracer.errors import SceneError, over_limit
from raytracer.geometry.affine import Array, Bounds
from raytracer.scene.material import Material
from raytracer.util import limits

Indices = NDArray[np.int32]
ABSENT = -1
NO_FACES = "the mesh has no faces; export it with its surfaces"


class PerCorner(NamedTuple):
    """Normals, texture coordinates or colours, and each face's three indices into them."""

    values: NDArray[np.float32]  # three columns
    faces: Indices  # a face without values starts with ABSENT

    @staticmethod
    def of(values: ArrayLike, faces: Indices) -> PerCorner:
        with np.errstate(all="ignore"):
            given = np.nan_to_num(np.asarray(values, np.float32), posinf=0, neginf=0)
        return PerCorner(
            np.ascontiguousarray(np.pad(given, ((0, 0), (0, 3 - given.shape[1])))), faces
        )


@dataclass(frozen=True, eq=False, repr=False)
class MeshData:
    """A triangle mesh. Its indices are checked here, because compiled code trusts them."""

    vertices: Array
    faces: Indices
    normals: PerCorner | None = None
    uvs: PerCorner | None = None
    colors: PerCorner | None = None
    materials: tuple[Material, ...] = ()
    face_materials: Indices | None = None
    smoothing_groups: Indices | None = None
    more_uvs: tuple[PerCorner | None, ...] = ()  # sets 1, 2 and so on
    opacities: PerCorner | None = None  # in the first column
    tangents: PerCorner | None = None  # the directions of a normal map's red
    bitangents: PerCorner | None = None  # and of its green
    needs_pbr: tuple[str, ...] = ()  # the effects that are left out unless the mesh has `pbr`

    def __post_init__(self) -> None:
        if not len(self.faces):
            raise SceneError(NO_FACES)
        _check_indices("vertex", self.faces, len(self.vertices))
        named = {"normal": self.normals, "colour": self.colors, "opacity": self.opacities}
        named |= {"tangent": self.tangents, "bitangent": self.bitangents}
        for name, values in (*named.items(), *(("uv", uvs) for uvs in (self.uvs, *self.more_uvs))):
            if values is not None:
                self._check_per_face(values.faces)
                present = values.faces[:, 0] != ABSENT
                used = values.faces if present.all() else values.faces[present]
                _check_indices(name, used, len(values.values))
        if self.face_materials is not None:
            self._check_per_face(self.face_materials)
            _check_indices("material", self.face_materials, len(self.materials))
        if self.smoothing_groups is not None:
            self._check_per_face(self.smoothing_groups)
        check_vertices(self.vertices)
        self.vertices.flags.writeable = self.faces.flags.writeable = False

    @functools.cached_property
    def used(self) -> NDArray[np.bool_]:
        """Which vertices belong to a face."""
        used = np.zeros(len(self.vertices), bool)
        used[self.faces] = True
        return used

    @functools.cached_property
    def bounds(self) -> Bounds:
        """The bounding box of the faces. Unused vertices do not count."""
        columns = [column[self.used] for column in self.vertices.T]
        return np.array([c.min() for c in columns]), np.array([c.max() for c in columns])

    def __repr__(self) -> str:
        return f"<{len(self.faces):,} triangles>"

    def _check_per_face(self, values: NDArray[Any]) -> None:
        if len(values) != len(self.faces):
            raise SceneError("the mesh's lists differ in length; export it again")


def check_vertices(vertices: Array) -> None:
    farthest = np.abs([vertices.min(initial=0), vertices.max(initial=0)]).max()
    if not np.isfinite(farthest):
        raise SceneError("a vertex is NaN or infinite; repair the mesh")
    if farthest > limits.COORDINATE:
        raise SceneError(over_limit("a coordinate", limits.COORDINATE, "use larger units"))


def _check_indices(what: str, indices: Indices, count: int) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        bad = indices.min() if indices.min() < 0 else indices.max()
        raise SceneError(f"{what} index {bad} is out of range: there are {count}; repair the mesh")
