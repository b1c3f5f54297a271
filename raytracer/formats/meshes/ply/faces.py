"""The polygons of a PLY file, from its faces and its triangle strips."""

import numpy as np

from raytracer.errors import Place, SceneError
from raytracer.formats.meshes.omissions import Omissions
from raytracer.formats.meshes.ply.elements import Element, PlyFile
from raytracer.scene.mesh_data import NO_FACES

CORNERS = "vertex_indices"
_RESTART = -1


def polygons_of(file: PlyFile, vertex_count: int, omissions: Omissions) -> Element:
    """The faces and strips as one element, whose CORNERS list holds valid vertex indices."""
    faces = _checked(file, "face", 0, vertex_count)
    strips = _checked(file, "tristrips", _RESTART, vertex_count)
    if strips is None:
        if faces is None:
            raise SceneError(NO_FACES)
        return faces
    triangles = _strips_to_triangles(strips)
    if faces is None:
        return triangles
    both = Element(faces.count + triangles.count, 0)
    for name in faces.values | triangles.values:
        if name in faces.values and name in triangles.values:
            both.values[name] = np.concatenate([faces.values[name], triangles.values[name]])
        else:
            omissions.add(f"'{name}', which only some faces have", Place(file.name))
    both.sizes[CORNERS] = np.concatenate([faces.sizes[CORNERS], triangles.sizes[CORNERS]])
    return both


def _checked(file: PlyFile, kind: str, least: int, count: int) -> Element | None:
    element = file.elements.get(kind, Element(0, 0))
    if not (name := next((n for n in element.sizes if n.startswith("vertex_ind")), None)):
        return None
    indices, sizes = element.values.pop(name), element.sizes.pop(name)
    whole = indices.astype(np.int32, copy=False)
    wrong = (whole < least) | (whole >= count)
    for corner in np.flatnonzero(
        wrong | (whole != indices) if indices.dtype.kind == "f" else wrong
    ):
        face = int(np.searchsorted(np.cumsum(sizes), corner, side="right"))
        message = f"vertex index {indices[corner]:.10g} is out of range: there are {count}"
        place = Place(file.name, element.line and element.line + face)
        raise SceneError(f"{message}; repair the mesh", place)
    element.values[CORNERS], element.sizes[CORNERS] = whole, sizes
    return element


def _strips_to_triangles(strips: Element) -> Element:
    """Split triangle strips into triangles. Every second one is wound backwards."""
    indices = np.insert(strips.values[CORNERS], np.cumsum(strips.sizes[CORNERS]), _RESTART)
    rows = np.repeat(np.arange(strips.count), strips.sizes[CORNERS] + 1)[:-2]
    places = np.arange(len(indices))
    restarts = np.maximum.accumulate(np.where(indices == _RESTART, places, -1))
    backwards = (places - restarts)[:-2] % 2 == 0
    a, b, c = indices[:-2], indices[1:-1], indices[2:]
    corners = np.column_stack([np.where(backwards, b, a), np.where(backwards, a, b), c])
    kept = (corners != _RESTART).all(axis=1) & (a != b) & (b != c) & (a != c)
    values = {n: v[rows[kept]] for n, v in strips.values.items() if n not in strips.sizes}
    count = int(kept.sum())
    values[CORNERS] = corners[kept].ravel()
    return Element(count, 0, values=values, sizes={CORNERS: np.full(count, 3, np.int32)})
