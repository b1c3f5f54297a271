"""A single flat triangle, which needs neither a mesh's BVH nor its tables."""

from raytracer.geometry.affine import Array, Bounds
from raytracer.geometry.hit import Hits, set_hit
from raytracer.geometry.mesh import rays_for
from raytracer.geometry.rays import Bundle, Primitive
from raytracer.geometry.shape import Shape
from raytracer.geometry.surface_points import SurfacePoints
from raytracer.geometry.triangle import (
    Triangle,
    corners,
    face_normal,
    first_axis_group,
    lines_through,
    locate_on,
    record_crossings,
    shear_rays,
)
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, packets
from raytracer.jit.packing import Packed
from raytracer.jit.structs import local


def pack(vertices: Array) -> tuple[Packed, Bounds]:
    triangles = Packed(Triangle, len(vertices)).set(axes=vertices.transpose(0, 2, 1))
    return triangles, (vertices.min(axis=1), vertices.max(axis=1))


@kernel
def intersect(primitive: Primitive, triangle: Triangle, bundle: Bundle, rays: Mask) -> None:
    local_rays = rays_for(primitive, bundle, rays, local(Bundle))
    shear_rays(local_rays)
    while rays:
        axis, group = first_axis_group(local_rays, rays)
        through, rays = lines_through(triangle, axis, local_rays, group), rays ^ group
        record_crossings(triangle, axis, primitive, 0, local_rays, bundle, through)


@kernel
def fill_hit(
    primitive: Primitive, triangle: Triangle, bundle: Bundle, hits: Hits, rays: Mask
) -> None:
    for packet in packets(rays):
        set_hit(primitive, bundle, hits, packet, face_normal(*corners(triangle)))


@kernel
def locate(triangle: Triangle, points: SurfacePoints, lanes: Mask) -> None:
    for packet in packets(lanes):
        locate_on(triangle, points.each[packet])


SHAPE = Shape(pack, intersect, fill_hit, locate)
