"""The reflected and refracted rays that leave a batch's hits."""

from collections.abc import Callable

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, dot, largest, reflect, where
from raytracer.geometry.hit import keep_above, offset_origin
from raytracer.geometry.rays import BUNDLE
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, mask_of, packets, set_bits
from raytracer.lighting.optics import cos_transmitted, fresnel, refract
from raytracer.tracing.explain_hook import SPAWNED
from raytracer.tracing.media import cross_surface, cross_touching
from raytracer.tracing.state import AMBIENT, REFLECTED, REFRACTED, StackEntry, TraceState
from raytracer.tracing.world import PackedMaterial


@kernel
def push_reflected_and_refracted(state: TraceState) -> None:
    push_both(state, spawn_both)


@compiled
def push_both(state: TraceState, spawn: Callable[..., None]) -> None:
    """Push a batch of refracted rays, then one of reflected rays. Either may be empty."""
    if not _any_material_bounces(state):
        return
    refracted = push_batch(state, REFRACTED)
    reflected = push_batch(state, REFLECTED)
    for i in range(state.material_batch_count):
        material, lanes = state.material_batches[i].material, state.material_batches[i].lanes
        if material.refracts:
            _find_interfaces(state, lanes)
        if material.bounces:
            for packet in packets(lanes):
                spawn(state, material, packet, refracted, reflected)


@compiled
def _any_material_bounces(state: TraceState) -> bool:
    bounces = False
    for i in range(state.material_batch_count):
        bounces |= state.material_batches[i].material.bounces
    return bounces


@compiled
def push_batch(state: TraceState, kind: int) -> StackEntry:
    """Push a child of the current batch, with no rays yet, and return it."""
    parent, entry = state.batch, state.stack[state.stack_size]
    child = entry.batch
    child.lanes, child.sampled, child.kind = 0, 0, kind
    child.depth, child.scatters = parent.depth + 1, _scatters_after(state, kind)
    child.term = parent.term if parent.depth else kind
    child.media = child.depth if kind == REFRACTED else parent.media
    state.stack_size += 1
    return entry


@compiled
def _find_interfaces(state: TraceState, lanes: Mask) -> None:
    """Fill in n1 and n2 at each hit, and the media that its refracted ray will be in."""
    world, hits = state.world, state.shading.hits
    depth = state.batch.media if world.nested_glass else 0  # the eye's media are then none
    for lane in set_bits(lanes):
        before = state.media[depth * BUNDLE + lane]
        after = state.media[(state.batch.depth + 1) * BUNDLE + lane]
        if state.touching >> lane & 1:
            iors = cross_touching(world, before, after, state.probes.lists[lane])
        else:
            backface = hits.backface >> lane & 1 == 1
            iors = cross_surface(world, before, after, hits.each[lane].material, backface)
        state.interfaces[lane].n1, state.interfaces[lane].n2 = iors


@compiled
def spawn_both(
    state: TraceState,
    material: PackedMaterial,
    packet: Packet,
    refracted: StackEntry,
    reflected: StackEntry,
) -> None:
    direction, n = state.rays.rays[packet].direction, normal_for_bounces(state, packet)
    kr, kt, bent = split_light(state, material, packet, n)
    if material.refracts:
        spawn_rays(state, packet, refracted, bent, kt)
    spawn_rays(state, packet, reflected, reflect(-direction, n), kr)


@compiled
def normal_for_bounces(state: TraceState, packet: Packet) -> Vec3:
    """Return the shading normal, unless it faces away from the ray, as it can at a silhouette."""
    hit, direction = state.shading.hits.each[packet], state.rays.rays[packet].direction
    return where(dot(hit.normal, direction) >= 0.0, hit.face_normal, hit.normal)


@compiled
def split_light(
    state: TraceState, material: PackedMaterial, packet: Packet, n: Vec3
) -> tuple[Vec3, Vec3, Vec3]:
    """Return kr, kt and the refracted direction, at a surface whose normal is n."""
    direction, interface = state.rays.rays[packet].direction, state.interfaces[packet]
    kr, kt, bent = material.reflectivity, BLACK, direction
    if material.refracts:
        eta, cos_i = interface.n1 / interface.n2, min(-dot(n, direction), 1.0)
        cos_t = cos_transmitted(cos_i, eta)
        tint = state.paths[packet].vertex_color
        kt = material.transparency * where(material.tints_transparency, tint, WHITE)
        if material.fresnel:
            f = fresnel(eta, cos_i, cos_t)
            kr, kt = kr * f, kt * (1.0 - f)
            state.hook.records[packet].fresnel = f
        total_internal_reflection = cos_t < 0.0
        state.hook.records[packet].total_reflection = total_internal_reflection
        kr = where(total_internal_reflection & material.total_reflection, kr + kt, kr)
        kt = where(total_internal_reflection, BLACK, kt)
        bent = refract(direction, n, eta, cos_i, cos_t)
    return kr, kt, bent


@compiled
def spawn_rays(
    state: TraceState, packet: Packet, child: StackEntry, direction: Vec3, k: Vec3
) -> None:
    """Add rays to a batch. The light that they return will be multiplied by k.

    A ray past `max_depth`, or one whose throughput is below `min_weight`, is not traced.
    """
    packet, kind = packet & (largest(k) > 0.0), child.batch.kind
    ray, (origin, side) = child.rays[packet], departure(state, packet, kind)
    ray.origin, ray.direction = origin, keep_above(side, direction)
    ray.throughput = throughput = state.paths[packet].throughput * k
    traced = (largest(throughput) >= state.world.min_weight) & may_bounce(state, kind)
    child.batch.lanes |= mask_of(packet & traced)
    if state.hook.emit:
        record = state.hook.records[packet]
        record.k, record.throughput, record.traced = k, throughput, traced
        state.hook.emit(SPAWNED, kind, mask_of(packet))


@compiled
def departure(state: TraceState, packet: Packet, kind: int) -> tuple[Vec3, Vec3]:
    """Return where new rays of one kind start, and the face's normal on their side."""
    hit = state.shading.hits.each[packet]
    if kind == REFRACTED:
        return hit.point - hit.face_normal * hit.epsilon, -hit.face_normal
    return offset_origin(hit, state.rays.rays[packet].direction), hit.face_normal


@compiled
def may_bounce(state: TraceState, kind: int) -> bool:
    """Whether a new ray of one kind would be within `max_depth` and `ambient_depth`."""
    world, scatters = state.world, _scatters_after(state, kind)
    return (state.batch.depth + 1 - scatters <= world.max_depth) & (scatters <= world.ambient_depth)


@compiled
def _scatters_after(state: TraceState, kind: int) -> int:
    return state.batch.scatters + (kind == AMBIENT and state.world.ambient_depth > 0)


@compiled
def mark_sampled(
    state: TraceState, packet: Packet, child: StackEntry, direction: Vec3, density: float
) -> None:
    """Note that the lights sample new rays' directions too, unless `keep_above` moved them."""
    ray, (origin, side) = child.rays[packet], departure(state, packet, child.batch.kind)
    ray.source, ray.density = origin, density
    child.batch.sampled |= mask_of(packet & (dot(side, direction) > 0.0))
