"""An area light is a grid of point lights, its cells. This finds the point to use in each."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, where
from raytracer.jit.lanes import Packet, to_int64
from raytracer.jit.pixel_random import hash32, pixel_seed, uniform_pair
from raytracer.lighting.lights import cell_position
from raytracer.tracing.state import TraceState


@compiled
def position_in_cell(state: TraceState, packet: Packet, index: int, cell: int) -> Vec3:
    """Return the cell's centre or, with `jitter`, a point chosen by the pixel and the sample."""
    light, path = state.world.lights[index], state.paths[packet]
    seed = pixel_seed(path.x, path.y) + to_int64(path.sample) * 0x632BE5AB
    u, v = uniform_pair(hash32(seed, (index << 12) + cell))
    return cell_position(light, cell, where(light.jitter, u, 0.5), where(light.jitter, v, 0.5))
