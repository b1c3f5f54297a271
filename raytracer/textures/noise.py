"""Gradient noise (Perlin 2002), with hashed gradients in place of a table."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, dot
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, floor, packets
from raytracer.jit.pixel_random import hash32
from raytracer.textures.image import fraction
from raytracer.textures.patterns import TexturePoints

PERIOD = 1024.0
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
    cell, t, result = floor(p), fraction(p), p * 0.0
    fade = t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
    for i in range(8):
        corner = Vec3(i & 1, i >> 1 & 1, i >> 2)
        g, d, w = _gradient(cell + corner), t - corner, 1.0 - abs(corner - fade)
        result += Vec3(dot(g, d), dot(g.yzx, d), dot(g.zxy, d)) * (w.x * w.y * w.z)
    return result


@compiled
def _gradient(corner: Vec3) -> Vec3:
    wrapped = fraction(corner / PERIOD) * PERIOD
    bits = hash32(hash32(int(wrapped.x + PERIOD * (wrapped.y + PERIOD * wrapped.z)), 1), 2)
    return Vec3(bits & 1023, bits >> 10 & 1023, bits >> 20 & 1023) / 511.5 - 1.0
