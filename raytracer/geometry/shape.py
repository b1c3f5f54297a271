"""Turns a shape's three formulas (bounds, intersection, normal) into the kernels that render it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, unit
from raytracer.geometry.affine import Bounds, map_point, map_vector
from raytracer.geometry.hit import Hits, set_hit
from raytracer.geometry.rays import (
    Bundle,
    Primitive,
    Ray,
    attenuate_shadow,
    biased_t,
    record_hit,
    report_crossing,
)
from raytracer.geometry.surface_points import SurfacePoints
from raytracer.jit.kernel import Kernel
from raytracer.jit.lanes import Mask, any_lane, mask_of, packets
from raytracer.jit.packing import Packed

MISS = math.inf


class Shape(NamedTuple):
    """A kind of shape. Its kernels are compiled only when a scene uses it."""

    pack: Callable[..., tuple[Packed, Bounds]]  # takes an array for each of the shape's keys
    intersect: Kernel
    fill_hit: Kernel
    locate: Kernel | None = None  # fills in `SurfacePoints`, so that a glowing shape can be sampled
    parts: int = 1


@compiled
def in_object_space(primitive: Primitive, ray: Ray) -> tuple[Vec3, Vec3]:
    """Return the ray in object space. Its direction is not normalised, so t keeps its meaning."""
    if not primitive.transformed:
        return ray.origin, ray.direction
    to_object = primitive.world_to_object
    return map_point(to_object, ray.origin), map_vector(to_object, ray.direction)


def analytic(
    struct: type,
    pack: Callable[..., tuple[Packed, Bounds]],
    intersect_ray: Callable[[Any, Vec3, Vec3, float], tuple[float, int]],
    normal: Callable[[Any, Vec3, int], Vec3],
    point_at: Callable[[Any, int, float, float], tuple[Vec3, float]] | None = None,
    parts: int = 1,
) -> Shape:
    """Make a shape from formulas in object space, which receive a packet of rays at a time.

    `intersect_ray(shape, origin, direction, after)` gives the least t > after at which a ray hits
    the surface, or MISS, and the part that it hits. `normal(shape, point, part)` points to the
    front, and may have any length. `point_at(shape, part, u, v)` gives a `SurfacePoint`'s point and
    area, on one of the shape's `parts`.
    """

    def intersect(primitive: Primitive, shape: Any, bundle: Bundle, rays: Mask) -> None:
        for packet in packets(rays):
            ray = bundle.rays[packet]
            origin, direction = in_object_space(primitive, ray)
            t, active = ray.t_min, packet
            while any_lane(active):
                t, part = intersect_ray(shape, origin, direction, t)
                active = active & ((t < MISS) & (t <= ray.t_max))
                if not any_lane(active):
                    break
                if bundle.probes:
                    report_crossing(bundle, active, primitive, part, t)
                    continue
                if not bundle.is_shadow:
                    front = normal(shape, origin + direction * t, part)
                    t = biased_t(bundle, t, dot(front, direction) > 0.0)
                    record_hit(bundle, active & (t <= ray.t_max), primitive, part, t)
                    break
                active = active & attenuate_shadow(
                    bundle, mask_of(active), primitive, primitive.material
                )

    def fill_hit(primitive: Primitive, shape: Any, bundle: Bundle, hits: Hits, rays: Mask) -> None:
        for packet in packets(rays):
            ray = bundle.rays[packet]
            origin, direction = in_object_space(primitive, ray)
            front = normal(shape, origin + direction * ray.t_max, ray.part)
            set_hit(primitive, bundle, hits, packet, front)

    def locate(shape: Any, points: SurfacePoints, lanes: Mask) -> None:
        for packet in packets(lanes):
            at = points.each[packet]
            at.point, area = point_at(shape, at.part, at.u, at.v)  # type: ignore[misc]
            at.area = unit(normal(shape, at.point, at.part)) * area

    def kernel(function: Callable[..., None]) -> Kernel:
        function.__annotations__ = {**function.__annotations__, "shape": struct}
        return Kernel(function, f"{pack.__module__}.{function.__name__}")

    return Shape(pack, kernel(intersect), kernel(fill_hit), point_at and kernel(locate), parts)
