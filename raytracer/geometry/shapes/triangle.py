"""A lone flat triangle, which needs none of a mesh's tree and tables."""

from raytracer.compiled import compiled
from raytracer.geometry import triangle as watertight
from raytracer.geometry.affine import Array, Bounds
from raytracer.geometry.probe import Probe, aim
from raytracer.geometry.shape import MISS, analytic
from raytracer.jit.packing import Packed
from raytracer.jit.structs import local
from raytracer.vector import Vec3


def pack(vertices: Array) -> tuple[Packed, Bounds]:
    triangles = Packed(watertight.Triangle, len(vertices)).set(axes=vertices.transpose(0, 2, 1))
    return triangles, (vertices.min(axis=1), vertices.max(axis=1))


@compiled
def crossing(
    triangle: watertight.Triangle, origin: Vec3, direction: Vec3, after: float
) -> tuple[float, int]:
    probe = local(Probe)
    aim(probe, origin, direction)
    t, _ = watertight.crossing(triangle, probe)
    return (t if t > after else MISS), 0


@compiled
def normal(triangle: watertight.Triangle, point: Vec3, part: int) -> Vec3:
    return watertight.face_normal(triangle)


SHAPE = analytic(watertight.Triangle, pack, crossing, normal)
