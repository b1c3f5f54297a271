"""Light that bounces, in place of the ambient term: the mean over ω of (D + S)/(N·ω) · I(ω)."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot, largest, where
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Packet, mask_of, packets
from raytracer.tracing.effects.hemisphere import CHOICE, chance, cosine_weighted
from raytracer.tracing.explain_hook import CHOSEN
from raytracer.tracing.reflect_refract import branch_off, spawn
from raytracer.tracing.state import AMBIENT, Tracer, Waiting

FULL_DEPTH = 2  # rays nearer to the eye than this keep all their children, so mirrors stay clean


@kernel
def scatter(tracer: Tracer, first_child: int) -> None:
    """`first_child` is where the children that the present rays already have begin on the stack."""
    shading, child = tracer.shading, branch_off(tracer, AMBIENT)
    for packet in packets(tracer.rays.found):
        arrival = shading.arrivals[packet]
        arrival.l = cosine_weighted(tracer, packet, shading.hits.each[packet].normal)
        arrival.distance = math.inf
    for i in range(tracer.group_count):
        finish, lanes = tracer.groups[i].finish, tracer.groups[i].lanes
        finish.model(finish.coefficients, shading, lanes)
        for packet in packets(lanes):
            omega, response = shading.arrivals[packet].l, shading.responses[packet]
            cosine = dot(shading.hits.each[packet].normal, omega)
            spawn(tracer, packet, child, omega, (response.diffuse + response.specular) / cosine)
    if tracer.branch.depth >= FULL_DEPTH or tracer.branch.term == AMBIENT:
        for packet in packets(tracer.rays.found if tracer.waiting > first_child + 1 else 0):
            _keep_one(tracer, packet, first_child)


@compiled
def _keep_one(tracer: Tracer, packet: Packet, first_child: int) -> None:
    """Of each ray's children, so that a sample's cost grows with depth, and does not double.

    One is picked with a probability in step with its weight, which is then divided by that.
    """
    whole = _strength(tracer.stack[first_child], packet)
    for i in range(first_child + 1, tracer.waiting):
        whole += _strength(tracer.stack[i], packet)
    mark = chance(tracer, packet, CHOICE)[0] * whole
    for i in range(first_child, tracer.waiting):
        child = tracer.stack[i]
        own, had = _strength(child, packet), child.branch.lanes & mask_of(packet)
        kept, mark = packet & ((mark >= 0.0) & (mark < own)), mark - own
        child.rays[kept].weight *= whole / own
        child.branch.lanes ^= had & ~mask_of(kept)
        if tracer.journal.is_open and had:
            tracer.journal.notes[packet].probability = own / whole
            tracer.journal.tell(CHOSEN, child.branch.kind, mask_of(kept))


@compiled
def _strength(child: Waiting, packet: Packet) -> float:
    return where(packet & child.branch.lanes, largest(child.rays[packet].weight), 0.0)
