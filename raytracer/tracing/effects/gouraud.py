"""Gouraud shading: a triangle is lit at its corners, and the results are interpolated."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import total, unit
from raytracer.jit.lanes import Mask, packets
from raytracer.tracing.state import TraceState


@compiled
def move_to_corner(state: TraceState, lanes: Mask, corner: int) -> None:
    """Make one corner of each hit's triangle the point to be lit, with its barycentric weight."""
    hits = state.shading.hits
    for packet in packets(lanes):
        hit, ray = hits.each[packet], state.rays.rays[packet]
        p, n = hits.points[packet], hits.normals[packet]
        hit.point, hit.normal = (p.a, p.b, p.c)[corner], (n.a, n.b, n.c)[corner]
        state.paths[packet].corner_weight = ray.barycentrics[corner] / total(ray.barycentrics)
        if state.batch.depth > 0 or not state.world.camera.orthographic:
            hit.v = unit(ray.origin - hit.point)
        # Shadow rays start a little towards the middle, to clear a wall that meets this corner.
        inwards = unit((p.a + p.b + p.c) / 3.0 - hit.point)
        hit.shadow_origin = hit.point + (hit.normal * 8.0 + inwards) * hit.epsilon
