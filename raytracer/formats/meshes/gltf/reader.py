"""glTF 2.0 and GLB. Every node's mesh is moved into place, and they become one."""

from pathlib import Path

from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.extensions import check_extensions
from raytracer.formats.meshes.gltf.merging import merged
from raytracer.formats.meshes.gltf.nodes import Tree
from raytracer.scene.mesh_data import MeshData


def read_gltf(path: Path, used: set[Path]) -> MeshData:
    file = Container(path, used)
    check_extensions(file)
    mesh = merged(file, Tree(file.root))
    file.voice_omissions()
    return mesh
