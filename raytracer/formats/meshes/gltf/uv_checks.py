"""Checks that a primitive's UVs can place its material's textures as the file means."""

from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.primitives import Primitive
from raytracer.scene.material import MAPS, Material


def check_mapping(file: Container, primitive: Primitive, material: Material) -> None:
    for key in sorted(MAPS):
        if not (pattern := getattr(material, key)):
            continue
        if (name := f"TEXCOORD_{pattern.uv_set}") not in primitive.attributes:
            file.omit(f"a textured mesh has no {name} to place its texture; export it with its UVs")
