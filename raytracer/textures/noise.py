"""Gradient noise (Perlin 2002), with hashed gradients in place of a table."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, dot
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, floor, packets
from raytracer.jit.pixel_random import hash32
from raytracer.textures.image import fraction
from raytracer.textures.patterns import TexturePoints

PERIOD = 1024
OFF_GRID = Vec3(0.37, 0.61, 0.23)  # noise is 0 at whole numbers, which is where floors lie


@kernel
def octaves_of_noise(points: TexturePoints, lanes: Mask, octaves: int) -> None:
    """Replace each point's `color`, which holds a position, by three noises in about −1 to 1."""
    for packet in packets(lanes):
        point, amplitude = points.each[packet], 1.0
        p, point.color = point.color, BLACK
        for _ in range(octaves):
            point.color += _noise(p + OFF_GRID) * amplitude
            p, amplitude = p * 2.0 + OFF_GRID, amplitude / 2.0


@compiled
def _noise(p: Vec3) -> Vec3:
    """Sum the shares of the eight corners of p's cell, four at a time."""
    cell, t, result = fraction(floor(p) / PERIOD) * PERIOD, fraction(p), p * 0.0
    for k in (0, 1):
        result += _from_corner(cell, t, 0, 0, k)
        result += _from_corner(cell, t, 1, 0, k)
        result += _from_corner(cell, t, 0, 1, k)
        result += _from_corner(cell, t, 1, 1, k)
    return result


@compiled
def _from_corner(cell: Vec3, t: Vec3, i: int, j: int, k: int) -> Vec3:
    fade, corner = t * t * t * (t * (t * 6.0 - 15.0) + 10.0), Vec3(i, j, k)
    g = _gradient(int(cell.x) + i, int(cell.y) + j, int(cell.z) + k)
    d, w = t - corner, 1.0 - abs(corner - fade)
    return Vec3(dot(g, d), dot(g.yzx, d), dot(g.zxy, d)) * (w.x * w.y * w.z)


@compiled
def _gradient(x: int, y: int, z: int) -> Vec3:
    last = PERIOD - 1
    bits = hash32(hash32((x & last) + PERIOD * ((y & last) + PERIOD * (z & last)), 1), 2)
    return Vec3(bits & 1023, bits >> 10 & 1023, bits >> 20 & 1023) / 511.5 - 1.0
