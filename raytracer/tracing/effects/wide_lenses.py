"""Eye rays of the rarer lenses. Compiled only for scenes that have one."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, unit, where
from raytracer.geometry.rays import set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, packets
from raytracer.tracing.camera import FISHEYE, FLAT, PANORAMA, PackedCamera, on_lens, pinhole_ray
from raytracer.tracing.state import TraceState
from raytracer.tracing.tiles import CameraSample, lens_sample


@kernel
def generate_rays(state: TraceState, camera_sample: CameraSample, lanes: Mask) -> None:
    """Outside a fisheye's circle, a ray has no length and no weight."""
    camera = state.world.camera
    for packet in packets(lanes):
        path = state.paths[packet.full]
        x, y = path.x + camera_sample.x, path.y + camera_sample.y
        origin, heading = pinhole_ray(camera, x, y)
        sx, sy = (
            (x - camera.center_x) / camera.half_width,
            (camera.center_y - y) / camera.half_height,
        )
        room = 1.0 - (sx * sx + sy * sy) * (1.0 if camera.curve == FISHEYE else 0.0)
        if camera.curve == PANORAMA:
            heading = _on_globe(camera, math.pi * sx, math.pi / 2.0 * sy)
        heading += camera.forward * (math.sqrt(max(room, 0.0)) - 1.0)
        if camera.curve != FLAT or camera.focus_on_sphere:
            heading = unit(heading)
        if camera.radius > 0.0:
            u, v = lens_sample(path, camera_sample)
            shift = _on_square(camera, u, v) if camera.square else on_lens(camera, u, v)
            origin, heading = origin + shift, heading - shift / camera.focus_distance
        reach = where(room >= 0.0, math.inf, 0.0)
        set_ray(state.rays.rays[packet.full], origin + heading * camera.clip, unit(heading), reach)
        path.light, path.throughput, path.bounces = BLACK, where(room >= 0.0, WHITE, BLACK), 0


@compiled
def _on_square(camera: PackedCamera, u: float, v: float) -> Vec3:
    return (camera.right * (2.0 * u - 1.0) + camera.up * (2.0 * v - 1.0)) * camera.radius


@compiled
def _on_globe(camera: PackedCamera, longitude: float, latitude: float) -> Vec3:
    level = camera.forward * math.cos(longitude) + camera.right * math.sin(longitude)
    return level * math.cos(latitude) + camera.up * math.sin(latitude)
