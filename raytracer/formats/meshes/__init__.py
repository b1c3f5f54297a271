"""Mesh readers. Each adds to `used` every other file that it looks for, such as a texture."""

import pkgutil
from collections.abc import Callable
from pathlib import Path

import numpy as np

from raytracer.errors import Place, Problem, SceneError
from raytracer.scene.mesh_data import MeshData
from raytracer.util import limits
from raytracer.util.input_files import check_readable
from raytracer.util.output_files import display_path

# As module:function, so that a scene imports only the readers of its own meshes.
MESH_READERS = {
    ".obj": "obj.reader:read_obj",
    ".ply": "ply.reader:read_ply",
    ".stl": "stl:read_stl",
    ".gltf": "gltf.reader:read_gltf",
    ".glb": "gltf.reader:read_gltf",
}


def read_mesh(path: Path, used: set[Path]) -> MeshData:
    return _read(path, used, MESH_READERS.get(path.suffix.lower()))


def read_pbr_mesh(path: Path, used: set[Path]) -> MeshData:
    """Read a glTF file for a mesh that has `pbr: true`."""
    return _read(path, used, "gltf.reader:read_pbr_gltf")


def _read(path: Path, used: set[Path], name: str | None) -> MeshData:
    place = Place(display_path(path))
    check_readable(path, limits.MESH_FILE_BYTES)
    if name is None:
        raise SceneError(f"unknown mesh format; export it as {', '.join(MESH_READERS)}", place)
    reader: Callable[[Path, set[Path]], MeshData] = pkgutil.resolve_name(f"{__name__}.{name}")
    try:
        with np.errstate(all="ignore"):  # MeshData refuses what is not finite
            return reader(path, used)
    except SceneError as error:
        raise SceneError(Problem(p.message, p.place or place) for p in error.problems) from None
