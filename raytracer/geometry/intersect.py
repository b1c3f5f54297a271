"""Finds what a bundle of rays hits among all of a scene's primitives."""

from collections.abc import Callable

from raytracer.core.compiled import compiled
from raytracer.geometry.bvh.frustum import precompute_rays
from raytracer.geometry.bvh.traverse import Node, traverse
from raytracer.geometry.rays import Bundle, Primitive
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask
from raytracer.jit.structs import Int32, Struct, Table, prefetch


class Geometry(Struct):
    intersect: Callable[..., None]  # the kernel below, which is too large to inline at each use
    primitives: Table[Primitive]
    unbounded: Table[Int32]  # planes and the like, which no box holds
    nodes: Table[Node]  # over all the others


@kernel
def intersect_scene(geometry: Geometry, bundle: Bundle, rays: Mask) -> None:
    """Leave in each of `rays` its nearest hit or, for shadow rays, its tint."""
    bundle.found = bundle.blocked = 0
    for i in range(len(geometry.unbounded)):
        _test(geometry, geometry.unbounded[i], bundle, rays & ~bundle.blocked)
    if len(geometry.nodes):
        precompute_rays(bundle, rays)
        traverse(geometry.nodes, bundle, bundle, rays, _test, _fetch, geometry)


@compiled
def _test(geometry: Geometry, item: int, bundle: Bundle, rays: Mask) -> None:
    primitive = geometry.primitives[item]
    if primitive.casts_shadow or not bundle.is_shadow:
        primitive.intersect(primitive, primitive.shape, bundle, rays)


@compiled
def _fetch(geometry: Geometry, item: int) -> None:
    prefetch(geometry.primitives, item)
