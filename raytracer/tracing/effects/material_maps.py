"""Varies a material over its surface. Compiled only for scenes that have a pattern."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, total, where
from raytracer.geometry.affine import map_point
from raytracer.geometry.hit import Hits
from raytracer.geometry.rays import Bundle, Primitive, alike
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import lowest, packets
from raytracer.jit.structs import whole
from raytracer.lighting.model import shininess_from
from raytracer.textures.patterns import NO_PATTERN, SOLID, Spots
from raytracer.tracing.state import Tracer
from raytracer.tracing.world import Finish


@compiled
def place(tracer: Tracer, bundle: Bundle, hits: Hits, lanes: int) -> tuple[Primitive, int]:
    """Put the spots on the first primitive that `lanes` hit. Return it, and the lanes that did.

    They lie just off the surface, or a floor on a checker's boundary would be speckled.
    """
    primitive = tracer.world.geometry.primitives[bundle.rays[lowest(lanes)].primitive]
    spots = tracer.spots
    lanes = alike(whole(bundle.rays).primitive, primitive.index, lanes)
    spots.bundle = bundle
    spots.frame = tracer.world.painter.frames[primitive.index]
    spots.mapping = SOLID
    for packet in packets(lanes):
        hit, spot = hits.each[packet], spots.each[packet]
        p = hit.point + hit.face_normal * hit.gap
        spot.p = map_point(primitive.world_to_object, p) if primitive.transformed else p
        spot.weights = bundle.rays[packet].weights
    return primitive, lanes


@compiled
def read(tracer: Tracer, pattern: int, bundle: Bundle, hits: Hits, lanes: int) -> Spots:
    """A pattern's colour at each hit, or white for NO_PATTERN."""
    painter = tracer.world.painter
    for packet in packets(lanes if pattern == NO_PATTERN else 0):
        tracer.spots.each[packet].color = WHITE
    while lanes and pattern != NO_PATTERN:
        _, group = place(tracer, bundle, hits, lanes)
        painter.evaluate(painter, pattern, tracer.spots, group)
        lanes ^= group
    return tracer.spots


@kernel
def paint(tracer: Tracer, finish: Finish, lanes: int) -> None:
    hits = tracer.shading.hits
    spots = read(tracer, finish.maps.pattern, tracer.rays, hits, lanes)
    for packet in packets(lanes):
        hit, color = hits.each[packet], spots.each[packet].color
        hit.color = where(packet & hits.tinted, hit.color * color, color)
    hits.tinted |= lanes


@kernel
def vary(tracer: Tracer, finish: Finish, lanes: int) -> None:
    maps, m, hits = finish.maps, finish.coefficients, tracer.shading.hits
    patterns = (
        maps.emission_map,
        maps.ambient_map,
        maps.diffuse_map,
        maps.specular_map,
        maps.roughness_map,
    )
    for which in range(len(patterns)):
        spots = read(tracer, patterns[which], tracer.rays, hits, lanes)
        for packet in packets(lanes):
            varied, factor = tracer.shading.varied[packet], spots.each[packet].color
            if which == 0:
                varied.emission = finish.emission * factor
            elif which == 1:
                varied.ambient = factor
            elif which == 2:
                varied.diffuse = factor
            elif which == 3:
                varied.ks = m.ks * factor
            elif maps.roughness_map == NO_PATTERN:
                varied.roughness, varied.shininess = m.roughness, m.shininess
            else:
                varied.roughness = min(m.roughness * total(factor) / 3.0, 1.0)
                varied.shininess = shininess_from(varied.roughness)
