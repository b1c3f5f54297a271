"""Eye rays of the rarer lenses. Compiled only for scenes that have one."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, unit, where
from raytracer.geometry.rays import launch
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import packets
from raytracer.tracing.camera import FISHEYE, FLAT, PANORAMA, Lens, on_lens, pinhole_ray
from raytracer.tracing.state import Tracer
from raytracer.tracing.tiles import Spot, lens_sample


@kernel
def aim(tracer: Tracer, spot: Spot, lanes: int) -> None:
    """Outside a fisheye's circle, a ray has no length and no weight."""
    lens = tracer.world.lens
    for packet in packets(lanes):
        sample = tracer.samples[packet.full]
        x, y = sample.x + spot.x, sample.y + spot.y
        origin, heading = pinhole_ray(lens, x, y)
        sx, sy = (x - lens.center_x) / lens.half_width, (lens.center_y - y) / lens.half_height
        room = 1.0 - (sx * sx + sy * sy) * (1.0 if lens.curve == FISHEYE else 0.0)
        if lens.curve == PANORAMA:
            heading = _on_globe(lens, math.pi * sx, math.pi / 2.0 * sy)
        heading += lens.forward * (math.sqrt(max(room, 0.0)) - 1.0)
        if lens.curve != FLAT or lens.focus_on_sphere:
            heading = unit(heading)
        if lens.radius > 0.0:
            u, v = lens_sample(sample, spot)
            shift = _on_square(lens, u, v) if lens.square else on_lens(lens, u, v)
            origin, heading = origin + shift, heading - shift / lens.focus_distance
        reach = where(room >= 0.0, math.inf, 0.0)
        launch(tracer.rays.rays[packet.full], origin + heading * lens.clip, unit(heading), reach)
        sample.light, sample.weight, sample.bounces = BLACK, where(room >= 0.0, WHITE, BLACK), 0


@compiled
def _on_square(lens: Lens, u: float, v: float) -> Vec3:
    return (lens.right * (2.0 * u - 1.0) + lens.up * (2.0 * v - 1.0)) * lens.radius


@compiled
def _on_globe(lens: Lens, longitude: float, latitude: float) -> Vec3:
    level = lens.forward * math.cos(longitude) + lens.right * math.sin(longitude)
    return level * math.cos(latitude) + lens.up * math.sin(latitude)
