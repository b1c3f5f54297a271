"""Varies a material over its surface. Compiled only for scenes that have a pattern."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, Vec3, total, where
from raytracer.geometry.affine import map_point, map_vector
from raytracer.geometry.hit import Hits
from raytracer.geometry.rays import BACKFACE_BIAS, Bundle, Primitive, lanes_with
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, first_set_bit, packets
from raytracer.jit.structs import all_lanes
from raytracer.lighting.model import shininess_from
from raytracer.textures.patterns import NO_PATTERN, SOLID, TexturePoints, pattern_length
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial

MOST_OFFSET = 2.0**-20  # in a pattern's units: too little to see
LEAST_OFFSET = 2.0**-13  # in units of `hit.epsilon`: some tens of rounding errors


@compiled
def set_texture_points(
    state: TraceState, pattern: int, bundle: Bundle, hits: Hits, lanes: Mask
) -> tuple[Primitive, Mask]:
    """Set `state.points` to the hits on the first primitive. Return it, and their lanes.

    The points lie just off the surface, or a floor on a checker's boundary would be speckled.
    """
    primitive = state.world.geometry.primitives[bundle.rays[first_set_bit(lanes)].primitive]
    points = state.points
    lanes = lanes_with(all_lanes(bundle.rays).primitive, primitive.index, lanes)
    points.bundle = bundle
    points.frame = state.world.textures.frames[primitive.index]
    points.mapping, points.origin = SOLID, points.frame.origin
    for packet in packets(lanes):
        hit, point = hits.each[packet], points.each[packet]
        ray, normal = bundle.rays[packet], to_object(primitive, hit.face_normal)
        p = hit.point + hit.face_normal * _offset(state, pattern, normal, hit.epsilon, ray.t_max)
        if primitive.transformed:
            p = map_point(primitive.world_to_object, p)
        point.p, point.barycentrics = p - points.origin, ray.barycentrics
    return primitive, lanes


@compiled
def to_object(primitive: Primitive, vector: Vec3) -> Vec3:
    """Return a vector of the world in a primitive's object space."""
    return map_vector(primitive.world_to_object, vector) if primitive.transformed else vector


@compiled
def _offset(state: TraceState, index: int, normal: Vec3, epsilon: float, t: float) -> float:
    """Return how far off the surface a pattern is read.

    That is the hit's epsilon, unless it would shift the pattern, as it does far from the origin.
    """
    pattern, frame = state.world.textures.patterns[index], state.points.frame
    # A solid pattern may hold a fitted one, so both count.
    solid = pattern_length(pattern, frame, normal, False)
    fitted = pattern_length(pattern, frame, normal, True)
    hit_error = epsilon * LEAST_OFFSET + t * (2.0 * BACKFACE_BIAS)
    return min(epsilon, max(MOST_OFFSET / max(solid, fitted), hit_error))


@compiled
def evaluate_pattern(
    state: TraceState, pattern: int, bundle: Bundle, hits: Hits, lanes: Mask
) -> TexturePoints:
    """Fill in and return `state.points`: a pattern's colour at each hit, or white if none."""
    textures = state.world.textures
    if pattern == NO_PATTERN:
        for packet in packets(lanes):
            state.points.each[packet].color = WHITE
    while lanes and pattern != NO_PATTERN:
        _, group = set_texture_points(state, pattern, bundle, hits, lanes)
        textures.evaluate(textures, pattern, state.points, group)
        lanes ^= group
    return state.points


@kernel
def texture_color(state: TraceState, material: PackedMaterial, lanes: Mask) -> None:
    """Multiply the material's pattern into each hit's own colour."""
    hits = state.shading.hits
    points = evaluate_pattern(state, material.maps.pattern, state.rays, hits, lanes)
    for packet in packets(lanes):
        hit, color = hits.each[packet], points.each[packet].color
        hit.color = where(packet & hits.has_color, hit.color * color, color)
    hits.has_color |= lanes


@kernel
def material_maps(state: TraceState, material: PackedMaterial, lanes: Mask) -> None:
    """Fill in `shading.textured` from the material's maps."""
    maps, m, hits = material.maps, material.coefficients, state.shading.hits
    patterns = (
        maps.emission_map,
        maps.ambient_map,
        maps.diffuse_map,
        maps.specular_map,
        maps.roughness_map,
    )
    for which in range(len(patterns)):
        points = evaluate_pattern(state, patterns[which], state.rays, hits, lanes)
        for packet in packets(lanes):
            textured, factor = state.shading.textured[packet], points.each[packet].color
            if which == 0:
                textured.emission = material.emission * factor
            elif which == 1:
                textured.ambient = factor
            elif which == 2:
                textured.diffuse = factor
            elif which == 3:
                textured.ks = m.ks * factor
            elif maps.roughness_map == NO_PATTERN:
                textured.roughness, textured.shininess = m.roughness, m.shininess
            else:
                textured.roughness = min(m.roughness * total(factor) / 3.0, 1.0)
                textured.shininess = shininess_from(textured.roughness)
