"""A reader for each mesh format. It adds to `used` every other file that it looks for."""

from collections.abc import Callable
from pathlib import Path

from raytracer import limits
from raytracer.errors import Place, Problem, SceneError
from raytracer.files import check_readable, shown
from raytracer.formats.meshes.gltf import read_gltf
from raytracer.formats.meshes.obj import read_obj
from raytracer.formats.meshes.ply import read_ply
from raytracer.formats.meshes.stl import read_stl
from raytracer.scene.mesh_data import MeshData

MESH_READERS: dict[str, Callable[[Path, set[Path]], MeshData]] = {
    ".obj": read_obj,
    ".ply": read_ply,
    ".stl": read_stl,
    ".gltf": read_gltf,
    ".glb": read_gltf,
}


def read_mesh(path: Path, used: set[Path]) -> MeshData:
    place = Place(shown(path))
    check_readable(path, limits.MESH_FILE_BYTES)
    if (reader := MESH_READERS.get(path.suffix.lower())) is None:
        raise SceneError(f"unknown mesh format; export it as {', '.join(MESH_READERS)}", place)
    try:
        return reader(path, used)
    except SceneError as error:
        raise SceneError(Problem(p.message, p.place or place) for p in error.problems) from None
