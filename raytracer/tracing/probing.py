"""Traces probes, and works out the material, the side and the normal of all that they cross."""

from raytracer.core.compiled import compiled
from raytracer.geometry.intersect import Geometry
from raytracer.geometry.probes import MOST_HITS, Probes
from raytracer.jit.lanes import Mask, set_bits
from raytracer.tracing.hits import fill_hits


@compiled
def trace_probes(geometry: Geometry, probes: Probes, lanes: Mask) -> Mask:
    """Fill in `probes.lists` for the rays in `probes.bundle`. Return those that hit something."""
    bundle, hits = probes.bundle, probes.hits
    geometry.intersect(geometry, bundle, lanes)
    lanes = bundle.found
    for rank in range(MOST_HITS):  # each probe's first hit, then each one's second, and so on
        if not lanes:
            break
        for lane in set_bits(lanes):
            ray, hit = bundle.rays[lane], probes.lists[lane].each[rank]
            ray.t_max, ray.barycentrics = hit.t, hit.barycentrics
            ray.primitive, ray.part = hit.primitive, hit.part
        fill_hits(geometry, bundle, hits, lanes, 0)
        for lane in set_bits(lanes):
            hit = probes.lists[lane].each[rank]
            hit.material, hit.face_normal = hits.each[lane].material, hits.each[lane].face_normal
            hit.backface = hits.backface >> lane & 1 == 1
            if probes.lists[lane].count == rank + 1:
                lanes ^= 1 << lane
    return bundle.found
