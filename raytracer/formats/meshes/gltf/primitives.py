"""One glTF primitive's triangles, and the values at their corners."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError
from raytracer.formats.meshes.gltf.accessors import ALL, Rows, count_of, floats, indices
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.extensions import check_uncompressed
from raytracer.formats.meshes.gltf.json_object import JsonObject
from raytracer.geometry.affine import Array
from raytracer.scene.mesh_data import Indices

TRIANGLES, STRIP, FAN = 4, 5, 6
_TYPES = {
    "POSITION": ("VEC3",),
    "NORMAL": ("VEC3",),
    "TANGENT": ("VEC3", "VEC4"),  # a morph target's has no handedness
    "TEXCOORD": ("VEC2",),
    "COLOR": ("VEC3", "VEC4"),
    "WEIGHTS": ("VEC4",),
}


def triangle_count(file: Container, primitive: JsonObject) -> int:
    """Count a primitive's triangles without reading its data, to check the limit first."""
    mode = primitive.choice("mode", range(FAN + 1), TRIANGLES)
    if not (positions := primitive.child("attributes").follow_if_given("POSITION", "accessors")):
        return 0
    if mode < TRIANGLES:
        file.omit("points and lines are not drawn; turn them into surfaces to see them")
        return 0
    check_uncompressed(primitive, positions)
    corners = count_of(primitive.follow_if_given("indices", "accessors") or positions)
    if mode == TRIANGLES and corners % 3:
        file.omit("a list of triangles ends in an incomplete one, which is left out")
    return corners // 3 if mode == TRIANGLES else max(corners - 2, 0)


class Primitive:
    def __init__(self, file: Container, entry: JsonObject, weights: tuple[float, ...]) -> None:
        self._file, self.attributes = file, entry.child("attributes")
        self._targets = list(zip(weights, entry.children("targets"), strict=False))
        self._stored = self.size = count_of(self.attributes.follow("POSITION", "accessors"))
        if listed := entry.follow_if_given("indices", "accessors"):
            corners = indices(file, listed, "SCALAR", self.size)[:, 0]
        else:
            corners = np.arange(self.size, dtype=np.int32)
        self._rows: Rows = ALL
        if len(corners) < self.size:  # many primitives may each use a little of one long list
            self._rows, corners = np.unique(corners, return_inverse=True)
            self.size = len(self._rows)
        self.faces = _faces(corners.astype(np.int32, copy=False), entry.get("mode", TRIANGLES))

    def values(self, name: str) -> NDArray[Any]:
        """An attribute of each vertex, moved by the morph targets."""
        values: NDArray[Any] = self._floats(self.attributes, name)
        for weight, target in self._targets:
            if weight and name in target:
                change, values = self._floats(target, name), values.astype(float)
                values[:, : change.shape[1]] += weight * change[:, : values.shape[1]]
        return values

    def tangent_frames(self) -> tuple[Array, Array] | None:
        """Each vertex's tangent and bitangent. glTF says to ignore tangents without normals."""
        if "TANGENT" not in self.attributes or "NORMAL" not in self.attributes:
            return None
        try:
            given = self.values("TANGENT").astype(float)
        except SceneError as error:
            self._file.omit(f"TANGENT is left out, and normal maps follow the UVs: {error}")
            return None
        handedness = np.where((given[:, 3:] < 0).any(axis=1, keepdims=True), -1, 1)
        return given[:, :3], np.cross(self.values("NORMAL"), given[:, :3]) * handedness

    def skinning(self, joints: Array) -> Array:
        """Each vertex's matrix: the weighted mean of its joints'."""
        matrices, total = np.zeros((self.size, 3, 4)), np.zeros((self.size, 1, 1))
        for n in itertools.takewhile(lambda n: f"JOINTS_{n}" in self.attributes, itertools.count()):
            accessor = self._accessor(self.attributes, f"JOINTS_{n}")
            weights = self.values(f"WEIGHTS_{n}")
            # A joint with no weight may be any number.
            chosen = indices(self._file, accessor, "VEC4", 2**16)[self._rows] * (weights != 0)
            if chosen.max() >= len(joints):
                raise accessor.error(f"holds a joint that is out of range: there are {len(joints)}")
            for joint, weight in zip(chosen.T, weights.T[..., None, None], strict=True):
                matrices += weight * joints[joint, :3]
                total += weight
        return np.where(total != 0, matrices / total, np.eye(3, 4))

    def _floats(self, owner: JsonObject, name: str) -> NDArray[np.float32]:
        types = _TYPES[name.partition("_")[0]]
        return floats(self._file, self._accessor(owner, name), *types, rows=self._rows)

    def _accessor(self, owner: JsonObject, name: str) -> JsonObject:
        if (count := count_of(accessor := owner.follow(name, "accessors"))) != self._stored:
            raise owner.error(f"has {count:,} values for {self._stored:,} vertices", name)
        return accessor


def _faces(corners: Indices, mode: int) -> Indices:
    if mode == TRIANGLES:
        return corners[: len(corners) // 3 * 3].reshape(-1, 3)
    faces = np.column_stack([corners[:-2], corners[1:-1], corners[2:]])
    if mode == FAN:
        faces[:, 0] = corners[0]
    else:  # every other triangle of a strip runs backwards
        faces[1::2] = faces[1::2][:, [0, 2, 1]]
    return faces
