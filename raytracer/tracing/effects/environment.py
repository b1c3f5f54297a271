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
        light = _light_from(sky, state.rays.rays[packet].direction) * sky.intensity
        add_light(state, packet, AMBIENT, light)
        state.hook.records[packet].ambient = light


@compiled
def _light_from(sky: Sky, d: Vec3) -> Vec3:
    if sky.image.width:  # a latitude-longitude map, seen from the inside
        uv = wrap(SPHERICAL, Vec3(d.x, d.y, -d.z), False)
        return sample(sky.image, uv + Vec3(sky.rotation, 0.0, 0.0), False)
    return mix(sky.horizon, where(d.y > 0.0, sky.zenith, sky.ground), abs(d.y))
