"""Triangle meshes. Each has a BVH in its object space, which all of its instances share."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3
from raytracer.geometry.affine import Affine, Array, Bounds
from raytracer.geometry.bvh.aabb import enclose, half_area
from raytracer.geometry.bvh.build import build
from raytracer.geometry.bvh.frustum import precompute_rays
from raytracer.geometry.bvh.nodes import Node
from raytracer.geometry.bvh.traverse import ROUND, Visit, traverse
from raytracer.geometry.rays import Bundle, Primitive
from raytracer.geometry.shape import in_object_space
from raytracer.geometry.surface_points import SurfacePoints
from raytracer.geometry.triangle import (
    Triangle,
    first_axis_group,
    lines_through,
    locate_on,
    record_crossings,
    shear_rays,
)
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Lanes, Mask, mask_of, maximum, minimum, packets, set_bits
from raytracer.jit.packing import Packed, allocate, pack
from raytracer.jit.structs import Fixed, Int32, Point32, Ref, Struct, Table, local, prefetch

LEAF_BITS = 2
LEAF = (
    1 << LEAF_BITS
)  # a leaf's number is LEAF times its first triangle's, plus how many more follow
LEAF_OVERLAP = 0.8  # triangles share a leaf if their boxes have this fraction of its area
LeafContext = tuple[Table[Triangle], Primitive, Bundle]


class Face(Struct):
    """A triangle's three indices into a table of values."""

    corners: Annotated[Table[Int32], Fixed(3)]


class Attribute(Struct):
    """A value at each corner of each triangle. A face without values has -1 as its first index."""

    values: Table[Point32]
    faces: Table[Face]


class MeshBvh(Struct):
    nodes: Table[Node]
    triangles: Table[Triangle]
    planar: bool  # the mesh lies in the plane where coordinate `axis` equals `height`
    axis: int
    height: float


class Mesh(Struct):
    """One instance of a mesh."""

    tree: MeshBvh
    normals: Attribute
    colors: Attribute
    opacities: Attribute
    object_to_world: Ref[Affine]
    gouraud: bool
    smooth_shadows: bool  # shadow rays leave from the curved surface that the normals describe


class Passage(Struct):
    """The rays of one axis group whose lines pass through one triangle."""

    rays: Mask
    triangle: Int32
    axis: Int32


class Passed(Struct):
    each: Annotated[Table[Passage], Fixed(ROUND * LEAF * 3)]


class IndexedMesh(Struct):
    """An indexed mesh, and the triangles and BVH leaves that are made from it."""

    vertices: Table[Vec3]
    faces: Table[Face]
    triangles: Table[Triangle]
    boxes: Table[Lanes]  # around each leaf
    leaves: Table[Int32]
    leaf_count: int


def build_mesh_bvh(
    vertices: Array, faces: NDArray[np.int32], bounds: Bounds, threads: int
) -> Packed:
    triangles, boxes, leaves = (allocate(kind, len(faces)) for kind in (Triangle, Lanes, Int32))
    tables = {"triangles": triangles, "boxes": boxes, "leaves": leaves}
    _fill_triangles_and_leaves(mesh := pack(IndexedMesh, vertices=vertices, faces=faces, **tables))
    count = mesh["leaf_count"][0]
    nodes = build(boxes[:count], leaves[:count], threads)
    (low, high), axis = bounds, np.argmin(bounds[1] - bounds[0])
    plane = {"planar": low[axis] == high[axis], "axis": axis, "height": low[axis]}
    return pack(MeshBvh, nodes=nodes, triangles=triangles, **plane)


@kernel
def _fill_triangles_and_leaves(mesh: IndexedMesh) -> None:
    for i in range(len(mesh.faces)):
        face, axes = mesh.faces[i].corners, mesh.triangles[i].axes
        a, b, c = mesh.vertices[face[0]], mesh.vertices[face[1]], mesh.vertices[face[2]]
        axes[0], axes[1], axes[2] = Vec3(a.x, b.x, c.x), Vec3(a.y, b.y, c.y), Vec3(a.z, b.z, c.z)
        _add_to_leaves(mesh, i, enclose(minimum(minimum(a, b), c), maximum(maximum(a, b), c)))


@compiled
def _add_to_leaves(mesh: IndexedMesh, index: int, box: Lanes) -> None:
    """Put a triangle in a new leaf, or in the last one if their boxes are alike, as in a quad."""
    last = mesh.leaf_count - 1
    if index and mesh.leaves[last] % LEAF < LEAF - 1:
        both = minimum(mesh.boxes[last], box)
        if half_area(mesh.boxes[last]) + half_area(box) >= 2.0 * LEAF_OVERLAP * half_area(both):
            mesh.boxes[last] = both
            mesh.leaves[last] += 1
            return
    mesh.boxes[last + 1], mesh.leaves[last + 1] = box, index * LEAF
    mesh.leaf_count += 1


@compiled
def rays_for(primitive: Primitive, bundle: Bundle, rays: Mask, spare: Bundle) -> Bundle:
    """Return the rays in a primitive's object space. They are written to `spare` if they differ."""
    local_rays = bundle
    if primitive.transformed:
        local_rays, spare.start = spare, bundle.start
        for packet in packets(rays):
            local_ray = spare.rays[packet.full]
            local_ray.origin, local_ray.direction = in_object_space(primitive, bundle.rays[packet])
        precompute_rays(spare, rays)
    return local_rays


@kernel
def intersect(primitive: Primitive, mesh: Mesh, bundle: Bundle, rays: Mask) -> None:
    tree = mesh.tree
    if tree.planar and bundle.start >= 0.0:
        rays = _approaching(tree, primitive, bundle, rays)
    if rays:
        local_rays = rays_for(primitive, bundle, rays, local(Bundle))
        context = tree.triangles, primitive, local_rays
        traverse(tree.nodes, local_rays, bundle, rays, _intersect_leaves, _prefetch_leaf, context)


@compiled
def _approaching(tree: MeshBvh, primitive: Primitive, bundle: Bundle, rays: Mask) -> Mask:
    """Return the rays that do not point away from a planar mesh.

    A ray that leaves a floor starts inside the floor's float32 boxes, so no box test rejects it.
    """
    for packet in packets(rays):
        origin, direction = in_object_space(primitive, bundle.rays[packet])
        rays ^= mask_of(packet & ((tree.height - origin[tree.axis]) * direction[tree.axis] < 0.0))
    return rays


@compiled
def _intersect_leaves(
    context: LeafContext, leaves: Table[Visit], count: int, bundle: Bundle
) -> None:
    """List the triangles that any ray's line passes through, and then record those crossings.

    With two loops, no branch has to wait for a test's result.
    """
    (triangles, primitive, local_rays), passed, listed = context, local(Passed).each, 0
    shear_rays(local_rays)
    for i in range(count):
        rays = leaves[i].rays
        while rays:
            axis, group = first_axis_group(local_rays, rays)
            rays ^= group
            for index in _triangles_of(leaves[i].number):
                through = lines_through(triangles[index], axis, local_rays, group)
                passed[listed].rays, passed[listed].triangle, passed[listed].axis = (
                    through,
                    index,
                    axis,
                )
                listed += through != 0
    for i in range(listed):
        index, axis, rays = passed[i].triangle, passed[i].axis, passed[i].rays
        record_crossings(triangles[index], axis, primitive, index, local_rays, bundle, rays)


@compiled
def _prefetch_leaf(context: LeafContext, leaf: int) -> None:
    for index in _triangles_of(leaf):
        prefetch(context[0], index)


@compiled
def _triangles_of(leaf: int) -> range:
    return range(leaf >> LEAF_BITS, (leaf >> LEAF_BITS) + (leaf & LEAF - 1) + 1)


@kernel
def locate(mesh: Mesh, points: SurfacePoints, lanes: Mask) -> None:
    for lane in set_bits(lanes):
        locate_on(mesh.tree.triangles[points.each[lane].part], points.each[lane])
