"""Reads glTF 2.0 and GLB. The meshes of all nodes are transformed and merged into one."""

from pathlib import Path

from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.extensions import check_extensions
from raytracer.formats.meshes.gltf.merging import merge_meshes
from raytracer.formats.meshes.gltf.nodes import NodeTree
from raytracer.scene.mesh_data import MeshData


def read_gltf(path: Path, used: set[Path], pbr: bool = False) -> MeshData:
    file = Container(path, used)
    check_extensions(file)
    mesh = merge_meshes(file, NodeTree(file.root), pbr)
    file.warn_of_omissions()
    return mesh


def read_pbr_gltf(path: Path, used: set[Path]) -> MeshData:
    return read_gltf(path, used, pbr=True)
