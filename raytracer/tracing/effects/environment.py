"""The light from a background that varies with the direction. Compiled only where there is one."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, mix, where
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, packets
from raytracer.textures.image import sample
from raytracer.textures.uv_mappings import SPHERICAL, wrap
from raytracer.tracing.state import AMBIENT, TraceState, add_light
from raytracer.tracing.world import Sky


@kernel
def add_environment(state: TraceState, lanes: Mask) -> None:
    sky = state.world.sky
    for packet in packets(lanes):
        direction = state.rays.rays[packet].direction
        light = sky_light(sky, direction, sky_uv(sky, direction))
        add_light(state, packet, AMBIENT, light)
        state.hook.records[packet].ambient = light


@compiled
def sky_uv(sky: Sky, d: Vec3) -> Vec3:
    """Return where a direction lies on a latitude-longitude map, which is seen from the inside."""
    if not sky.image.width:
        return d
    return wrap(SPHERICAL, Vec3(d.x, d.y, -d.z), False) + Vec3(sky.rotation, 0.0, 0.0)


@compiled
def sky_light(sky: Sky, d: Vec3, uv: Vec3) -> Vec3:
    if sky.image.width:
        return sample(sky.image, uv, False) * sky.intensity
    return mix(sky.horizon, where(d.y > 0.0, sky.zenith, sky.ground), abs(d.y)) * sky.intensity
