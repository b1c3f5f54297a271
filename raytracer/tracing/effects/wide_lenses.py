"""Eye rays for fisheyes, panoramas and other rare lenses. Compiled only where there is one."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, unit, where
from raytracer.geometry.rays import set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, packets
from raytracer.tracing.camera import (
    FISHEYE,
    FLAT,
    PANORAMA,
    PackedCamera,
    pinhole_ray,
    sample_lens_disc,
)
from raytracer.tracing.state import TraceState
from raytracer.tracing.tiles import CameraSamples, lens_sample


@kernel
def generate_rays(state: TraceState, samples: CameraSamples, lanes: Mask) -> None:
    """Start the eye rays. Outside a fisheye's circle, a ray has no length and no throughput."""
    camera = state.world.camera
    for packet in packets(lanes):
        path = state.paths[packet.full]
        camera_sample = samples.each[packet]
        x, y = path.x + camera_sample.x, path.y + camera_sample.y
        origin, direction = pinhole_ray(camera, x, y)
        sx = (x - camera.center_x) / camera.half_width
        sy = (camera.center_y - y) / camera.half_height
        z_squared = 1.0 - (sx * sx + sy * sy) * (1.0 if camera.curve == FISHEYE else 0.0)
        if camera.curve == PANORAMA:
            direction = _panorama_direction(camera, math.pi * sx, math.pi / 2.0 * sy)
        direction += camera.forward * (math.sqrt(max(z_squared, 0.0)) - 1.0)
        if camera.curve != FLAT or camera.focus_on_sphere:
            direction = unit(direction)
        if camera.radius > 0.0:
            u, v = lens_sample(path, camera_sample)
            shift = (
                _on_square_aperture(camera, u, v)
                if camera.square
                else sample_lens_disc(camera, u, v)
            )
            origin, direction = origin + shift, direction - shift / camera.focus_distance
        t_max = where(z_squared >= 0.0, math.inf, 0.0)
        set_ray(
            state.rays.rays[packet.full], origin + direction * camera.clip, unit(direction), t_max
        )
        path.light, path.throughput, path.bounces = BLACK, where(z_squared >= 0.0, WHITE, BLACK), 0


@compiled
def _on_square_aperture(camera: PackedCamera, u: float, v: float) -> Vec3:
    return (camera.right * (2.0 * u - 1.0) + camera.up * (2.0 * v - 1.0)) * camera.radius


@compiled
def _panorama_direction(camera: PackedCamera, longitude: float, latitude: float) -> Vec3:
    horizontal = camera.forward * math.cos(longitude) + camera.right * math.sin(longitude)
    return horizontal * math.cos(latitude) + camera.up * math.sin(latitude)
