"""Finds what a bundle of rays hits among all of a scene's primitives."""

from collections.abc import Callable

from raytracer.core.compiled import compiled
from raytracer.geometry.bvh.frustum import aim
from raytracer.geometry.bvh.traverse import Node, walk
from raytracer.geometry.rays import Bundle, Primitive
from raytracer.jit.kernel import kernel
from raytracer.jit.structs import Int32, Struct, Table, prefetch


class Geometry(Struct):
    search: Callable[..., None]  # the kernel below, which is too large to inline at each use
    primitives: Table[Primitive]
    endless: Table[Int32]  # planes and the like, which no box holds
    nodes: Table[Node]  # over all the others


@kernel
def search(geometry: Geometry, bundle: Bundle, rays: int) -> None:
    """Leave in each of `rays` its nearest hit or, for shadow rays, its tint."""
    bundle.found = bundle.blocked = 0
    for i in range(len(geometry.endless)):
        _test(geometry, geometry.endless[i], bundle, rays & ~bundle.blocked)
    if len(geometry.nodes):
        aim(bundle, rays)
        walk(geometry.nodes, bundle, bundle, rays, _test, _fetch, geometry)


@compiled
def _test(geometry: Geometry, item: int, bundle: Bundle, rays: int) -> None:
    primitive = geometry.primitives[item]
    if primitive.casts_shadow or not bundle.seeks_shadow:
        primitive.intersect(primitive, primitive.shape, bundle, rays)


@compiled
def _fetch(geometry: Geometry, item: int) -> None:
    prefetch(geometry.primitives, item)
