"""Perturbs shading normals by normal maps and bump maps. The surface itself does not move.

Derivatives are finite differences of a pattern at nearby points, so they work with every mapping.
"""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, cross, dot, length, perpendicular, total, unit, where
from raytracer.geometry.affine import map_vector
from raytracer.geometry.hit import Corners
from raytracer.geometry.mesh_hits import fetch_corners
from raytracer.geometry.rays import Bundled, Primitive
from raytracer.geometry.triangle import corners, face_normal
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, floor, packets, set_bits
from raytracer.jit.structs import Struct, local
from raytracer.textures.patterns import NO_PATTERN
from raytracer.tracing.effects.material_maps import set_texture_points
from raytracer.tracing.hits import first_material
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial

SHORT_STEP = 2.0**12  # in units of `hit.epsilon`: far above rounding, and far below a texel
LONG_STEP = 2.0**28  # a triangle's UVs are linear, so a long step only reduces rounding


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


@kernel
def bump(state: TraceState) -> None:
    differentials, hits, lanes = local(Differentials), state.shading.hits, state.rays.found
    while lanes:
        material, group = first_material(state, hits, lanes)
        if material.has_bump:
            primitive, group = set_texture_points(state, state.rays, hits, group)
            _perturb_normals(state, material, primitive, differentials, group)
        lanes ^= group


@kernel
def tangent_frame(state: TraceState, material: PackedMaterial, lanes: Mask) -> None:
    """Find the UVs and tangents for a model that takes the hit."""
    differentials, shading = local(Differentials), state.shading
    while lanes:
        primitive, group = set_texture_points(state, state.rays, shading.hits, lanes)
        uvs = state.points.frame.uvs
        mapped = fetch_corners(uvs[0], state.rays, group, differentials.corners) if len(uvs) else 0
        group = mapped if mapped else group  # faces without UVs wait for a later iteration
        pattern, step_size = material.maps.tangent_frame, LONG_STEP if mapped else SHORT_STEP
        _fill_differentials(state, pattern, primitive, differentials, group, step_size)
        for packet in packets(group):
            frame, n = shading.tangent_frames[packet], shading.hits.each[packet].normal
            tangent, bitangent = tangents(differentials, packet, n)
            frame.uv, frame.along_u = state.points.each[packet].coordinates, tangent
            frame.handedness = where(dot(cross(n, tangent), bitangent) < 0.0, -1.0, 1.0)
        lanes ^= group


@compiled
def _perturb_normals(
    state: TraceState,
    material: PackedMaterial,
    primitive: Primitive,
    differentials: Differentials,
    lanes: Mask,
) -> None:
    if material.maps.normal_map != NO_PATTERN:
        _fill_differentials(
            state, material.maps.normal_map, primitive, differentials, lanes, SHORT_STEP
        )
        for packet in packets(lanes):
            _apply_normal_map(state, material.normal_scale, differentials, packet)
    if material.maps.bump_map != NO_PATTERN:
        _fill_differentials(
            state, material.maps.bump_map, primitive, differentials, lanes, SHORT_STEP
        )
        _apply_bump_map(state, material, differentials, lanes)


@compiled
def _fill_differentials(
    state: TraceState,
    pattern: int,
    primitive: Primitive,
    differentials: Differentials,
    lanes: Mask,
    step_size: float,
) -> None:
    """Fill in how a pattern's coordinates vary, and evaluate it at `state.points`."""
    points, hits, textures = state.points, state.shading.hits, state.world.textures
    if len(points.frame.uvs):
        for lane in set_bits(lanes):
            t, part = differentials.corners[lane], state.rays.rays[lane].part
            t.a, t.b, t.c = corners(points.frame.tree.triangles[part])
    for second in range(2):
        deltas = differentials.second if second else differentials.first
        for packet in packets(lanes):
            hit, delta = hits.each[packet], deltas[packet]
            tangent = perpendicular(hit.face_normal)
            delta.direction = cross(hit.face_normal, tangent) if second else tangent
            delta.step = step = delta.direction * (hit.epsilon * step_size)
            if primitive.transformed:
                delta.step = map_vector(primitive.world_to_object, step)
        _evaluate_at_offset(state, pattern, differentials, deltas, 1.0, lanes)
        for packet in packets(lanes):
            deltas[packet].uv_change = points.each[packet].coordinates
    textures.evaluate(textures, pattern, points, lanes)
    for packet in packets(lanes):
        for delta in (differentials.first[packet], differentials.second[packet]):
            uv_change = delta.uv_change - points.each[packet].coordinates
            seam = floor(uv_change + 0.5)  # crossing a seam adds a whole number
            delta.uv_change = uv_change if step_size == LONG_STEP else uv_change - seam


@compiled
def _evaluate_at_offset(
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
    set_texture_points(state, state.rays, state.shading.hits, lanes)


@compiled
def tangents(differentials: Differentials, packet: Packet, n: Vec3) -> tuple[Vec3, Vec3]:
    """Return unit vectors perpendicular to `n`: one along u, and one on the side where v grows."""
    a, b = differentials.first[packet], differentials.second[packet]
    determinant = a.uv_change.x * b.uv_change.y - b.uv_change.x * a.uv_change.y
    size = length(a.uv_change) + length(b.uv_change)
    # Where u or v stands still, as on a cylinder's cap, only rounding would choose a direction.
    determinant = where(abs(determinant) > size * (1e-6 * size + 1e-14), determinant, 0.0)
    along_u = (a.direction * b.uv_change.y - b.direction * a.uv_change.y) * determinant
    tangent = unit(along_u - n * dot(n, along_u))
    tangent = where(dot(tangent, tangent) > 0.0, tangent, perpendicular(n))
    return tangent, cross(n, tangent) * where(determinant < 0.0, -1.0, 1.0)


@compiled
def _apply_normal_map(
    state: TraceState, scale: Vec3, differentials: Differentials, packet: Packet
) -> None:
    hit, stored = state.shading.hits.each[packet], state.points.each[packet].color * 2.0 - 1.0
    tangent, bitangent = tangents(differentials, packet, hit.normal)
    offset = tangent * (stored.x * scale.x) + bitangent * (stored.y * scale.y)
    _offset_normal(state, packet, max(stored.z, 1e-6), offset)


@compiled
def _apply_bump_map(
    state: TraceState, material: PackedMaterial, differentials: Differentials, lanes: Mask
) -> None:
    """Perturb normals by heights that are one texel apart, which hides the texels' edges."""
    pattern = material.maps.bump_map
    detail = state.world.textures.patterns[pattern].detail
    for packet in packets(lanes):
        a, b = differentials.first[packet], differentials.second[packet]
        texels = max(max(length(a.uv_change * detail), length(b.uv_change * detail)), 1e-9)
        a.step, b.step = a.step / texels, b.step / texels
        a.height_change, b.height_change = 0.0, 0.0
    for i in range(4):
        deltas = differentials.second if i >> 1 else differentials.first
        sign = -1.0 if i & 1 else 1.0
        _evaluate_at_offset(state, pattern, differentials, deltas, sign / 2.0, lanes)
        for packet in packets(lanes):
            deltas[packet].height_change += sign * total(state.points.each[packet].color) / 3.0
    for packet in packets(lanes):
        a, b = differentials.first[packet], differentials.second[packet]
        n = state.shading.hits.each[packet].normal
        slope_a, slope_b = a.height_change / length(a.step), b.height_change / length(b.step)
        gradient = a.direction * slope_a + b.direction * slope_b
        _offset_normal(state, packet, 1.0, (n * dot(n, gradient) - gradient) * material.bump_height)


@compiled
def _offset_normal(state: TraceState, packet: Packet, normal_weight: float, offset: Vec3) -> None:
    """Set N to unit(N·normal_weight + offset). On a back face, the offset is reversed too."""
    hits = state.shading.hits
    hit = hits.each[packet]
    hit.normal = unit(hit.normal * normal_weight + where(packet & hits.backface, -offset, offset))
