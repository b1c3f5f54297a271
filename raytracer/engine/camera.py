"""Eye rays."""

import math

from raytracer.compiled import compiled
from raytracer.jit.packing import Packed, pack
from raytracer.jit.structs import Struct
from raytracer.scene.settings import Camera
from raytracer.vector import Vec3, cross, dot, length, unit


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


def camera_axes(view: Vec3, camera: Camera) -> tuple[Vec3, Vec3, Vec3]:
    """Right, up and forward, for a camera that looks along `view`."""
    forward = unit(view)
    right = unit(cross(forward, unit(Vec3(*camera.up))))
    return right if camera.handedness == "right" else -right, cross(right, forward), forward


def view_of(camera: Camera) -> Vec3:
    assert camera.position is not None, "frame the camera first"
    return Vec3(*camera.look_at) - Vec3(*camera.position)


def pack_lens(camera: Camera, width: int, height: int) -> Packed:
    view = view_of(camera)
    right, up, forward = camera_axes(view, camera)
    span = 2 * math.tan(math.radians(camera.fov) / 2)
    orthographic = camera.projection == "orthographic"
    if orthographic:
        span = camera.height or span * length(view)
    return pack(
        Lens,
        position=camera.position,
        forward=forward,
        right=right,
        up=up,
        pixel_size=span / (height if camera.fov_spans == "edges" else max(height - 1, 1)),
        center_x=width / 2,
        center_y=height / 2,
        orthographic=orthographic,
        radius=camera.aperture / 2,
        focus_distance=camera.focus_distance or length(view),
        clip=camera.clip,
    )


@compiled
def eye_ray(lens: Lens, x: float, y: float, lens_u: float, lens_v: float) -> tuple[Vec3, Vec3]:
    """The origin and unit direction of the ray through (x, y), in pixels from the top left."""
    across = (lens.right * (x - lens.center_x) + lens.up * (lens.center_y - y)) * lens.pixel_size
    if lens.orthographic:
        origin, heading = lens.position + across, lens.forward
    else:
        origin, heading = lens.position, lens.forward + across
    if lens.radius > 0.0:  # a thin lens: all of a point's rays meet at the focus distance
        radius, angle = lens.radius * math.sqrt(lens_u), 2.0 * math.pi * lens_v
        shift = (lens.right * math.cos(angle) + lens.up * math.sin(angle)) * radius
        origin, heading = origin + shift, heading - shift / lens.focus_distance
    return origin + heading * lens.clip, unit(heading)


@compiled
def depth_of(lens: Lens, point: Vec3) -> float:
    return dot(point - lens.position, lens.forward)
