"""Checks that a primitive's UVs can place its material's textures as the file means."""

import numpy as np

from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.primitives import Primitive
from raytracer.scene.material import MAPS, Material

_SAMPLED = 1000  # faces


def check_mapping(file: Container, primitive: Primitive, material: Material) -> None:
    for key in sorted(MAPS):
        if not (pattern := getattr(material, key)):
            continue
        if (name := f"TEXCOORD_{pattern.uv_set}") not in primitive.attributes:
            file.omit(f"a textured mesh has no {name} to place its texture; export it with its UVs")
        elif key == "normal_map" and _tangents_disagree(primitive, name):
            file.omit("a normal map follows the UVs, and not the TANGENTs, which point elsewhere")


def _tangents_disagree(primitive: Primitive, uv_set: str) -> bool:
    """Whether, on most faces, the file's tangent or bitangent is over 60° from that of the UVs."""
    if "TANGENT" not in primitive.attributes or "NORMAL" not in primitive.attributes:
        return False
    faces = primitive.faces[:: len(primitive.faces) // _SAMPLED + 1]
    points, uvs, normals, tangents = (
        primitive.values(name)[faces] for name in ("POSITION", uv_set, "NORMAL", "TANGENT")
    )
    edges, steps = points[:, 1:] - points[:, :1], uvs[:, 1:] - uvs[:, :1]
    tangent, handedness = tangents[:, 0, :3], tangents[:, 0, -1:]
    given = np.stack([tangent, np.cross(normals[:, 0], tangent) * handedness], axis=1)
    mapped = np.abs(np.linalg.det(steps)) > 1e-12
    ours = np.linalg.solve(steps[mapped], edges[mapped]) * [[1], [-1]]  # along u, and up v
    cosines = np.vecdot(given[mapped], ours) / np.linalg.norm(ours, axis=-1)
    return bool((cosines < 0.5).any(axis=1).sum() > len(faces) / 2)
