"""Stanford PLY: polygons, with normals, texture coordinates and colours."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.files import find_file
from raytracer.formats.meshes.colors import texture, vertex_colors
from raytracer.formats.meshes.ply_elements import Element, PlyFile
from raytracer.formats.meshes.polygons import Ints, triangulate
from raytracer.scene.material import Material
from raytracer.scene.mesh_data import NO_FACES, MeshData, PerCorner

_COLORS = ("red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b")


def read_ply(path: Path, used: set[Path]) -> MeshData:
    file = PlyFile(path)
    points, polygons = (file.elements.get(name, Element(0, 0)) for name in ("vertex", "face"))
    if not (listed := next((n for n in polygons.sizes if n.startswith("vertex_ind")), None)):
        raise SceneError(NO_FACES)
    if (positions := _columns(points, "x y z")) is None:
        raise SceneError("the vertices have no x, y and z; export it again")
    with np.errstate(invalid="ignore"):
        vertices = positions.astype(float)
    indices, sizes = _checked(file, polygons, listed, len(vertices)), polygons.sizes[listed]
    cut = triangulate(vertices, indices, sizes)
    faces = cut.faces(indices)

    def per_vertex(values: NDArray[Any] | None) -> PerCorner | None:
        return None if values is None else PerCorner.of(values, faces)

    uvs, colors = per_vertex(_columns(points, "s t", "u v", "texture_u texture_v")), None
    if np.array_equal(polygons.sizes.get("texcoord", ()), 2 * sizes):
        uvs = PerCorner.of(
            polygons.values["texcoord"].reshape(-1, 2), cut.faces(np.arange(len(indices)))
        )
    if (stored := _columns(points, *_COLORS)) is not None:
        colors = per_vertex(vertex_colors(stored))
    elif (stored := _columns(polygons, *_COLORS)) is not None:
        colors = PerCorner.of(
            vertex_colors(stored), cut.faces(np.repeat(np.arange(len(sizes)), sizes))
        )
    materials: tuple[Material, ...] = ()
    if file.texture and uvs is not None:
        used.add(picture := find_file(path.parent, file.texture))
        materials = (Material(pattern=texture(picture, Place(file.name))),)
    return MeshData(
        vertices, faces, per_vertex(_columns(points, "nx ny nz")), uvs, colors, materials
    )


def _columns(element: Element, *spellings: str) -> NDArray[Any] | None:
    for names in map(str.split, spellings):
        if all(name in element.values and name not in element.sizes for name in names):
            return np.column_stack([element.values[name] for name in names])
    return None


def _checked(file: PlyFile, polygons: Element, name: str, count: int) -> Ints:
    indices = polygons.values[name]
    for corner in np.flatnonzero(~((indices >= 0) & (indices < count))):
        face = int(np.searchsorted(np.cumsum(polygons.sizes[name]), corner, side="right"))
        message = f"vertex index {indices[corner]:.0f} is out of range: there are {count}"
        raise SceneError(
            f"{message}; repair the mesh", Place(file.name, polygons.line and polygons.line + face)
        )
    return indices.astype(np.int32, copy=False)
