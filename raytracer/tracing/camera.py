"""Eye rays."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, length, unit
from raytracer.jit.structs import Struct

FLAT, FISHEYE, PANORAMA = range(3)


class Lens(Struct):
    position: Vec3
    forward: Vec3
    right: Vec3
    up: Vec3
    pixel_size: float  # at distance 1; orthographic, at any distance
    center_x: float
    center_y: float
    orthographic: bool
    radius: float
    focus_distance: float
    clip: float
    focus_on_sphere: bool
    square: bool
    curve: int
    half_width: float  # in pixels, of a fisheye's circle or of a panorama
    half_height: float


@compiled
def pinhole_ray(lens: Lens, x: float, y: float) -> tuple[Vec3, Vec3]:
    """The origin, and a heading that goes 1 forward."""
    across = (lens.right * (x - lens.center_x) + lens.up * (lens.center_y - y)) * lens.pixel_size
    if lens.orthographic:
        return lens.position + across, lens.forward
    return lens.position, lens.forward + across


@compiled
def on_lens(lens: Lens, u: float, v: float) -> Vec3:
    """From the lens's middle, evenly over its disc."""
    radius, angle = lens.radius * math.sqrt(u), 2.0 * math.pi * v
    return (lens.right * math.cos(angle) + lens.up * math.sin(angle)) * radius


@compiled
def eye_ray(lens: Lens, x: float, y: float, lens_u: float, lens_v: float) -> tuple[Vec3, Vec3]:
    """The origin and unit direction of the ray through (x, y), in pixels from the top left."""
    origin, heading = pinhole_ray(lens, x, y)
    if lens.radius > 0.0:  # a thin lens: all of a point's rays meet at the focus distance
        shift = on_lens(lens, lens_u, lens_v)
        origin, heading = origin + shift, heading - shift / lens.focus_distance
    return origin + heading * lens.clip, unit(heading)


@compiled
def depth_of(lens: Lens, point: Vec3) -> float:
    away = point - lens.position
    return dot(away, lens.forward) if lens.curve == FLAT else length(away)
