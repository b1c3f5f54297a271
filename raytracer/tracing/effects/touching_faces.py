"""Finds the faces that lie in the same place as a hit on glass. Compiled only for glass.

A refracted ray starts a little beyond its surface, so it would skip them. A probe crosses that
short distance, along the normal.
"""

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot
from raytracer.geometry.hit import Hits
from raytracer.geometry.probes import MOST_HITS, ProbeHit, ProbeHits
from raytracer.geometry.rays import set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, packets, set_bits
from raytracer.jit.structs import local
from raytracer.tracing.hits import fill_hits, first_material
from raytracer.tracing.probing import trace_probes
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial, World

PARALLEL = 0.9999  # the least cosine between the normals of faces that touch


@kernel
def find_touching_faces(state: TraceState) -> None:
    """Set `state.touching` to the hits where media touch, and list their faces in the probes."""
    world, hits, probes = state.world, state.shading.hits, state.probes
    state.touching, lanes = 0, _hits_on_glass(state)
    if not lanes:
        return
    for packet in packets(lanes):
        hit, ray, probe = hits.each[packet], state.rays.rays[packet], probes.bundle.rays[packet]
        origin = hit.point + hit.face_normal * hit.epsilon
        set_ray(probe, origin, -hit.face_normal, 2.0 * hit.epsilon + world.touching_gap)
        probe.primitive, probe.part = ray.primitive, ray.part
    for lane in set_bits(trace_probes(world.geometry, probes, lanes)):
        faces = probes.lists[lane]
        _keep_touching(state, lane, faces)
        if faces.count > 1:
            state.touching |= 1 << lane
    _shade_seen_faces(state)
    for lane in set_bits(state.touching):
        _drop_opaque(world, probes.lists[lane])


@compiled
def _shade_seen_faces(state: TraceState) -> None:
    """Move each hit to the face that is seen, and make its new rays start clear of all faces."""
    world, hits, moved, before = state.world, state.shading.hits, 0, local(Hits)
    for lane in set_bits(state.touching):
        faces, ray = state.probes.lists[lane], state.rays.rays[lane]
        before.each[lane].epsilon = hits.each[lane].epsilon
        seen = _seen_face(world, faces)
        if seen:
            face = faces.each[seen]
            ray.primitive, ray.part, ray.barycentrics = face.primitive, face.part, face.barycentrics
            moved |= 1 << lane
    fill_hits(world.geometry, state.rays, hits, moved, ~moved)
    for packet in packets(state.touching):
        hit = hits.each[packet]
        hit.epsilon = max(hit.epsilon, before.each[packet].epsilon) + world.touching_gap


@compiled
def _hits_on_glass(state: TraceState) -> Mask:
    glass, lanes = 0, state.rays.found
    while lanes:
        material, group = first_material(state, state.shading.hits, lanes)
        lanes ^= group
        if material.transparent and _is_solid(material):
            glass |= group
    return glass


@compiled
def _is_solid(material: PackedMaterial) -> bool:
    return material.opacity >= 1.0 and not material.opacity_varies


@compiled
def _keep_touching(state: TraceState, lane: int, faces: ProbeHits) -> None:
    """Put the hit's own face first, and keep the others that touch it, once each."""
    hits, ray, others = state.shading.hits, state.rays.rays[lane], local(ProbeHits)
    count = min(faces.count, MOST_HITS - 1)
    for i in range(count):
        others.each[i] = faces.each[i]
    own, faces.count = faces.each[0], 1
    own.primitive, own.material = ray.primitive, hits.each[lane].material
    own.backface = hits.backface >> lane & 1 == 1
    for i in range(count):
        face = others.each[i]
        material = state.world.materials[face.material]
        visible = _is_solid(material) and (material.two_sided or not face.backface)
        parallel = dot(face.face_normal, hits.each[lane].face_normal) > PARALLEL
        if visible and parallel and not _is_listed(faces, face):
            faces.each[faces.count] = face
            faces.count += 1


@compiled
def _is_listed(faces: ProbeHits, face: ProbeHit) -> bool:
    """Whether a face repeats one of the same mesh."""
    for i in range(faces.count):
        other = faces.each[i]
        alike = other.material == face.material and other.backface == face.backface
        if alike and other.primitive == face.primitive:
            return True
    return False


@compiled
def _seen_face(world: World, faces: ProbeHits) -> int:
    """Return the face that is shaded. A ray that leaves glass sees what it meets next.

    That is an opaque face if there is one, else a medium that it enters; the first in the scene.
    """
    seen, best = 0, 0
    for i in range(1, faces.count if faces.each[0].backface else 0):
        face = faces.each[i]
        rank = 2 if not world.materials[face.material].transparent else 0 if face.backface else 1
        if rank > best or (rank == best > 0 and face.primitive < faces.each[seen].primitive):
            seen, best = i, rank
    return seen


@compiled
def _drop_opaque(world: World, faces: ProbeHits) -> None:
    count, faces.count = faces.count, 0
    for i in range(count):
        if world.materials[faces.each[i].material].transparent:
            faces.each[faces.count] = faces.each[i]
            faces.count += 1
