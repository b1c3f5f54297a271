"""Bugs in a mirror ray's direction and origin."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot, reflect, unit, where
from raytracer.geometry.hit import Hit
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import packets
from raytracer.tracing.effects.injected_bugs.flags import MirrorBugs, bugs_of
from raytracer.tracing.state import REFLECTED, PendingRay, TraceState


@kernel
def mirror_bugs(state: TraceState) -> None:
    """Push the bounced rays as usual, and then change the reflected ones."""
    bugs, first_child = bugs_of(state).mirrors, state.stack_size
    bugs_of(state).own.push_reflected_and_refracted(state)
    for child in range(first_child, state.stack_size):
        entry = state.stack[child]
        for packet in packets(entry.batch.lanes if entry.batch.kind == REFLECTED else 0):
            hit, ray = state.shading.hits.each[packet], entry.rays[packet]
            d, n = state.rays.rays[packet].direction, hit.normal
            if bugs.mirrors_eye_ray:
                ray.direction = reflect(unit(state.world.camera.position - hit.point), n)
            if bugs.mirror_along_normal:
                along_normal = n * (bugs.mirror_along_normal * dot(d, n))
                ray.direction = unit(d * bugs.mirror_along_ray + along_normal)
            _move_origin(bugs, hit, ray)
            if bugs.mirror_starts_beneath and state.batch.depth == 0:
                ray.origin = hit.point - hit.face_normal * hit.epsilon


@compiled
def _move_origin(bugs: MirrorBugs, hit: Hit, ray: PendingRay) -> None:
    """A ray that points into the surface starts beneath it, as a step along itself would."""
    enters = dot(ray.direction, hit.face_normal) < -1e-9  # and not one that runs along it
    start = where(enters, hit.point - hit.face_normal * hit.epsilon, ray.origin)
    ray.origin = start + ray.direction * bugs.mirror_start + hit.normal * bugs.mirror_lift
