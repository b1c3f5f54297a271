"""Light that bounces, in place of the ambient term: the mean over ω of (D + S)/(N·ω) · I(ω)."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot, largest, where
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, mask_of, packets
from raytracer.tracing.effects.hemisphere import CHOICE, chance, cosine_weighted
from raytracer.tracing.explain_hook import CHOSEN
from raytracer.tracing.reflect_refract import push_batch, spawn_rays
from raytracer.tracing.state import AMBIENT, StackEntry, TraceState

FULL_DEPTH = 2  # rays nearer to the eye than this keep all their children, so mirrors stay clean


@kernel
def push_scattered_rays(state: TraceState, hits: Mask, first_child: int) -> None:
    """`first_child` is where the children that the present rays already have begin on the stack."""
    if not hits:
        return
    shading, child = state.shading, push_batch(state, AMBIENT)
    for packet in packets(hits):
        light_sample = shading.light_samples[packet]
        light_sample.l = cosine_weighted(state, packet, shading.hits.each[packet].normal)
        light_sample.distance = math.inf
    for i in range(state.material_batch_count):
        material, lanes = state.material_batches[i].material, state.material_batches[i].lanes
        material.model(material.coefficients, shading, lanes)
        for packet in packets(lanes):
            omega, terms = shading.light_samples[packet].l, shading.terms[packet]
            cosine = dot(shading.hits.each[packet].normal, omega)
            spawn_rays(state, packet, child, omega, (terms.diffuse + terms.specular) / cosine)
    if state.batch.depth >= FULL_DEPTH or state.batch.term == AMBIENT:
        for packet in packets(hits if state.stack_size > first_child + 1 else 0):
            _keep_one(state, packet, first_child)


@compiled
def _keep_one(state: TraceState, packet: Packet, first_child: int) -> None:
    """Of each ray's children, so that a sample's cost grows with depth, and does not double.

    One is picked with a probability in step with its weight, which is then divided by that.
    """
    whole = _strength(state.stack[first_child], packet)
    for i in range(first_child + 1, state.stack_size):
        whole += _strength(state.stack[i], packet)
    mark = chance(state, packet, CHOICE)[0] * whole
    for i in range(first_child, state.stack_size):
        child = state.stack[i]
        own, had = _strength(child, packet), child.batch.lanes & mask_of(packet)
        kept, mark = packet & ((mark >= 0.0) & (mark < own)), mark - own
        child.rays[kept].throughput *= whole / own
        child.batch.lanes ^= had & ~mask_of(kept)
        if state.hook.emit and had:
            state.hook.records[packet].probability = own / whole
            state.hook.emit(CHOSEN, child.batch.kind, mask_of(kept))


@compiled
def _strength(child: StackEntry, packet: Packet) -> float:
    return where(packet & child.batch.lanes, largest(child.rays[packet].throughput), 0.0)
