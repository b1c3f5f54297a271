"""Packs meshes as structs. A mesh's BVH and normals are cached as long as its data lives."""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from raytracer.geometry import mesh
from raytracer.geometry.affine import Array, pack_affines
from raytracer.geometry.bvh.build import build_around
from raytracer.geometry.normals import smooth_normals
from raytracer.jit.packing import Packed, pack, pack_rows
from raytracer.scene.mesh_data import ABSENT, MeshData, PerCorner
from raytracer.scene.objects import Triangulated
from raytracer.textures.patterns import VertexTangents

T = TypeVar("T")
_BUILT: WeakKeyDictionary[MeshData, dict[Any, Any]] = WeakKeyDictionary()
_NONE = pack(mesh.Attribute)


def data_of(obj: Triangulated) -> MeshData:
    assert obj.data is not None, "attach the scene's files first"
    return obj.data


def mesh_fields(obj: Triangulated, own_colors: bool, threads: int) -> dict[str, Any]:
    """Return the fields of one instance's `Mesh`, except its transform."""
    data = data_of(obj)
    normals = _NONE
    groups = data.smoothing_groups
    if obj.shading != "flat" and (data.normals or groups is None or groups.any()):
        normals = _cached(data, obj.crease_angle, lambda: _normals(data, obj, threads))
    return {
        "tree": _bvh(data, threads),
        "normals": normals,
        "colors": _cached(data, "colors", lambda: _attribute(data.colors)) if own_colors else _NONE,
        "opacities": _attribute(data.opacities) if own_colors and data.opacities else _NONE,
        "gouraud": obj.shading == "gouraud",
        "smooth_shadows": obj.smooth_shadows,
    }


def pack_some_faces(data: MeshData, faces: NDArray[np.intp]) -> Packed:
    """Pack a `Mesh` on which rays hit only these faces. It serves for nothing else."""
    corners, whole = data.vertices[data.faces[faces]], _bvh(data, 1)
    leaves = (faces * mesh.LEAF).astype(np.int32)
    tree = pack(
        mesh.MeshBvh, nodes=build_around(corners.min(axis=1), corners.max(axis=1), leaves, 1)
    )
    tree["triangles"][:] = whole["triangles"]
    tree.keep(whole)
    return pack(mesh.Mesh, tree=tree)


def mapping_fields(data: MeshData) -> dict[str, Any]:
    """Return the fields of a `UvFrame` by which patterns follow a mesh's UVs."""
    sets = [data.uvs, *data.more_uvs]
    rows = [uvs._asdict() if uvs else {"values": None, "faces": None} for uvs in sets]
    return {
        "uvs": _cached(data, "uvs", lambda: pack_rows(mesh.Attribute, rows)),
        "tree": _bvh(data, 1),
    }


def pack_tangents(data: MeshData, to_world: Array) -> Packed:
    """Pack the tangents that a mesh's file gives, for one instance."""
    return pack(
        VertexTangents,
        tangents=_attribute(data.tangents),
        bitangents=_attribute(data.bitangents),
        to_world=pack_affines(to_world[None]),
    )


def _bvh(data: MeshData, threads: int) -> Packed:
    return _cached(
        data, "tree", lambda: mesh.build_mesh_bvh(data.vertices, data.faces, data.bounds, threads)
    )


def _cached(data: MeshData, key: Any, build: Callable[[], T]) -> T:
    built = _BUILT.setdefault(data, {})
    if key not in built:
        built[key] = build()
    result: T = built[key]
    return result


def _attribute(values: PerCorner | None) -> Packed:
    return pack(mesh.Attribute, **(values._asdict() if values else {}))


def _normals(data: MeshData, obj: Triangulated, threads: int) -> Packed:
    """Return the file's normals where it has them, and computed ones elsewhere."""
    if data.normals is None:
        return _attribute(_computed(data, obj, threads))
    values, faces = data.normals
    lengths = np.sqrt(np.einsum("ij,ij->i", values, values, dtype=float))
    values = (values / np.where(lengths > 0, lengths, 1)[:, None]).astype(np.float32)
    lacking = faces[:, 0] == ABSENT
    if not lengths.all():
        lacking |= (lengths[faces] == 0).any(axis=1)
    if lacking.any():
        computed = _computed(data, obj, threads)
        faces = np.where(lacking[:, None], computed.faces + np.int32(len(values)), faces)
        values = np.concatenate([values, computed.values])
    return _attribute(PerCorner(values, faces))


def _computed(data: MeshData, obj: Triangulated, threads: int) -> PerCorner:
    groups = data.smoothing_groups
    return PerCorner(*smooth_normals(data.vertices, data.faces, groups, obj.crease_angle, threads))
