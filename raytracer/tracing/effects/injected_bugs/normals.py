"""Bugs in a hit's normal."""

from raytracer.core.vector import dot, unit
from raytracer.geometry.affine import map_vector
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import packets, set_bits
from raytracer.tracing.effects.injected_bugs.flags import bugs_of
from raytracer.tracing.state import TraceState


@kernel
def normal_bugs(state: TraceState) -> None:
    """Change each hit's normal, and the side that it is on."""
    bugs, hits = bugs_of(state).normals, state.shading.hits
    bugs_of(state).own.bump(state)
    if bugs.outward:
        for packet in packets(state.rays.found & hits.backface):
            back = hits.each[packet]
            back.normal = -back.normal
            back.shadow_origin = back.point - back.face_normal * back.epsilon
    if bugs.always_leaving or bugs.always_entering:
        hits.backface = state.rays.found if bugs.always_leaving else 0
    if len(bugs.normals):
        for lane in set_bits(state.rays.found):
            hit, ray = hits.each[lane], state.rays.rays[lane]
            n = unit(map_vector(bugs.normals[ray.primitive], hit.normal))
            faces_away = dot(n, ray.direction) > 0.0
            hit.normal = -n if bugs.turned_to_ray and faces_away else n
            if bugs.turns_sides and faces_away:
                hits.backface ^= 1 << lane
            if dot(hit.normal, hit.face_normal) < 0.0:
                hit.shadow_origin = hit.point + hit.normal * hit.epsilon
            if bugs.unguarded:
                hit.face_normal = -n if faces_away else n
