"""Works out what rays hit: the points, the normals, the materials and their colours."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, where
from raytracer.geometry.hit import Hits
from raytracer.geometry.intersect import Geometry
from raytracer.geometry.rays import Bundle, lanes_with
from raytracer.jit.lanes import Mask, first_set_bit, packets
from raytracer.jit.structs import all_lanes
from raytracer.textures.patterns import NO_PATTERN
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial


@compiled
def fill_hits(geometry: Geometry, bundle: Bundle, hits: Hits, lanes: Mask, kept: Mask) -> None:
    """Fill in the hits of `lanes`, and forget all other hits except those of `kept`."""
    hits.backface &= kept
    hits.has_color &= kept
    hits.has_opacity &= kept
    hits.gouraud &= kept
    inverted = 0
    while lanes:
        index = bundle.rays[first_set_bit(lanes)].primitive
        primitive = geometry.primitives[index]
        group = lanes_with(all_lanes(bundle.rays).primitive, index, lanes)
        lanes ^= group
        primitive.fill_hit(primitive, primitive.shape, bundle, hits, group)
        if primitive.inverted:
            inverted |= group
    hits.backface ^= inverted


@compiled
def first_material(state: TraceState, hits: Hits, lanes: Mask) -> tuple[PackedMaterial, Mask]:
    """Return the first lane's material, and the mask of the lanes that share it."""
    index = hits.each[first_set_bit(lanes)].material
    return state.world.materials[index], lanes_with(all_lanes(hits.each).material, index, lanes)


@compiled
def group_by_material(state: TraceState, lanes: Mask) -> None:
    """Fill in `state.material_batches`, so that a model is called once for all of its hits."""
    world, hits, state.material_batch_count = state.world, state.shading.hits, 0
    at_max_depth = state.batch.depth - state.batch.scatters == world.max_depth
    while lanes:
        group = state.material_batches[state.material_batch_count]
        group.material, group.lanes = first_material(state, hits, lanes)
        if len(world.max_depth_materials) and at_max_depth:
            group.material = world.max_depth_materials[hits.each[first_set_bit(lanes)].material]
        lanes ^= group.lanes
        state.material_batch_count += 1


@compiled
def evaluate_materials(state: TraceState) -> None:
    """Work out what a model is given at each hit: the colour, V, and the values of any maps."""
    hits, effects = state.shading.hits, state.world.effects
    for i in range(state.material_batch_count):
        material, lanes = state.material_batches[i].material, state.material_batches[i].lanes
        if material.tints_specular or material.tints_transparency:
            for packet in packets(lanes):
                own = where(packet & hits.has_color, hits.each[packet].color, WHITE)
                state.paths[packet].vertex_color = own
        if material.maps.pattern != NO_PATTERN:
            effects.texture_color(state, material, lanes)
        if material.takes_hit:
            effects.tangent_frame(state, material, lanes)
        if material.textured:
            effects.material_maps(state, material, lanes)
        if material.tints_specular:
            effects.tint_specular(state, material, lanes)
        for packet in packets(lanes):
            hit, color = hits.each[packet], material.coefficients.color
            hit.color = where(packet & hits.has_color, color * hit.color, color)
            hit.v, state.paths[packet].corner_weight = -state.rays.rays[packet].direction, 1.0
