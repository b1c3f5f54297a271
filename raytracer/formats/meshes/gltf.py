"""glTF and GLB, through trimesh. Every node's mesh is moved into place, and they become one."""

import contextlib
import io
import json
import logging
import struct
import warnings
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from raytracer import limits
from raytracer.errors import Place, SceneError, over_limit, warn
from raytracer.files import decode, find_file, read_bytes, shown
from raytracer.formats.meshes.gltf_materials import material_of
from raytracer.formats.meshes.numbers import CUT_OFF
from raytracer.geometry.affine import Array
from raytracer.scene.mesh_data import ABSENT, NO_FACES, MeshData, PerCorner

_GLB_HEADER = struct.Struct("<4sIII4s")  # "glTF", version, length; the JSON's length, "JSON"
_COMPRESSIONS = ("draco", "meshopt")


def read_gltf(path: Path, used: set[Path]) -> MeshData:
    try:
        return _merged(_placed_meshes(path, used), Place(shown(path)))
    except (SceneError, MemoryError):
        raise
    except Exception as error:  # trimesh raises whatever a damaged file leads it into
        reason = f"{type(error).__name__}: {str(error)[:100]}"
        raise SceneError(f"the file is damaged or cut off ({reason}); export it again") from None


def _placed_meshes(path: Path, used: set[Path]) -> list[tuple[Any, Array]]:
    import trimesh

    data = path.read_bytes()
    binary = data.startswith(b"glTF")
    header = _header(data, binary, path)
    if any(name in str(header.get("extensionsRequired")).lower() for name in _COMPRESSIONS):
        raise SceneError("compressed glTF cannot be read; export it without Draco or meshopt")
    if sum(accessor["count"] for accessor in header.get("accessors", ())) > limits.MESH_FILE_BYTES:
        raise SceneError(over_limit("the number of values", limits.MESH_FILE_BYTES, "simplify it"))
    files = _named_files(header, path, used)
    stream = io.BytesIO(data if binary else json.dumps(header).encode())
    logging.getLogger("trimesh").addHandler(logging.NullHandler())
    with warnings.catch_warnings(action="ignore"):
        scene = trimesh.load_scene(
            stream, "glb" if binary else "gltf", resolver=files, process=False
        )
    nodes = (scene.graph[node] for node in scene.graph.nodes_geometry)
    placed = [(scene.geometry[name], np.array(matrix)) for matrix, name in nodes]
    return [(mesh, matrix) for mesh, matrix in placed if len(getattr(mesh, "faces", ()))]


def _header(data: bytes, binary: bool, path: Path) -> Any:
    if binary:
        if len(data) < _GLB_HEADER.size or len(data) < _GLB_HEADER.unpack_from(data)[2]:
            raise SceneError(CUT_OFF)
        data = data[_GLB_HEADER.size :][: _GLB_HEADER.unpack_from(data)[3]]
    try:
        return json.loads(decode(data))
    except json.JSONDecodeError as error:
        message = f"not valid JSON ({error.msg}): the file is damaged or cut off; export it again"
        raise SceneError(message, Place(shown(path), error.lineno, error.colno)) from None


def _named_files(header: Any, path: Path, used: set[Path]) -> dict[str, bytes]:
    """Read here, so that trimesh opens nothing and a missing file is named."""
    files = {}
    for kind in ("buffers", "images"):
        for entry in header.get(kind, ()):
            if (uri := entry.get("uri", "data:")).startswith("data:"):
                continue
            used.add(file := find_file(path.parent, unquote(uri)))
            try:
                files[uri] = read_bytes(file, limits.MESH_FILE_BYTES)
            except SceneError as error:
                if kind == "buffers":
                    raise
                warn(f"the texture is left out: {error}", Place(shown(path)))
            if kind == "buffers" and len(files[uri]) < entry.get("byteLength", 0):
                raise SceneError(CUT_OFF, Place(shown(file)))
    return files


def _merged(placed: list[tuple[Any, Array]], place: Place) -> MeshData:
    if not placed:
        raise SceneError(NO_FACES)
    if sum(len(mesh.faces) for mesh, _ in placed) > limits.GLTF_TRIANGLES:
        what = "the number of triangles, with instances expanded,"
        raise SceneError(over_limit(what, limits.GLTF_TRIANGLES, "simplify it"))
    parts = [_moved(mesh, matrix) for mesh, matrix in placed]
    sources = [getattr(mesh.visual, "material", None) for mesh, _ in placed]
    distinct = {id(source): source for source in sources}
    numbers = {key: number for number, key in enumerate(distinct)}
    starts = np.cumsum([0] + [len(part.vertices) for part in parts[:-1]]).tolist()
    faces = np.concatenate([part.faces + start for part, start in zip(parts, starts, strict=True)])
    counts = [len(part.faces) for part in parts]
    return MeshData(
        np.concatenate([part.vertices for part in parts]),
        faces,
        normals=_joined(parts, "normals", faces),
        uvs=_joined(parts, "uvs", faces),
        colors=_joined(parts, "colors", faces),
        materials=tuple(material_of(source, place) for source in distinct.values()),
        face_materials=np.repeat(np.array([numbers[id(s)] for s in sources], np.int32), counts),
    )


def _moved(mesh: Any, matrix: Array) -> MeshData:
    linear = matrix[:3, :3]
    mirrored = np.linalg.det(linear) < 0
    faces = np.ascontiguousarray(mesh.faces[:, ::-1] if mirrored else mesh.faces, np.int32)
    normals = None
    if "vertex_normals" in mesh._cache.cache:  # only the file's own: trimesh would compute some
        with contextlib.suppress(np.linalg.LinAlgError):
            normals = mesh._cache.cache["vertex_normals"] @ np.linalg.inv(linear)
    listed = (normals, getattr(mesh.visual, "uv", None), _colors(mesh.visual))
    attributes = (
        None if x is None or len(x) != len(mesh.vertices) else PerCorner.of(x, faces)
        for x in listed
    )
    normals, uvs, colors = attributes
    return MeshData(
        np.asarray(mesh.vertices) @ linear.T + matrix[:3, 3], faces, normals, uvs, colors
    )


def _colors(visual: Any) -> Array | None:
    """glTF's vertex colours are already linear."""
    stored = (
        visual.vertex_colors
        if visual.kind == "vertex"
        else getattr(visual, "vertex_attributes", {}).get("color")
    )
    if stored is None:
        return None
    full = np.iinfo(stored.dtype).max if stored.dtype.kind in "iu" else 1
    return np.asarray(stored[:, :3] / full).clip(0, 1)


def _joined(parts: list[MeshData], name: str, faces: Any) -> PerCorner | None:
    given = [getattr(part, name) for part in parts]
    if not any(given):
        return None
    values = [
        own.values if own else np.zeros(p.vertices.shape)
        for own, p in zip(given, parts, strict=True)
    ]
    present = np.repeat([own is not None for own in given], [len(part.faces) for part in parts])
    return PerCorner.of(np.concatenate(values), np.where(present[:, None], faces, ABSENT))
