"""Probes: rays that list every surface on their way, even those that lie in one place."""

from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3
from raytracer.geometry.hit import Hits
from raytracer.geometry.rays import BUNDLE, Bundle, Primitive
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, set_bits
from raytracer.jit.structs import Fixed, Int32, Struct, Table, at_address

MOST_HITS = 32  # a probe keeps this many, the nearest


class ProbeHit(Struct):
    t: float
    barycentrics: Vec3
    primitive: Int32
    part: Int32
    # `trace_probes` fills in the rest.
    material: Int32
    backface: bool
    face_normal: Vec3  # on the probe's side


class ProbeHits(Struct):
    """One probe's hits, nearest first."""

    count: int
    each: Annotated[Table[ProbeHit], Fixed(MOST_HITS)]


class Probes(Struct):
    """One thread's working memory for probes."""

    bundle: Bundle
    hits: Hits
    lists: Annotated[Table[ProbeHits], Fixed(BUNDLE)]  # valid for the lanes of `bundle.found`


@kernel
def list_crossings(bundle: Bundle, primitive: Primitive, lanes: Mask) -> None:
    """Add the crossings that `report_crossing` has just stored to the probes' lists."""
    probes = at_address(Probes, bundle.probes)
    for lane in set_bits(lanes):
        ray, listed = bundle.rays[lane], probes.lists[lane]
        if not bundle.found >> lane & 1:
            listed.count = 0
        if listed.count < MOST_HITS or ray.crossed_t < listed.each[MOST_HITS - 1].t:
            hit = _insert(listed, ray.crossed_t)
            hit.t, hit.barycentrics = ray.crossed_t, ray.barycentrics
            hit.primitive, hit.part = primitive.index, ray.crossed_part
    bundle.found |= lanes


@compiled
def _insert(listed: ProbeHits, t: float) -> ProbeHit:
    """Make room for a hit at t, and return its entry. A full list loses its farthest hit."""
    listed.count = min(listed.count + 1, MOST_HITS)
    at = listed.count - 1
    while at and listed.each[at - 1].t > t:
        listed.each[at] = listed.each[at - 1]
        at -= 1
    return listed.each[at]
