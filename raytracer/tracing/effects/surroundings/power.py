"""Measures how much light each cell of each emitter gives, before any pixel is traced."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import length
from raytracer.geometry.csg import OBLIQUE
from raytracer.geometry.rays import BUNDLE, material_of, set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, set_bits
from raytracer.jit.structs import Struct, Table
from raytracer.lighting.emitters import Emitter, in_world, place_in_cell
from raytracer.lighting.sampling import brightness
from raytracer.tracing.effects.material_maps import evaluate_pattern
from raytracer.tracing.hits import fill_hits, first_material
from raytracer.tracing.state import TraceState

# Where a cell is measured, along each side. With its edges, no large bright patch is overlooked.
STEPS = (0.0, 0.5, 1.0)


class Powers(Struct):
    """Each cell's area times its brightness."""

    plain: Table[float]  # as if there were no map
    mapped: Table[float]  # only for the emitters that have one


@kernel
def measure_cells(state: TraceState, powers: Powers) -> None:
    for index in range(len(state.world.emitters.each)):
        emitter = state.world.emitters.each[index]
        for first in range(0, emitter.cells, BUNDLE):
            count = emitter.cells - first
            lanes = (1 << count) - 1 if count < BUNDLE else -1
            for u in STEPS:
                for v in STEPS:
                    _measure_at(state, emitter, first, lanes, u, v, powers)


@compiled
def _measure_at(
    state: TraceState, emitter: Emitter, first: int, lanes: Mask, u: float, v: float, powers: Powers
) -> None:
    """Add one point's share of the power to each lane's cell."""
    points, primitive = state.sampling.points, emitter.primitive
    for lane in set_bits(lanes):
        place_in_cell(emitter, first + lane, u, v, points.each[lane])
    emitter.locate(primitive.shape, points, lanes)
    if emitter.is_mapped:
        _read_maps(state, emitter, lanes)
    for lane in set_bits(lanes):
        at, cell = points.each[lane], emitter.first_cell + first + lane
        area = length(in_world(emitter, at)[1]) / (emitter.grid * len(STEPS)) ** 2
        emission = state.world.materials[material_of(primitive, at.part)].emission
        powers.plain[cell] += brightness(emission) * area
        if emitter.is_mapped:
            powers.mapped[cell] += brightness(emission * state.points.each[lane].color) * area


@compiled
def _read_maps(state: TraceState, emitter: Emitter, lanes: Mask) -> None:
    """Leave the emission maps' colours in `state.points`, as if rays had hit the surface points."""
    rays, hits = state.sampling.rays, state.sampling.hits
    for lane in set_bits(lanes):
        at, ray = state.sampling.points.each[lane], rays.rays[lane]
        set_ray(ray, in_world(emitter, at)[0], OBLIQUE, 0.0)
        ray.primitive, ray.part, ray.barycentrics = (
            emitter.primitive.index,
            at.part,
            at.barycentrics,
        )
    fill_hits(state.world.geometry, rays, hits, lanes, 0)
    while lanes:
        material, group = first_material(state, hits, lanes)
        evaluate_pattern(state, material.maps.emission_map, rays, hits, group)
        lanes ^= group
