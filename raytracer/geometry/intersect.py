"""Finds what a bundle of rays hits among all of a scene's primitives."""

from collections.abc import Callable
from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.geometry.bvh.frustum import precompute_rays
from raytracer.geometry.bvh.nodes import Node
from raytracer.geometry.bvh.traverse import Visit, traverse
from raytracer.geometry.rays import Bundle, Primitive, is_in_the_way
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask
from raytracer.jit.structs import Fixed, Int32, Struct, Table, at_address, prefetch


class Geometry(Struct):
    intersect: Callable[..., None]  # the kernel below, which is too large to inline at each use
    primitives: Table[Primitive]
    unbounded: Table[Int32]  # planes and the like, which have no bounding box
    nodes: Table[Node]  # the BVH over all other primitives
    bugs: int  # the address of the `GeometryBugs`, if any


class AnyShape(Struct):
    start: Annotated[Table[float], Fixed(1)]


@kernel
def intersect_scene(geometry: Geometry, bundle: Bundle, rays: Mask) -> None:
    """Find each ray's nearest hit or, for a shadow ray, its transmittance."""
    bundle.found = bundle.blocked = 0
    for i in range(len(geometry.unbounded)):
        _intersect_primitive(geometry, geometry.unbounded[i], bundle, rays & ~bundle.blocked)
    if len(geometry.nodes):
        precompute_rays(bundle, rays)
        traverse(
            geometry.nodes,
            bundle,
            bundle,
            rays,
            _intersect_leaves,
            _prefetch_primitive,
            geometry,
        )


@compiled
def _intersect_leaves(geometry: Geometry, leaves: Table[Visit], count: int, bundle: Bundle) -> None:
    for i in range(count):
        _intersect_primitive(geometry, leaves[i].number, bundle, leaves[i].rays & ~bundle.blocked)


@compiled
def _intersect_primitive(geometry: Geometry, item: int, bundle: Bundle, rays: Mask) -> None:
    primitive = geometry.primitives[item]
    if is_in_the_way(primitive, bundle):
        primitive.intersect(primitive, primitive.shape, bundle, rays)


@compiled
def _prefetch_primitive(geometry: Geometry, item: int) -> None:
    prefetch(geometry.primitives, item)
    prefetch(at_address(AnyShape, geometry.primitives[item].shape).start, 0)
