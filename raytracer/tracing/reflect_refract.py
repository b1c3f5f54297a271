"""The reflected and refracted rays that leave a bundle's hits."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, dot, largest, reflect, where
from raytracer.geometry.hit import clear_of, step_back
from raytracer.geometry.rays import BUNDLE
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Packet, mask_of, members, packets
from raytracer.lighting.optics import cos_transmitted, fresnel, refract
from raytracer.tracing.explain_hook import SPAWNED
from raytracer.tracing.media import cross_surface
from raytracer.tracing.state import AMBIENT, REFLECTED, REFRACTED, Tracer, Waiting
from raytracer.tracing.world import Finish


@kernel
def bounce(tracer: Tracer) -> None:
    """Put two branches on the stack, either of which may be empty. The reflected one is on top."""
    through = branch_off(tracer, REFRACTED)
    back = branch_off(tracer, REFLECTED)
    for i in range(tracer.group_count):
        finish, lanes = tracer.groups[i].finish, tracer.groups[i].lanes
        if finish.bends:
            _find_media(tracer, finish, lanes)
        for packet in packets(lanes if finish.bounces else 0):
            _split(tracer, finish, packet, through, back)


@compiled
def branch_off(tracer: Tracer, kind: int) -> Waiting:
    """A child of the present branch, with no rays yet, on top of the stack."""
    parent, waiting = tracer.branch, tracer.stack[tracer.waiting]
    child = waiting.branch
    child.lanes, child.kind, child.depth = 0, kind, parent.depth + 1
    child.scatters = parent.scatters + (kind == AMBIENT and tracer.world.ambient_depth > 0)
    child.term = parent.term if parent.depth else kind
    child.media = child.depth if kind == REFRACTED else parent.media
    tracer.waiting += 1
    return waiting


@compiled
def _find_media(tracer: Tracer, finish: Finish, lanes: int) -> None:
    before, after = tracer.branch.media * BUNDLE, (tracer.branch.depth + 1) * BUNDLE
    for lane in members(lanes):
        note = tracer.journal.notes[lane]
        from_behind = tracer.shading.hits.from_behind >> lane & 1 == 1
        if not tracer.world.nested_glass:
            tracer.media[before + lane].count = 0
        note.n1, note.n2 = cross_surface(
            tracer.media[before + lane], tracer.media[after + lane], finish.ior, from_behind
        )


@compiled
def _split(tracer: Tracer, finish: Finish, packet: Packet, through: Waiting, back: Waiting) -> None:
    hit, note = tracer.shading.hits.each[packet], tracer.journal.notes[packet]
    direction, kr = tracer.rays.rays[packet].direction, finish.reflectivity
    # At a silhouette, a shading normal can face away from the ray.
    n = where(dot(hit.normal, direction) >= 0.0, hit.face_normal, hit.normal)
    if finish.bends:
        eta, cos_i = note.n1 / note.n2, min(-dot(n, direction), 1.0)
        cos_t, kt = cos_transmitted(cos_i, eta), finish.transparency
        if finish.fresnel:
            note.fresnel = f = fresnel(eta, cos_i, cos_t)
            kr, kt = kr * f, kt * (1.0 - f)
        note.total_reflection = trapped = cos_t < 0.0
        kr, kt = where(trapped & finish.total_reflection, kr + kt, kr), where(trapped, BLACK, kt)
        spawn(tracer, packet, through, refract(direction, n, eta, cos_i, cos_t), kt)
    spawn(tracer, packet, back, reflect(-direction, n), kr)


@compiled
def spawn(tracer: Tracer, packet: Packet, child: Waiting, direction: Vec3, k: Vec3) -> None:
    """Add rays to a branch, whose light will count k times."""
    packet, world, kind = packet & (largest(k) > 0.0), tracer.world, child.branch.kind
    hit, ray = tracer.shading.hits.each[packet], child.rays[packet]
    away = -hit.face_normal if kind == REFRACTED else hit.face_normal
    arriving = tracer.rays.rays[packet].direction
    ray.origin = hit.point + away * hit.gap if kind == REFRACTED else step_back(hit, arriving)
    ray.direction = clear_of(away, direction)
    ray.weight = weight = tracer.samples[packet].weight * k
    depth, scatters = child.branch.depth, child.branch.scatters
    allowed = (depth - scatters <= world.max_depth) & (scatters <= world.ambient_depth)
    traced = (largest(weight) >= world.min_weight) & allowed
    child.branch.lanes |= mask_of(packet & traced)
    if tracer.journal.is_open:
        note = tracer.journal.notes[packet]
        note.k, note.weight, note.traced = k, weight, traced
        tracer.journal.tell(SPAWNED, kind, mask_of(packet))
