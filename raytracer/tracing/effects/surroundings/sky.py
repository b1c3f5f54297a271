"""The background as a light. An image is sampled by the brightness of its texels."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, largest, length, where
from raytracer.jit.elementary import on_circle
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, mask_of, packets
from raytracer.lighting.sampling import pick, power_heuristic
from raytracer.textures.image import sample
from raytracer.tracing.effects.environment import sky_light, sky_uv
from raytracer.tracing.state import TraceState


@kernel
def draw(state: TraceState, lanes: Mask) -> None:
    """Choose a row, a texel in it, and a point that is spread as the texel's light is."""
    sky, width, height = (
        state.world.sky,
        state.world.sky.shares.width,
        state.world.sky.shares.height,
    )
    for packet in packets(lanes):
        direction = state.sampling.each[packet]
        row, u = pick(sky.rows, 0, height, where(packet, direction.u, 0.5))
        column, v = pick(sky.columns, row * (width + 1), width, where(packet, direction.v, 0.5))
        cos_theta, sin_theta = on_circle((row + 0.5 + _tent(u)) / (2.0 * height))
        cos_phi, sin_phi = on_circle((column + 0.5 + _tent(v)) / width - 0.5 - sky.rotation)
        across = abs(sin_theta)  # a point beyond a pole comes back on its own side
        direction.omega = Vec3(across * sin_phi, cos_theta, -across * cos_phi)


@compiled
def _tent(u: float) -> float:
    """Map u to an offset from −1 to 1, whose density is a texel's weight in bilinear filtering."""
    offset = 1.0 - math.sqrt(2.0 * min(u, 1.0 - u))
    return where(u < 0.5, -offset, offset)


@kernel
def look(state: TraceState, lanes: Mask) -> None:
    sky, sampling, lit = state.world.sky, state.sampling, 0
    for packet in packets(lanes):
        direction = sampling.each[packet]
        uv = sky_uv(sky, direction.omega)
        direction.radiance = radiance = sky_light(sky, direction.omega, uv)
        own, other = direction.surface_density, _density(state, direction.omega, uv)
        if sampling.by_light:
            own, other = other, own
        direction.weight, direction.distance = power_heuristic(own, other) / own, math.inf
        lit |= mask_of(packet & ((own > 0.0) & (largest(radiance) > 0.0)))
    sampling.lanes = lit


@kernel
def density_of_rays(state: TraceState, lanes: Mask) -> None:
    for packet in packets(lanes):
        omega = state.rays.rays[packet].direction
        density = _density(state, omega, sky_uv(state.world.sky, omega))
        state.sampling.each[packet].light_density = density


@compiled
def _density(state: TraceState, omega: Vec3, uv: Vec3) -> float:
    """The density with which `draw` gives ω. The image spans 2π by π, and shrinks as sin θ."""
    if not state.world.sky_light.draw:
        return 0.0
    sin_theta = max(length(Vec3(omega.x, 0.0, omega.z)), 1e-12)
    return sample(state.world.sky.shares, uv, False).x / (2.0 * math.pi**2 * sin_theta)
