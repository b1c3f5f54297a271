"""Triangle meshes. Each has its own tree in its own space, which all of its instances share."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from raytracer.compiled import compiled
from raytracer.geometry.affine import Affine, Array, map_point
from raytracer.geometry.beam import enclose_rays
from raytracer.geometry.boxes import enclose
from raytracer.geometry.bvh import Node, walk
from raytracer.geometry.bvh_build import build
from raytracer.geometry.probe import ALL_THREE, Probe, aim
from raytracer.geometry.rays import Bundle, Primitive, Probes, Ray, record
from raytracer.geometry.shape import MISS, in_object_space, world_normal
from raytracer.geometry.surface import Surface
from raytracer.geometry.triangle import Triangle, bounds, corner, crossing, face_normal
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Lanes, below, maximum, members
from raytracer.jit.packing import Packed, allocate, pack
from raytracer.jit.structs import Fixed, Int32, Point, Point32, Ref, Struct, Table, local
from raytracer.vector import Vec3, dot, total


class Face(Struct):
    """A triangle's three indices into a table of values."""

    corners: Annotated[Table[Int32], Fixed(3)]


class Attribute(Struct):
    """A value at each corner of each triangle. A face that has none starts with -1."""

    values: Table[Point32]
    faces: Table[Face]


class Tree(Struct):
    nodes: Table[Node]
    triangles: Table[Triangle]


class Mesh(Struct):
    """One instance."""

    tree: Tree
    normals: Attribute
    uvs: Attribute
    colors: Attribute
    object_to_world: Ref[Affine]
    gouraud: bool
    rounded: bool


class Indexed(Struct):
    vertices: Table[Point]
    faces: Table[Face]
    triangles: Table[Triangle]
    boxes: Table[Lanes]


class Encounter(Struct):
    """What a walk through one instance's tree needs at its leaves."""

    primitive: Ref[Primitive]
    triangles: Table[Triangle]
    probes: Ref[Probes]
    own_probes: Probes


def build_tree(vertices: Array, faces: NDArray[np.int32], threads: int) -> Packed:
    triangles, boxes = allocate(Triangle, len(faces)), allocate(Lanes, len(faces))
    _gather(pack(Indexed, vertices=vertices, faces=faces, triangles=triangles, boxes=boxes))
    nodes = build(boxes, np.arange(len(faces), dtype=np.int32), threads)
    return pack(Tree, nodes=nodes, triangles=triangles)


@kernel
def _gather(mesh: Indexed) -> None:
    for i in range(len(mesh.faces)):
        face, axes = mesh.faces[i].corners, mesh.triangles[i].axes
        a, b, c = mesh.vertices[face[0]], mesh.vertices[face[1]], mesh.vertices[face[2]]
        axes[0], axes[1], axes[2] = Vec3(a.x, b.x, c.x), Vec3(a.y, b.y, c.y), Vec3(a.z, b.z, c.z)
        mesh.boxes[i] = enclose(*bounds(mesh.triangles[i]))


@kernel
def intersect(primitive: Primitive, mesh: Mesh, bundle: Bundle, rays: int) -> None:
    encounter = local(Encounter)
    encounter.primitive, encounter.triangles = primitive, mesh.tree.triangles
    encounter.probes = bundle.probes
    if primitive.transformed:
        encounter.probes = encounter.own_probes
        for lane in members(rays):
            origin, direction = in_object_space(primitive, bundle.rays[lane])
            aim(encounter.probes.each[lane], origin, direction)
        enclose_rays(encounter.probes.beam, encounter.probes.each, rays)
    walk(
        mesh.tree.nodes,
        mesh.tree.triangles,
        encounter.probes,
        bundle,
        rays,
        _test_triangle,
        encounter,
    )


@compiled
def _test_triangle(encounter: Encounter, index: int, bundle: Bundle, rays: int) -> None:
    triangle, probes = encounter.triangles[index], encounter.probes.each
    for lane in members(_not_leaving(triangle, probes, rays) if bundle.start >= 0.0 else rays):
        ray = bundle.rays[lane]
        t, weights = crossing(triangle, probes[lane])
        if t < MISS and ray.t_min < t <= ray.t_max:
            record(bundle, lane, encounter.primitive, index, t)
            if ray.part == index and ray.primitive == encounter.primitive.index:
                ray.weights = weights


@compiled
def _not_leaving(triangle: Triangle, probes: Table[Probe], rays: int) -> int:
    """A ray that leaves a floor or a wall starts inside the float32 boxes of its triangles."""
    low, high = bounds(triangle)
    if below(low, high) == ALL_THREE:
        return rays
    for lane in members(rays):
        origin, direction = probes[lane].origin, probes[lane].direction
        ahead = maximum((low - origin) * direction, (high - origin) * direction)
        rays ^= (below(ahead, 0.0) != 0) << lane
    return rays


@kernel
def describe(primitive: Primitive, mesh: Mesh, ray: Ray, surface: Surface) -> None:
    surface.face_normal = world_normal(primitive, face_normal(mesh.tree.triangles[ray.part]))
    if _has(mesh.normals, ray.part):
        _smooth(primitive, mesh, ray, surface)
    if _has(mesh.uvs, ray.part):
        surface.mapped, surface.uv = True, _interpolate(mesh.uvs, ray)
    if _has(mesh.colors, ray.part):
        surface.tinted, surface.color = True, _interpolate(mesh.colors, ray)


@compiled
def _smooth(primitive: Primitive, mesh: Mesh, ray: Ray, surface: Surface) -> None:
    normal = world_normal(primitive, _interpolate(mesh.normals, ray))
    agreement = dot(normal, surface.face_normal)
    if not abs(agreement) > 0.0:  # the file's normals are zero here, or lie in the face
        return
    side = 1.0 if agreement > 0.0 else -1.0
    surface.smooth, surface.gouraud, surface.rounded = True, mesh.gouraud, mesh.rounded
    surface.normal, surface.weights = normal * side, ray.weights / total(ray.weights)
    triangle, face = mesh.tree.triangles[ray.part], mesh.normals.faces[ray.part]
    for i in range(3):
        point, normal = corner(triangle, i), mesh.normals.values[face.corners[i]]
        if primitive.transformed:
            point, normal = map_point(mesh.object_to_world, point), world_normal(primitive, normal)
        surface.corners[i].point, surface.corners[i].normal = point, normal * side


@compiled
def _has(attribute: Attribute, face: int) -> bool:
    return len(attribute.faces) > 0 and attribute.faces[face].corners[0] >= 0


@compiled
def _interpolate(attribute: Attribute, ray: Ray) -> Vec3:
    at, values, w = attribute.faces[ray.part].corners, attribute.values, ray.weights
    return (values[at[0]] * w.x + values[at[1]] * w.y + values[at[2]] * w.z) / total(w)
