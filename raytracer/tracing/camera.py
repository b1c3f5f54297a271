"""The camera, which generates an eye ray for each point of the image."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, length, unit
from raytracer.jit.structs import Struct

FLAT, FISHEYE, PANORAMA = range(3)


class PackedCamera(Struct):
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
def pinhole_ray(camera: PackedCamera, x: float, y: float) -> tuple[Vec3, Vec3]:
    """Return a ray's origin, and its direction scaled to go 1 along the camera's axis."""
    across = (
        camera.right * (x - camera.center_x) + camera.up * (camera.center_y - y)
    ) * camera.pixel_size
    if camera.orthographic:
        return camera.position + across, camera.forward
    return camera.position, camera.forward + across


@compiled
def sample_lens_disc(camera: PackedCamera, u: float, v: float) -> Vec3:
    """Map (u, v) uniformly onto the lens's disc, and return the offset from its centre."""
    radius, angle = camera.radius * math.sqrt(u), 2.0 * math.pi * v
    return (camera.right * math.cos(angle) + camera.up * math.sin(angle)) * radius


@compiled
def eye_ray(
    camera: PackedCamera, x: float, y: float, lens_u: float, lens_v: float
) -> tuple[Vec3, Vec3]:
    """The origin and unit direction of the ray through (x, y), in pixels from the top left."""
    origin, heading = pinhole_ray(camera, x, y)
    if camera.radius > 0.0:  # a thin lens: all of a point's rays meet at the focus distance
        shift = sample_lens_disc(camera, lens_u, lens_v)
        origin, heading = origin + shift, heading - shift / camera.focus_distance
    return origin + heading * camera.clip, unit(heading)


@compiled
def depth_of(camera: PackedCamera, point: Vec3) -> float:
    away = point - camera.position
    return dot(away, camera.forward) if camera.curve == FLAT else length(away)
