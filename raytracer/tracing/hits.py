"""Works out what rays hit: points, materials, colours, and the light that needs no lamp."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import total, unit, where
from raytracer.geometry.hit import Hits
from raytracer.geometry.intersect import Geometry
from raytracer.geometry.rays import Bundle, alike
from raytracer.jit.lanes import lowest, packets
from raytracer.jit.structs import whole
from raytracer.textures.patterns import NO_PATTERN
from raytracer.tracing.state import AMBIENT, Tracer, add_light
from raytracer.tracing.world import Finish


@compiled
def examine(geometry: Geometry, bundle: Bundle, hits: Hits, lanes: int, kept: int) -> None:
    """Describe the hits of `lanes`, and forget all others but those of `kept`."""
    hits.from_behind &= kept
    hits.tinted &= kept
    hits.faded &= kept
    hits.gouraud &= kept
    inverted = 0
    while lanes:
        index = bundle.rays[lowest(lanes)].primitive
        primitive = geometry.primitives[index]
        group = alike(whole(bundle.rays).primitive, index, lanes)
        lanes ^= group
        primitive.describe(primitive, primitive.shape, bundle, hits, group)
        inverted |= group if primitive.inverted else 0
    hits.from_behind ^= inverted


@compiled
def first_material(tracer: Tracer, hits: Hits, lanes: int) -> tuple[Finish, int]:
    """That of the first of `lanes`, and all of them that have it."""
    material = hits.each[lowest(lanes)].material
    return tracer.world.finishes[material], alike(whole(hits.each).material, material, lanes)


@compiled
def sort_by_material(tracer: Tracer, lanes: int) -> None:
    """Fill in the groups, and give each its colour and its ambient light."""
    world, branch, tracer.group_count = tracer.world, tracer.branch, 0
    while lanes:
        group = tracer.groups[tracer.group_count]
        group.finish, group.lanes = first_material(tracer, tracer.shading.hits, lanes)
        if len(world.last_finishes) and branch.depth - branch.scatters == world.max_depth:
            group.finish = world.last_finishes[tracer.shading.hits.each[lowest(lanes)].material]
        lanes ^= group.lanes
        tracer.group_count += 1
        _color(tracer, group.finish, group.lanes)


@compiled
def _color(tracer: Tracer, finish: Finish, lanes: int) -> None:
    hits, extras = tracer.shading.hits, tracer.world.extras
    if finish.maps.pattern != NO_PATTERN:
        extras.paint(tracer, finish, lanes)
    if finish.takes_hit:
        extras.chart(tracer, finish, lanes)
    if finish.varied:
        extras.vary(tracer, finish, lanes)
    for packet in packets(lanes):
        hit, color = hits.each[packet], finish.coefficients.color
        hit.color = color = where(packet & hits.tinted, color * hit.color, color)
        hit.v, tracer.samples[packet].share = -tracer.rays.rays[packet].direction, 1.0
        ambient = finish.emission + color * finish.ambient_light
        if finish.varied:
            varied = tracer.shading.varied[packet]
            ambient = varied.emission + color * finish.ambient_light * varied.ambient
        add_light(tracer, packet, AMBIENT, ambient)
        if tracer.journal.is_open:
            tracer.journal.notes[packet].ambient = ambient


@compiled
def move_to_corner(tracer: Tracer, lanes: int, which: int) -> None:
    """Make one corner of each hit's triangle the point to be lit, for Gouraud shading."""
    hits = tracer.shading.hits
    for packet in packets(lanes):
        hit = hits.each[packet]
        ray = tracer.rays.rays[packet]
        p = hits.points[packet]
        n = hits.normals[packet]
        hit.point, hit.normal = (p.a, p.b, p.c)[which], (n.a, n.b, n.c)[which]
        tracer.samples[packet].share = ray.weights[which] / total(ray.weights)
        if tracer.branch.depth > 0 or not tracer.world.lens.orthographic:
            hit.v = unit(ray.origin - hit.point)
        # Also a little towards the middle, to clear a wall that meets the triangle at this corner.
        inwards = unit((p.a + p.b + p.c) / 3.0 - hit.point)
        hit.shadow_origin = hit.point + (hit.normal * 8.0 + inwards) * hit.gap
