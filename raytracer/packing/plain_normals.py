"""A mesh's shading normals for the reference tracer: `geometry/normals.py` in plain Python."""

import math
from collections import defaultdict
from collections.abc import Iterator

from raytracer.core.vector import BLACK, Vec3, cross, dot, length, unit
from raytracer.packing.meshes import data_of
from raytracer.scene.mesh_data import ABSENT
from raytracer.scene.objects import Triangulated


def corner_normals(mesh: Triangulated) -> Iterator[tuple[Vec3, ...]]:
    """Yield each face's three unit normals, in object space. A flat face has none.

    Where the file has none, a corner's normal is the mean of the faces around it, weighted by
    their angles there. Faces beyond the crease angle, or in another smoothing group, are left out.
    """
    data = data_of(mesh)
    faces = [[Vec3(*point) for point in face] for face in data.vertices[data.faces].tolist()]
    groups = [1] * len(faces) if data.smoothing_groups is None else data.smoothing_groups.tolist()
    normals = [unit(cross(b - a, c - a)) for a, b, c in faces]
    cos_crease = math.cos(math.radians(mesh.crease_angle)) - 1e-9
    around: dict[Vec3, list[tuple[int, float]]] = defaultdict(list)  # by position: faces, angles
    for face, corners in enumerate(faces):
        for i, here in enumerate(corners):
            ahead, behind = corners[i - 2] - here, corners[i - 1] - here
            angle = math.atan2(length(cross(ahead, behind)), dot(ahead, behind))
            around[here].append((face, angle))

    def computed(face: int, corner: Vec3) -> Vec3:
        mean = BLACK
        for other, angle in around[corner]:
            if groups[other] == groups[face] and dot(normals[other], normals[face]) >= cos_crease:
                mean += normals[other] * angle
        return unit(mean) if dot(mean, normals[face]) > 0 else normals[face]

    def given(face: int) -> tuple[Vec3, ...]:
        if data.normals is None or data.normals.faces[face, 0] == ABSENT:
            return ()
        found = [Vec3(*n) for n in data.normals.values[data.normals.faces[face]].tolist()]
        return tuple(map(unit, found)) if all(map(length, found)) else ()

    for face, corners in enumerate(faces):
        if mesh.shading == "flat":
            yield ()
        else:
            yield given(face) or tuple(computed(face, c) for c in corners if groups[face])
