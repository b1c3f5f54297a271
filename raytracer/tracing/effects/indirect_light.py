"""Indirect light, in place of the ambient term: the mean over ω of (D + S)/(N·ω) · I(ω)."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot, largest, where
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, mask_of, packets
from raytracer.tracing.effects.hemisphere import CHOICE, cosine_weighted, sample_2d
from raytracer.tracing.explain_hook import CHOSEN
from raytracer.tracing.reflect_refract import mark_sampled, push_batch, spawn_rays
from raytracer.tracing.state import AMBIENT, StackEntry, TraceState

FULL_DEPTH = 2  # rays nearer to the eye than this keep all their children, so mirrors stay clean


@kernel
def push_scattered_rays(state: TraceState, hits: Mask, first_child: int) -> None:
    """Push one scattered ray for each hit. Its other children start at `stack[first_child]`."""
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
            if state.world.effects.share_with_lights:
                mark_sampled(state, packet, child, omega, 0.0)
    keep_one_child(state, hits, first_child)


@compiled
def keep_one_child(state: TraceState, hits: Mask, first_child: int) -> None:
    """Past the first bounces, let each hit keep only one of its children."""
    keeps_one = state.batch.depth >= FULL_DEPTH or state.batch.term == AMBIENT
    if keeps_one and state.stack_size > first_child + 1:
        for packet in packets(hits):
            _choose_child(state, packet, first_child)


@compiled
def _choose_child(state: TraceState, packet: Packet, first_child: int) -> None:
    """Keep one of each ray's children, chosen at random, and drop the others.

    A sample's cost then grows linearly with depth. A child is chosen with a probability in
    proportion to its throughput, which is then divided by that probability.
    """
    total_weight = _child_weight(state.stack[first_child], packet)
    for i in range(first_child + 1, state.stack_size):
        total_weight += _child_weight(state.stack[i], packet)
    u = sample_2d(state, packet, CHOICE)[0] * total_weight
    for i in range(first_child, state.stack_size):
        child = state.stack[i]
        weight, candidates = _child_weight(child, packet), child.batch.lanes & mask_of(packet)
        kept, u = packet & ((u >= 0.0) & (u < weight)), u - weight
        child.rays[kept].throughput *= total_weight / weight
        child.batch.lanes ^= candidates & ~mask_of(kept)
        if state.hook.emit and candidates:
            state.hook.records[packet].probability = weight / total_weight
            state.hook.emit(CHOSEN, child.batch.kind, mask_of(kept))


@compiled
def _child_weight(child: StackEntry, packet: Packet) -> float:
    return where(packet & child.batch.lanes, largest(child.rays[packet].throughput), 0.0)
