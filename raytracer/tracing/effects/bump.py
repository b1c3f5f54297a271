"""Tilts shading normals by normal maps and bump maps. The surface itself stays where it is.

Slopes come from reading a pattern at nearby points, so they work with every mapping.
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
from raytracer.tracing.effects.material_maps import place
from raytracer.tracing.hits import first_material
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial

NEARBY = 2.0**12  # gaps: far above rounding, and far below a texel
FAR = 2.0**28  # a triangle's own UVs are linear and seamless, so a long step only cuts the rounding


class Slope(Struct):
    """Along one direction in the surface."""

    along: Vec3
    step: Vec3  # in the object's space
    change: Vec3  # of the pattern's coordinates, over that step
    rise: float


class Patch(Struct):
    first: Bundled[Slope]
    second: Bundled[Slope]
    corners: Bundled[Corners]


@kernel
def bump(state: TraceState) -> None:
    patch, hits, lanes = local(Patch), state.shading.hits, state.rays.found
    while lanes:
        material, group = first_material(state, hits, lanes)
        if material.has_bump:
            primitive, group = place(state, state.rays, hits, group)
            _tilt_alike(state, material, primitive, patch, group)
        lanes ^= group


@kernel
def tangent_frame(state: TraceState, material: PackedMaterial, lanes: Mask) -> None:
    """Find the UVs and tangents for a model that takes the hit."""
    patch, shading = local(Patch), state.shading
    while lanes:
        primitive, group = place(state, state.rays, shading.hits, lanes)
        uvs = state.points.frame.uvs
        mapped = fetch_corners(uvs[0], state.rays, group, patch.corners) if len(uvs) else 0
        group = mapped if mapped else group  # faces without UVs take a later turn
        survey(
            state, material.maps.tangent_frame, primitive, patch, group, FAR if mapped else NEARBY
        )
        for packet in packets(group):
            here, n = shading.tangent_frames[packet], shading.hits.each[packet].normal
            tangent, bitangent = tangents(patch, packet, n)
            here.uv, here.along_u = state.points.each[packet].coordinates, tangent
            here.handedness = where(dot(cross(n, tangent), bitangent) < 0.0, -1.0, 1.0)
        lanes ^= group


@compiled
def _tilt_alike(
    state: TraceState, material: PackedMaterial, primitive: Primitive, patch: Patch, lanes: Mask
) -> None:
    if material.maps.normal_map != NO_PATTERN:
        survey(state, material.maps.normal_map, primitive, patch, lanes, NEARBY)
        for packet in packets(lanes):
            _follow_map(state, material.normal_scale, patch, packet)
    if material.maps.bump_map != NO_PATTERN:
        survey(state, material.maps.bump_map, primitive, patch, lanes, NEARBY)
        _follow_bumps(state, material, patch, lanes)


@compiled
def survey(
    state: TraceState, pattern: int, primitive: Primitive, patch: Patch, lanes: Mask, reach: float
) -> None:
    """Find how a pattern's coordinates change over the surface. The spots are left read."""
    points, hits, textures = state.points, state.shading.hits, state.world.textures
    for lane in set_bits(lanes if len(points.frame.uvs) else 0):
        at = patch.corners[lane]
        at.a, at.b, at.c = corners(points.frame.tree.triangles[state.rays.rays[lane].part])
    for second in range(2):
        slopes = patch.second if second else patch.first
        for packet in packets(lanes):
            hit, slope = hits.each[packet], slopes[packet]
            across = perpendicular(hit.face_normal)
            slope.along = cross(hit.face_normal, across) if second else across
            slope.step = step = slope.along * (hit.epsilon * reach)
            if primitive.transformed:
                slope.step = map_vector(primitive.world_to_object, step)
        _read_beside(state, pattern, patch, slopes, 1.0, lanes)
        for packet in packets(lanes):
            slopes[packet].change = points.each[packet].coordinates
    textures.evaluate(textures, pattern, points, lanes)
    for packet in packets(lanes):
        for slope in (patch.first[packet], patch.second[packet]):
            change = slope.change - points.each[packet].coordinates
            seam = floor(change + 0.5)  # one adds a whole number
            slope.change = change if reach == FAR else change - seam


@compiled
def _read_beside(
    state: TraceState, pattern: int, patch: Patch, slopes: Bundled[Slope], steps: float, lanes: Mask
) -> None:
    points, textures = state.points, state.world.textures
    for packet in packets(lanes):
        point, step, t = points.each[packet], slopes[packet].step * steps, patch.corners[packet]
        point.p += step
        if len(points.frame.uvs):
            n, barycentrics = face_normal(t.a, t.b, t.c), point.barycentrics
            turned = cross(step, n)
            areas = Vec3(dot(turned, t.c - t.b), dot(turned, t.a - t.c), dot(turned, t.b - t.a))
            point.barycentrics = barycentrics + areas * (total(barycentrics) / dot(n, n))
    textures.evaluate(textures, pattern, points, lanes)
    place(state, state.rays, state.shading.hits, lanes)


@compiled
def tangents(patch: Patch, packet: Packet, n: Vec3) -> tuple[Vec3, Vec3]:
    """Unit vectors across `n`: one along u, and the other to the side on which v grows."""
    a, b = patch.first[packet], patch.second[packet]
    turn = a.change.x * b.change.y - b.change.x * a.change.y
    size = length(a.change) + length(b.change)
    # Where u or v stands still, as on a cylinder's cap, only rounding would choose a direction.
    turn = where(abs(turn) > size * (1e-6 * size + 1e-14), turn, 0.0)
    along_u = (a.along * b.change.y - b.along * a.change.y) * turn
    tangent = unit(along_u - n * dot(n, along_u))
    tangent = where(dot(tangent, tangent) > 0.0, tangent, perpendicular(n))
    return tangent, cross(n, tangent) * where(turn < 0.0, -1.0, 1.0)


@compiled
def _follow_map(state: TraceState, scale: Vec3, patch: Patch, packet: Packet) -> None:
    hit, stored = state.shading.hits.each[packet], state.points.each[packet].color * 2.0 - 1.0
    tangent, bitangent = tangents(patch, packet, hit.normal)
    aside = tangent * (stored.x * scale.x) + bitangent * (stored.y * scale.y)
    _lean(state, packet, max(stored.z, 1e-6), aside)


@compiled
def _follow_bumps(state: TraceState, material: PackedMaterial, patch: Patch, lanes: Mask) -> None:
    """Heights are compared one texel apart, which hides the texels' edges."""
    pattern = material.maps.bump_map
    detail = state.world.textures.patterns[pattern].detail
    for packet in packets(lanes):
        a, b = patch.first[packet], patch.second[packet]
        texels = max(max(length(a.change * detail), length(b.change * detail)), 1e-9)
        a.step, b.step, a.rise, b.rise = a.step / texels, b.step / texels, 0.0, 0.0
    for i in range(4):
        slopes, sign = patch.second if i >> 1 else patch.first, -1.0 if i & 1 else 1.0
        _read_beside(state, pattern, patch, slopes, sign / 2.0, lanes)
        for packet in packets(lanes):
            slopes[packet].rise += sign * total(state.points.each[packet].color) / 3.0
    for packet in packets(lanes):
        a, b, n = patch.first[packet], patch.second[packet], state.shading.hits.each[packet].normal
        uphill = a.along * (a.rise / length(a.step)) + b.along * (b.rise / length(b.step))
        _lean(state, packet, 1.0, (n * dot(n, uphill) - uphill) * material.bump_height)


@compiled
def _lean(state: TraceState, packet: Packet, upright: float, aside: Vec3) -> None:
    """From behind, the whole of the front's normal is reversed."""
    hits = state.shading.hits
    hit = hits.each[packet]
    hit.normal = unit(hit.normal * upright + where(packet & hits.backface, -aside, aside))
