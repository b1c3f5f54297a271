"""A scene's objects as a tree whose instances and materials are resolved, and their triangles."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from raytracer.formats.meshes.generated import generate
from raytracer.formats.scenes.courses.writing.refusals import At, Refusals, alike
from raytracer.geometry.affine import Array
from raytracer.scene.base import key_in
from raytracer.scene.material import Material
from raytracer.scene.mesh_data import ABSENT, MeshData, PerCorner
from raytracer.scene.objects import Group, Instance, Object, Triangulated
from raytracer.scene.scene import Scene
from raytracer.scene.transform import Step

TRIANGULATED = "triangle polygon mesh torus"
_WRITTEN = (
    "type name material transform objects shape center radius top_radius point normal min max "
    "base top vertices faces normals uvs file data shading crease_angle smooth_shadows "
    "major_radius minor_radius knot segments"
)
Corners = list[tuple[float, ...]]


class PlainStep(NamedTuple):
    kind: str  # scale, rotate, translate or matrix
    values: Any  # x, y and z, which a rotation follows with degrees; or a matrix's rows


class Node(NamedTuple):
    """A shape, or else a group or an instance with its `members`."""

    at: At
    obj: Object
    steps: list[PlainStep]  # applied first to last
    material: Material
    material_at: At
    members: "list[Node] | None" = None


class Triangle(NamedTuple):
    vertices: Corners
    normals: Corners | None  # none, if it is flat
    uvs: Corners | None


def tree_of(scene: Scene, kinds: str, refusals: Refusals) -> list[Node]:
    """The scene's objects. A shape whose type is not among `kinds` is refused, and left out."""

    def nodes(at: At, obj: Object, given: tuple[Any, At] | None, replaced: bool) -> Iterator[Node]:
        if not isinstance(obj, Group | Instance) and obj.type not in kinds.split():
            refusals.add(at, f"the format has no {obj.type}; use {', '.join(kinds.split())}")
            return
        refusals.allow_only(at, obj, _WRITTEN)
        if obj.material is not None and not replaced:
            named = isinstance(obj.material, str)
            given = obj.material, ("materials", str(obj.material)) if named else (*at, "material")
        material, material_at = given or (None, (*at, "material"))
        node = Node(at, obj, list(map(_plain, obj.transform)), scene.resolve(material), material_at)
        if isinstance(obj, Group):
            inside = (((*at, "objects", i), x) for i, x in enumerate(obj.objects))
            node = node._replace(members=[n for x in inside for n in nodes(*x, given, False)])
        elif isinstance(obj, Instance):
            name, replaced = key_in(scene.shapes, obj.shape), replaced or obj.material is not None
            members = nodes(("shapes", name), scene.shapes[name], given, replaced)
            node = node._replace(members=list(members))
        elif (data := vars(obj).get("data")) and material is None and _has_colors(data):
            refusals.add(at, "the format has no colours within a mesh; give it a 'material'")
        yield node

    return [n for i, x in enumerate(scene.objects) for n in nodes(("objects", i), x, None, False)]


def _has_colors(data: MeshData) -> bool:
    return bool(data.materials or data.colors or data.opacities)


def leaves(nodes: Iterable[Node]) -> Iterator[Node]:
    """Yield each shape, with its groups' steps after its own."""
    for node in nodes:
        if node.members is None:
            yield node
        for leaf in leaves(node.members or ()):
            yield leaf._replace(steps=leaf.steps + node.steps)


def _plain(step: Step) -> PlainStep:
    (name,) = step.model_fields_set
    if name in ("rotate_x", "rotate_y", "rotate_z"):
        return PlainStep("rotate", (*(int(x == name[-1]) for x in "xyz"), getattr(step, name)))
    return PlainStep(name.removesuffix("_about"), getattr(step, name))


def without_matrices(steps: Iterable[PlainStep]) -> list[PlainStep]:
    return [x for step in steps for x in (_factors(step) if step.kind == "matrix" else [step])]


def _factors(step: PlainStep) -> list[PlainStep]:
    """A matrix as a rotation, a scale, a rotation and a translation, less those that do nothing."""
    matrix = np.array(step.values)
    last, stretches, first = np.linalg.svd(matrix[:3, :3])
    for turn, row in ((last, last[:, 2]), (first, first[2])):
        if np.linalg.det(turn) < 0:  # the scale takes over the mirroring
            row *= -1
            stretches[2] *= -1
    if np.allclose(stretches, stretches[0], rtol=1e-12, atol=0):
        last, first = last @ first, np.eye(3)
    scale, shift = (
        PlainStep("scale", tuple(stretches)),
        PlainStep("translate", tuple(matrix[:3, 3])),
    )
    return [
        *_rotation(first),
        *[scale] * (not alike(stretches, (1, 1, 1))),
        *_rotation(last),
        *[shift] * any(shift.values),
    ]


def _rotation(turn: Array) -> list[PlainStep]:
    if alike(turn, np.eye(3)):
        return []
    axis = np.linalg.svd(turn - np.eye(3))[2][-1]  # the direction that stays where it is
    twice_sine = axis @ (turn - turn.T)[[2, 0, 1], [1, 2, 0]]
    degrees = math.degrees(math.atan2(twice_sine, np.trace(turn) - 1))
    return [PlainStep("rotate", (*axis.round(12), degrees))]


def triangles_of(node: Node, refusals: Refusals) -> list[Triangle]:
    """The triangles of a shape, in its own space."""
    obj = node.obj
    assert isinstance(obj, Triangulated)
    if obj.shading == "gouraud":
        refusals.add((*node.at, "shading"), "the format has no gouraud shading; use flat")
    data = obj.data or _data_of(obj)
    vertices = [list(map(tuple, face)) for face in data.vertices[data.faces].tolist()]
    normals = _corners(None if obj.shading == "flat" else data.normals, len(vertices))
    if obj.shading != "flat" and len(vertices) > 1 and None in normals:
        normals = [a or b for a, b in zip(normals, _computed_normals(obj, data), strict=True)]
    if any(normals):
        refusals.require((*node.at, "smooth_shadows"), obj.smooth_shadows, False)
    return list(map(Triangle, vertices, normals, _corners(data.uvs, len(vertices))))


def _data_of(obj: Triangulated) -> MeshData:
    from raytracer.formats.meshes import read_mesh

    return read_mesh(file, set()) if (file := vars(obj).get("file")) else generate(obj)


def _corners(values: PerCorner | None, count: int) -> list[Corners | None]:
    if values is None:
        return [None] * count
    typed = values.values.astype(str).astype(float).tolist()  # float32's 0.1 as 0.1
    return [None if x[0] == ABSENT else [tuple(typed[i]) for i in x] for x in values.faces.tolist()]


def _computed_normals(obj: Triangulated, data: MeshData) -> list[Corners | None]:
    """The normals that the engine gives each face, or None where they leave it flat."""
    from raytracer.geometry.normals import smooth_normals

    values, faces = smooth_normals(
        data.vertices, data.faces, data.smoothing_groups, obj.crease_angle, 1
    )
    a, b, c = data.vertices[data.faces].transpose(1, 0, 2)
    fronts = np.cross(b - a, c - a)
    tilts = np.linalg.norm(np.cross(values[faces], fronts[:, None]), axis=2).max(axis=1)
    flat = (faces[:, 0] == ABSENT) | (tilts <= 1e-6 * np.linalg.norm(fronts, axis=1))
    return _corners(PerCorner(values, np.where(flat[:, None], np.int32(ABSENT), faces)), len(faces))
