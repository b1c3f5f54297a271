"""Finds what a bundle of rays hits among all of a scene's primitives."""

from collections.abc import Callable

from raytracer.compiled import compiled
from raytracer.geometry.beam import enclose_rays
from raytracer.geometry.bvh import Node, walk
from raytracer.geometry.probe import aim
from raytracer.geometry.rays import Bundle, Primitive
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import members
from raytracer.jit.structs import Int32, Struct, Table


class Geometry(Struct):
    search: Callable[..., None]  # the kernel below, which is too large to inline at each use
    primitives: Table[Primitive]
    endless: Table[Int32]  # planes and the like, which no box holds
    nodes: Table[Node]  # over all the others


@kernel
def search(geometry: Geometry, bundle: Bundle, rays: int) -> None:
    """Leave in each of `rays` its nearest hit or, for shadow rays, its tint."""
    for lane in members(rays):
        aim(bundle.probes.each[lane], bundle.rays[lane].origin, bundle.rays[lane].direction)
    enclose_rays(bundle.probes.beam, bundle.probes.each, rays)
    bundle.blocked = 0
    for i in range(len(geometry.endless)):
        _test(geometry.primitives[geometry.endless[i]], bundle, rays & ~bundle.blocked)
    if len(geometry.nodes):
        walk(geometry.nodes, geometry.primitives, bundle.probes, bundle, rays, _test_item, geometry)


@compiled
def _test_item(geometry: Geometry, item: int, bundle: Bundle, rays: int) -> None:
    _test(geometry.primitives[item], bundle, rays)


@compiled
def _test(primitive: Primitive, bundle: Bundle, rays: int) -> None:
    if primitive.casts_shadow or not bundle.seeks_shadow:
        primitive.intersect(primitive, primitive.shape, bundle, rays)
