"""Changes to a sample's sum of light: bytes in place of floats, and normals in place of light."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, length, where
from raytracer.geometry.affine import map_vector
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, floor, maximum, minimum, packets, set_bits
from raytracer.tracing.effects.injected_bugs.flags import SumBugs, bugs_of
from raytracer.tracing.effects.injected_bugs.memory import DEPTHS_KEPT
from raytracer.tracing.state import IMAGE, TraceState

_TINY = 1e-300  # in place of a throughput of 0, as a divisor


@kernel
def sum_bugs(state: TraceState, hits: Mask) -> None:
    """Change each sample's sum, once the batch has added to it."""
    bugs, depth = bugs_of(state).sums, state.batch.depth
    if state.layer != IMAGE:
        return
    if bugs.normal_scale:
        _show_normals(state, bugs, hits)
        return
    for packet in packets(state.batch.lanes):
        path, memory = state.paths[packet], state.bug_memory.paths[packet]
        added = path.light - where(depth > 0, memory.earlier_light, 0.0)
        if bugs.adds_bytes and depth > 0:  # the last truncation is left to the image
            path.light = _truncated(memory.earlier_light) + added
        if bugs.returns_bytes and depth < DEPTHS_KEPT:
            path.light = _sum_from_the_last_bounce(state, packet, added)
        memory.earlier_light = path.light


@compiled
def _truncated(light: Vec3) -> Vec3:
    return floor(minimum(maximum(light, 0.0), 1.0) * 255.0 + 1e-6) / 255.0


@compiled
def _sum_from_the_last_bounce(state: TraceState, packet: Packet, added: Vec3) -> Vec3:
    """I = the hit's own light + kr·truncated(I of the mirror ray), for a chain of mirror rays."""
    depths, last = state.bug_memory.depths, state.batch.depth
    latest = depths[last].each[packet]
    latest.throughput = maximum(state.paths[packet].throughput, _TINY)
    latest.light = light = added / latest.throughput
    for depth in range(last, 0, -1):
        child, parent = depths[depth].each[packet], depths[depth - 1].each[packet]
        light = parent.light + child.throughput / parent.throughput * _truncated(light)
    return light


@compiled
def _show_normals(state: TraceState, bugs: SumBugs, hits: Mask) -> None:
    for lane in set_bits(hits):
        n = state.shading.hits.each[lane].normal
        if state.shading.hits.backface >> lane & 1:
            n = -n
        if len(bugs.to_object):
            n = n / length(map_vector(bugs.to_object[state.rays.rays[lane].primitive], n))
        shown = abs(n) if bugs.normal_absolute else n
        state.paths[lane].light = shown * bugs.normal_scale + bugs.normal_offset
