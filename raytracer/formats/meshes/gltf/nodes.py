"""The world transforms of a glTF file's nodes, instances and skin joints."""

import numpy as np

from raytracer.formats.meshes.gltf.accessors import count_of, floats
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.json_object import JsonObject
from raytracer.geometry.affine import IDENTITY, Array

_IDENTITY_TRS = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


class NodeTree:
    def __init__(self, root: JsonObject) -> None:
        nodes = root.children("nodes")
        self._children = {node.path: node.follow_all("children", "nodes") for node in nodes}
        parents: dict[str, str] = {}
        for node in nodes:
            for child in self._children[node.path]:
                if parents.setdefault(child.path, node.path) != node.path:
                    raise child.error("has two parents")
        roots = [node for node in nodes if node.path not in parents]
        self._to_world = dict(zip(self._children, _local_matrices(nodes), strict=True))
        descended = self._descendants(roots, hidden_too=True)
        if len(descended) < len(nodes):
            raise root.error("has one that is its own ancestor", "nodes")
        for path in (node.path for node in descended if node.path in parents):
            self._to_world[path] = self._to_world[parents[path]] @ self._to_world[path]
        if root.listed("scenes"):
            roots = root.item("scenes", root.integer("scene", 0), root).follow_all("nodes", "nodes")
        self.in_scene = self._descendants(roots, hidden_too=True)
        self.shown = self._descendants(roots, hidden_too=False)

    def to_world(self, node: JsonObject) -> Array:
        matrix: Array = self._to_world[node.path]
        return matrix

    def _descendants(self, roots: list[JsonObject], *, hidden_too: bool) -> list[JsonObject]:
        """The nodes in `roots` and their descendants, each once, with parents before children."""
        found: dict[str, JsonObject] = {}
        stack = roots[::-1]
        while stack:
            node = stack.pop()
            visible = hidden_too or node.extension("KHR_node_visibility").flag("visible", True)
            if visible and node.path not in found:
                found[node.path] = node
                stack += self._children[node.path][::-1]
        return list(found.values())


def instance_count(node: JsonObject) -> int:
    counts = {count_of(accessor) for accessor in _instancing(node).values()}
    if len(counts) > 1:
        raise node.error("has instance attributes of different lengths")
    return max(counts, default=1)


def instances(file: Container, tree: NodeTree, node: JsonObject) -> Array:
    """A matrix for each copy of the node's mesh."""
    if not (given := _instancing(node)):
        return tree.to_world(node)[None]
    if "_COLOR_0" in node.extension("EXT_mesh_gpu_instancing").child("attributes"):
        file.omit("the colours of instances (_COLOR_0) are not drawn")
    parts = [
        floats(file, given[key], f"VEC{len(rest)}").astype(float)
        if key in given
        else np.tile(np.array(rest, float), (instance_count(node), 1))
        for key, rest in _IDENTITY_TRS.items()
    ]
    return tree.to_world(node) @ _composed(*parts)


def joint_matrices(file: Container, tree: NodeTree, skin: JsonObject) -> Array:
    """Each joint's matrix from the bind pose to the current pose."""
    joints = np.reshape([tree.to_world(n) for n in skin.follow_all("joints", "nodes")], (-1, 4, 4))
    if accessor := skin.follow_if_given("inverseBindMatrices", "accessors"):
        if count_of(accessor) < len(joints):
            raise skin.error("has fewer inverse bind matrices than joints")
        inverse_bind = floats(file, accessor, "MAT4", rows=slice(len(joints)))
        return joints @ inverse_bind.reshape(-1, 4, 4).mT
    return joints


def _instancing(node: JsonObject) -> dict[str, JsonObject]:
    given = node.extension("EXT_mesh_gpu_instancing").child("attributes")
    return {
        key: given.follow(key.upper(), "accessors") for key in _IDENTITY_TRS if key.upper() in given
    }


def _local_matrices(nodes: list[JsonObject]) -> Array:
    parts = (
        np.reshape([node.numbers(key, rest) for node in nodes], (-1, len(rest)))
        for key, rest in _IDENTITY_TRS.items()
    )
    matrices = _composed(*parts)
    for matrix, node in zip(matrices, nodes, strict=True):
        if "matrix" in node:
            matrix[:3] = node.numbers("matrix", IDENTITY.ravel()).reshape(4, 4).T[:3]
    return matrices


def _composed(translations: Array, quaternions: Array, scales: Array) -> Array:
    """T·R·S for each row. A quaternion (u, w) turns v into v + 2u × (u × v + w·v) / |q|²."""
    u, w = quaternions[:, None, :3], quaternions[:, None, 3:]
    squared = (quaternions**2).sum(axis=1)[:, None, None]
    axes = np.eye(3)
    rotated = axes + 2 * np.cross(u, np.cross(u, axes) + w * axes) / np.where(squared, squared, 1)
    matrices = np.tile(IDENTITY, (len(scales), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = rotated.mT * scales[:, None], translations
    return matrices
