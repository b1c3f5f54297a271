"""How a pattern's coordinates vary over a surface, and the tangents that follow from that.

Derivatives are finite differences of a pattern at nearby points, so they work with every mapping.
"""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, cross, dot, length, perpendicular, total, unit, where
from raytracer.geometry.affine import map_vector
from raytracer.geometry.hit import Corners
from raytracer.geometry.mesh_hits import fetch_corners, interpolate
from raytracer.geometry.rays import Bundled, Primitive
from raytracer.geometry.triangle import corners, face_normal
from raytracer.jit.lanes import Mask, Packet, floor, mask_of, packets, set_bits
from raytracer.jit.structs import Struct
from raytracer.textures.patterns import (
    SOLID,
    Pattern,
    TexturePoints,
    fetch_uvs,
    mapping_of,
    pattern_length,
    to_pattern_space,
)
from raytracer.textures.uv_mappings import PLANAR
from raytracer.tracing.effects.material_maps import set_texture_points, to_object
from raytracer.tracing.state import TraceState

SHORT_STEP = 2.0**12  # in units of `hit.epsilon`: far above rounding
LONG_STEP = 2.0**28  # a triangle's UVs are linear, so a long step only reduces rounding
MOST_TURN = 2.0**-14  # the radians that a step may span, seen from a curved mapping's centre
# The relative error of a difference, where a mapping is linear and where it is curved.
LINEAR_ERROR, CURVED_ERROR = 1e-6, 4.0 * MOST_TURN


class Differential(Struct):
    """The finite differences along one direction in the surface."""

    direction: Vec3
    step: Vec3  # in the object's space
    uv_change: Vec3  # of the pattern's coordinates, over that step
    height_change: float  # of a bump map, over that step


class Differentials(Struct):
    """The differences along two perpendicular directions, and the hit triangle's corners."""

    first: Bundled[Differential]
    second: Bundled[Differential]
    corners: Bundled[Corners]
    values: Bundled[Corners]  # holds the corners' UVs, and later their tangents
    collapsed: Mask  # where the mapping takes the surface to a line or a point


class Tangents(Struct):
    """Unit vectors perpendicular to N: one along u, and one on the side where v grows."""

    tangent: Vec3
    bitangent: Vec3


class HitTangents(Struct):
    each: Bundled[Tangents]


@compiled
def fill_differentials(
    state: TraceState, index: int, differentials: Differentials, lanes: Mask
) -> Primitive:
    """Fill in how a pattern's coordinates vary on one primitive, and evaluate it at the hits."""
    points, hits, textures = state.points, state.shading.hits, state.world.textures
    primitive, _ = set_texture_points(state, index, state.rays, hits, lanes)
    pattern = textures.patterns[index]
    mapping = mapping_of(pattern, points)
    mapped = fetch_uvs(pattern, points, lanes, differentials.values)
    curved = 0 if mapping in (SOLID, PLANAR) else lanes & ~mapped
    if len(points.frame.uvs):
        for lane in set_bits(lanes):
            t, part = differentials.corners[lane], state.rays.rays[lane].part
            t.a, t.b, t.c = corners(points.frame.tree.triangles[part])
    for packet in packets(lanes):
        hit, a, b = hits.each[packet], differentials.first[packet], differentials.second[packet]
        a.direction = perpendicular(hit.face_normal)
        b.direction = cross(hit.face_normal, a.direction)
        size = hit.epsilon * where(packet & mapped, LONG_STEP, SHORT_STEP)
        a.step = to_object(primitive, a.direction * size)
        b.step = to_object(primitive, b.direction * size)
    for packet in packets(curved):
        _shorten_steps(pattern, points, differentials, packet)
    for second in range(2):
        deltas = differentials.second if second else differentials.first
        evaluate_at_offset(state, index, differentials, deltas, 1.0, lanes)
        for packet in packets(lanes):
            deltas[packet].uv_change = points.each[packet].coordinates
    textures.evaluate(textures, index, points, lanes)
    _subtract_coordinates(points, differentials, lanes, curved)
    _find_collapsed(differentials, mapped, curved)
    for packet in packets(0 if mapping == SOLID else lanes):
        for delta in (differentials.first[packet], differentials.second[packet]):
            delta.uv_change = map_vector(pattern.to_tile, delta.uv_change)
    return primitive


@compiled
def _shorten_steps(
    pattern: Pattern, points: TexturePoints, differentials: Differentials, packet: Packet
) -> None:
    """Limit both steps to MOST_TURN. Far from the origin, they could span the whole shape."""
    a, b, fit = differentials.first[packet], differentials.second[packet], pattern.fit
    radius = length(to_pattern_space(pattern, points, points.each[packet].p, fit))
    longer = max(
        pattern_length(pattern, points.frame, a.step, fit),
        pattern_length(pattern, points.frame, b.step, fit),
    )
    factor = where(radius > 0.0, min(MOST_TURN * radius / longer, 1.0), 1.0)
    a.step, b.step = a.step * factor, b.step * factor


@compiled
def _subtract_coordinates(
    points: TexturePoints, differentials: Differentials, lanes: Mask, curved: Mask
) -> None:
    for packet in packets(lanes):
        for delta in (differentials.first[packet], differentials.second[packet]):
            change = delta.uv_change - points.each[packet].coordinates
            seam = floor(change + 0.5)  # crossing a seam adds a whole number
            delta.uv_change = where(packet & curved, change - seam, change)


@compiled
def _find_collapsed(differentials: Differentials, mapped: Mask, curved: Mask) -> None:
    differentials.collapsed = 0
    for packet in packets(mapped):
        uv = differentials.values[packet]
        differentials.collapsed |= mask_of(packet & (face_normal(uv.a, uv.b, uv.c).z == 0.0))
    for packet in packets(curved):
        area = _determinant(differentials, packet, CURVED_ERROR)
        differentials.collapsed |= mask_of(packet & (area == 0.0))


@compiled
def _determinant(differentials: Differentials, packet: Packet, error: float) -> float:
    """Return the signed area that the two steps span in (u, v), or 0 if it is within the error."""
    a, b = differentials.first[packet].uv_change, differentials.second[packet].uv_change
    determinant, size = a.x * b.y - b.x * a.y, length(a) + length(b)
    return where(abs(determinant) > size * (error * size + 1e-14), determinant, 0.0)


@compiled
def evaluate_at_offset(
    state: TraceState,
    pattern: int,
    differentials: Differentials,
    deltas: Bundled[Differential],
    steps: float,
    lanes: Mask,
) -> None:
    """Evaluate a pattern `steps` away from each hit, then move the points back to the hits."""
    points, textures = state.points, state.world.textures
    for packet in packets(lanes):
        point, step = points.each[packet], deltas[packet].step * steps
        t = differentials.corners[packet]
        point.p += step
        if len(points.frame.uvs):
            n, barycentrics = face_normal(t.a, t.b, t.c), point.barycentrics
            across = cross(step, n)
            areas = Vec3(
                dot(across, t.c - t.b),
                dot(across, t.a - t.c),
                dot(across, t.b - t.a),
            )
            point.barycentrics = barycentrics + areas * (total(barycentrics) / dot(n, n))
    textures.evaluate(textures, pattern, points, lanes)
    set_texture_points(state, pattern, state.rays, state.shading.hits, lanes)


@compiled
def fill_tangents(
    state: TraceState, index: int, differentials: Differentials, into: HitTangents, lanes: Mask
) -> None:
    """Find a pattern's tangents on one primitive, and evaluate the pattern at the hits."""
    primitive = fill_differentials(state, index, differentials, lanes)
    for packet in packets(lanes):
        found, n = into.each[packet], state.shading.hits.each[packet].normal
        found.tangent, found.bitangent = _derived_tangents(differentials, packet, n)
    # A file's tangents were made for its own materials' maps, however those are transformed.
    follows = len(primitive.part_materials) > 0 or state.world.textures.patterns[index].plain_uvs
    if follows and len(state.points.frame.vertex_tangents):
        _use_vertex_tangents(state, differentials.corners, differentials.values, into, lanes)


@compiled
def _derived_tangents(differentials: Differentials, packet: Packet, n: Vec3) -> tuple[Vec3, Vec3]:
    a, b = differentials.first[packet], differentials.second[packet]
    # Where u or v stands still, as on a cylinder's cap, only rounding would choose a direction.
    determinant = _determinant(differentials, packet, LINEAR_ERROR)
    determinant = where(packet & differentials.collapsed, 0.0, determinant)
    along_u = (a.direction * b.uv_change.y - b.direction * a.uv_change.y) * determinant
    tangent = unit(along_u - n * dot(n, along_u))
    tangent = where(dot(tangent, tangent) > 0.0, tangent, perpendicular(n))
    return tangent, cross(n, tangent) * where(determinant < 0.0, -1.0, 1.0)


@compiled
def _use_vertex_tangents(
    state: TraceState,
    tangents: Bundled[Corners],
    bitangents: Bundled[Corners],
    into: HitTangents,
    lanes: Mask,
) -> None:
    """Replace the derived tangents by a file's, except where those are missing or lie along N."""
    given = state.points.frame.vertex_tangents[0]
    lanes = fetch_corners(given.tangents, state.rays, lanes, tangents)
    for packet in packets(fetch_corners(given.bitangents, state.rays, lanes, bitangents)):
        n, w = state.shading.hits.each[packet].normal, state.rays.rays[packet].barycentrics
        along_u = unit(map_vector(given.to_world, interpolate(tangents[packet], w)))
        along_v = map_vector(given.to_world, interpolate(bitangents[packet], w))
        in_surface = along_u - n * dot(n, along_u)
        found, tangent = into.each[packet & (length(in_surface) > 1e-6)], unit(in_surface)
        bitangent = cross(n, tangent)
        found.tangent = tangent
        found.bitangent = where(dot(bitangent, along_v) < 0.0, -bitangent, bitangent)
