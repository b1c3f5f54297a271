"""The reflected and refracted rays that leave a batch's hits."""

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
                _spawn_both(state, material, packet, refracted, reflected)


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
    child.lanes, child.kind, child.depth = 0, kind, parent.depth + 1
    child.scatters = parent.scatters + (kind == AMBIENT and state.world.ambient_depth > 0)
    child.term = parent.term if parent.depth else kind
    child.media = child.depth if kind == REFRACTED else parent.media
    state.stack_size += 1
    return entry


@compiled
def _find_interfaces(state: TraceState, lanes: Mask) -> None:
    """Fill in n1 and n2 at each hit, and the media that its refracted ray will be in."""
    world, hits = state.world, state.shading.hits
    for lane in set_bits(lanes):
        before = state.media[state.batch.media * BUNDLE + lane]
        after = state.media[(state.batch.depth + 1) * BUNDLE + lane]
        if not world.nested_glass:
            before.count = 0
        if state.touching >> lane & 1:
            iors = cross_touching(world, before, after, state.probes.lists[lane])
        else:
            backface = hits.backface >> lane & 1 == 1
            iors = cross_surface(world, before, after, hits.each[lane].material, backface)
        state.interfaces[lane].n1, state.interfaces[lane].n2 = iors


@compiled
def _spawn_both(
    state: TraceState,
    material: PackedMaterial,
    packet: Packet,
    refracted: StackEntry,
    reflected: StackEntry,
) -> None:
    hit, interface = state.shading.hits.each[packet], state.interfaces[packet]
    direction, kr = state.rays.rays[packet].direction, material.reflectivity
    # At a silhouette, a shading normal can face away from the ray.
    n = where(dot(hit.normal, direction) >= 0.0, hit.face_normal, hit.normal)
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
        spawn_rays(state, packet, refracted, refract(direction, n, eta, cos_i, cos_t), kt)
    spawn_rays(state, packet, reflected, reflect(-direction, n), kr)


@compiled
def spawn_rays(
    state: TraceState, packet: Packet, child: StackEntry, direction: Vec3, k: Vec3
) -> None:
    """Add rays to a batch. The light that they return will be multiplied by k.

    A ray past `max_depth`, or one whose throughput is below `min_weight`, is not traced.
    """
    packet, world, kind = packet & (largest(k) > 0.0), state.world, child.batch.kind
    hit, ray = state.shading.hits.each[packet], child.rays[packet]
    if kind == REFRACTED:
        side = -hit.face_normal
        ray.origin = hit.point + side * hit.epsilon
    else:
        side = hit.face_normal
        ray.origin = offset_origin(hit, state.rays.rays[packet].direction)
    ray.direction = keep_above(side, direction)
    ray.throughput = throughput = state.paths[packet].throughput * k
    depth, scatters = child.batch.depth, child.batch.scatters
    allowed = (depth - scatters <= world.max_depth) & (scatters <= world.ambient_depth)
    traced = (largest(throughput) >= world.min_weight) & allowed
    child.batch.lanes |= mask_of(packet & traced)
    if state.hook.emit:
        record = state.hook.records[packet]
        record.k, record.throughput, record.traced = k, throughput, traced
        state.hook.emit(SPAWNED, kind, mask_of(packet))
