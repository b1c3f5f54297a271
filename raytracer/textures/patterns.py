"""The colour of a pattern at points on one primitive. Compiled only for scenes that have one."""

from collections.abc import Callable
from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, largest, length, mix, total, where
from raytracer.geometry.affine import Affine, map_point, map_vector
from raytracer.geometry.hit import Corners
from raytracer.geometry.mesh import Attribute, MeshBvh
from raytracer.geometry.mesh_hits import fetch_corners, interpolate
from raytracer.geometry.rays import Bundle, Bundled, lanes_with
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, floor, maximum, minimum, packets
from raytracer.jit.structs import Fixed, Int32, Ref, Struct, Table, all_lanes, fail, local
from raytracer.textures.image import ImageTexture, fraction, sample
from raytracer.textures.uv_mappings import CUBE, SIDES, UV, cube_side, wrap

KINDS = ("checker", "stripe", "ring", "gradient", "radial-gradient", "noise", "blend")
CHECKER, STRIPE, RING, GRADIENT, RADIAL, NOISE, BLEND = range(len(KINDS))
KINDS += ("corners", "image", "cube")  # type: ignore[assignment]
CORNERS, IMAGE, SIX_SIDES = range(BLEND + 1, len(KINDS))
BACKGROUND, UPPER_LEFT, UPPER_RIGHT, LOWER_LEFT, LOWER_RIGHT = range(5)
CORNER_SIZE = 0.2
NO_PATTERN = -1
SOLID, NATURAL = -1, -2  # in place of a mapping: none at all, or the one that suits the shape


class Pattern(Struct):
    to_pattern: Affine
    to_tile: Affine  # of (u, v): repeat, rotate and offset
    colors: Annotated[Table[Vec3], Fixed(5)]
    parts: int  # the first of the patterns that stand for its colours or sides, or NO_PATTERN
    kind: int
    mapping: int
    uv_set: int
    plain_uvs: bool  # its u and v run the way that a mesh's first UVs do
    fit: bool
    tiled: bool
    perturb: float
    perturb_size: float
    octaves: int
    blend_fraction: float
    detail: Vec3  # how many of its finest features lie in a unit of each coordinate
    image: ImageTexture


class VertexTangents(Struct):
    """The tangents that a mesh's file gives, in the object's space."""

    tangents: Attribute
    bitangents: Attribute
    to_world: Affine


class UvFrame(Struct):
    """What a mapping needs to know of a primitive."""

    origin: Vec3  # points are measured from here, so that a small step is not lost in rounding
    from_object: Affine  # from such a point to the primitive's own axes
    mapping: int
    spans_unit_box: bool
    uvs: Table[Attribute]
    tree: Ref[MeshBvh]  # set only if there are UVs
    vertex_tangents: Table[VertexTangents]  # one entry, or none


class TexturePoint(Struct):
    p: Vec3  # in the object's space, or in the coordinates of the pattern around this one
    barycentrics: Vec3  # on a triangle
    side: Int32  # of a cube map
    coordinates: Vec3  # output: the pattern's coordinates, before `tiled` and `to_tile`
    color: Vec3  # output: the colour there


class TexturePoints(Struct):
    each: Bundled[TexturePoint]
    bundle: Ref[Bundle]  # the rays that hit the points
    frame: Ref[UvFrame]
    origin: Vec3  # is added to each `p`
    mapping: int  # the one by which `p` is already (u, v, 0), or SOLID


class CornerValues(Struct):
    each: Bundled[Corners]


class TextureTable(Struct):
    evaluate: Callable[..., None]  # the kernel below, so that it can call itself
    noise: Callable[..., None]
    patterns: Table[Pattern]
    frames: Table[UvFrame]


@kernel
def evaluate(textures: TextureTable, index: int, points: TexturePoints, lanes: Mask) -> None:
    """Fill in the `color` and `coordinates` of pattern number `index` at each point."""
    pattern, inner = textures.patterns[index], local(TexturePoints)
    inner.bundle, inner.frame, inner.origin = points.bundle, points.frame, Vec3(0.0, 0.0, 0.0)
    _set_coordinates(pattern, points, inner, lanes)
    if pattern.perturb > 0.0:
        _perturb(textures, pattern, inner, lanes)
    if pattern.kind == NOISE:
        for packet in packets(lanes):
            points.each[packet].color = inner.each[packet].p
        textures.noise(points, lanes, pattern.octaves)
    if pattern.parts != NO_PATTERN:
        _evaluate_nested(textures, pattern, points, inner, lanes)
        return
    for packet in packets(lanes):
        point = points.each[packet]
        point.color = _color_at(pattern, inner.each[packet].p, inner.mapping, point.color.x)


@compiled
def mapping_of(pattern: Pattern, points: TexturePoints) -> int:
    """Return the mapping that a pattern has at these points, wherever a mesh's UVs do not apply."""
    if points.mapping != SOLID:
        return points.mapping
    return points.frame.mapping if pattern.mapping in (NATURAL, UV) else pattern.mapping


@compiled
def fetch_uvs(pattern: Pattern, points: TexturePoints, lanes: Mask, into: Bundled[Corners]) -> Mask:
    """Return the lanes where a pattern follows a mesh's UVs, and copy their triangles' UVs."""
    uvs = points.frame.uvs
    if points.mapping == SOLID and pattern.mapping in (NATURAL, UV) and pattern.uv_set < len(uvs):
        return fetch_corners(uvs[pattern.uv_set], points.bundle, lanes, into)
    return 0


@compiled
def to_pattern_space(pattern: Pattern, points: TexturePoints, p: Vec3, fitted: bool) -> Vec3:
    """Return a point in the space where the pattern, or its mapping, is defined."""
    if fitted:
        p = map_point(points.frame.from_object, p + (points.origin - points.frame.origin))
    else:
        p = p + points.origin
    return map_point(pattern.to_pattern, p)


@compiled
def pattern_length(pattern: Pattern, frame: UvFrame, step: Vec3, fitted: bool) -> float:
    """Return the length that a step in the object's space has in the pattern's space."""
    if fitted:
        step = map_vector(frame.from_object, step)
    return length(map_vector(pattern.to_pattern, step))


@compiled
def _set_coordinates(
    pattern: Pattern, points: TexturePoints, inner: TexturePoints, lanes: Mask
) -> None:
    """Write the pattern's own coordinates to `inner`, and to each point's `coordinates`."""
    mapping, corners = mapping_of(pattern, points), local(CornerValues).each
    mapped = fetch_uvs(pattern, points, lanes, corners)
    for packet in packets(mapped):
        inner.each[packet].p = interpolate(corners[packet], points.each[packet].barycentrics)
    for packet in packets(lanes & ~mapped):
        _apply_mapping(
            pattern, mapping if points.mapping == SOLID else SOLID, points, inner, packet
        )
    for packet in packets(lanes):
        point, p = inner.each[packet], inner.each[packet].p
        points.each[packet].coordinates = p
        if mapping != SOLID:
            p = map_point(pattern.to_tile, fraction(p) if pattern.tiled else p)
        point.p, point.barycentrics = p, points.each[packet].barycentrics
    inner.mapping = mapping


@compiled
def _apply_mapping(
    pattern: Pattern, mapping: int, points: TexturePoints, inner: TexturePoints, packet: Packet
) -> None:
    point, fitted = inner.each[packet], pattern.fit and mapping != SOLID
    p = to_pattern_space(pattern, points, points.each[packet].p, fitted)
    if mapping == CUBE:
        point.side, p = cube_side(p / largest(abs(p)) if pattern.fit else p)
    elif mapping != SOLID:
        p = wrap(mapping, p, pattern.fit and points.frame.spans_unit_box)
    point.p = p


@compiled
def _perturb(textures: TextureTable, pattern: Pattern, points: TexturePoints, lanes: Mask) -> None:
    """Displace each point by noise. Its `color` is overwritten."""
    amplitude = Vec3(1.0, 1.0, 1.0 if points.mapping == SOLID else 0.0) * pattern.perturb
    for packet in packets(lanes):
        points.each[packet].color = points.each[packet].p / pattern.perturb_size
    textures.noise(points, lanes, pattern.octaves)
    for packet in packets(lanes):
        points.each[packet].p += points.each[packet].color * amplitude


@compiled
def _evaluate_nested(
    textures: TextureTable,
    pattern: Pattern,
    points: TexturePoints,
    inner: TexturePoints,
    lanes: Mask,
) -> None:
    """Set each point's colour from the patterns that are nested in this one."""
    if pattern.kind == SIX_SIDES:
        for side in range(len(SIDES)):
            on_side = lanes_with(all_lanes(inner.each).side, side, lanes)
            textures.evaluate(textures, pattern.parts + side, inner, on_side)
        for packet in packets(lanes):
            points.each[packet].color = inner.each[packet].color
        return
    textures.evaluate(textures, pattern.parts, inner, lanes)
    first = local(CornerValues).each
    for packet in packets(lanes):
        first[packet].a = inner.each[packet].color
    textures.evaluate(textures, pattern.parts + 1, inner, lanes)
    for packet in packets(lanes):
        point, second = points.each[packet], inner.each[packet]
        weight = _mix_weight(pattern, second.p, inner.mapping, point.color.x)
        point.color = mix(first[packet].a, second.color, weight)


@compiled
def _color_at(pattern: Pattern, p: Vec3, mapping: int, noise: float) -> Vec3:
    if pattern.kind == IMAGE:
        return sample(pattern.image, p, mapping == CUBE)
    if pattern.kind == CORNERS:
        return _corners_color(pattern.colors, fraction(p))
    return mix(pattern.colors[0], pattern.colors[1], _mix_weight(pattern, p, mapping, noise))


@compiled
def _mix_weight(pattern: Pattern, p: Vec3, mapping: int, noise: float) -> float:
    """Return the weight of the second of two colours, from 0 to 1."""
    kind, x = pattern.kind, p.x
    if kind in (NOISE, BLEND):
        return where(kind == BLEND, pattern.blend_fraction, minimum(maximum(0.5 + noise, 0.0), 1.0))
    if kind in (RING, RADIAL):
        x = length(Vec3(p.x, 0.0, p.z) if mapping == SOLID else p)
    if kind in (GRADIENT, RADIAL):
        return maximum(x - floor(x), 0.0)
    if kind not in (CHECKER, STRIPE, RING):
        fail()  # a new kind in KINDS needs its formula here
    cell = total(floor(p)) if kind == CHECKER else floor(x)
    return where(floor(cell / 2.0) * 2.0 == cell, 0.0, 1.0)


@compiled
def _corners_color(colors: Table[Vec3], uv: Vec3) -> Vec3:
    """Return the colour of the test pattern that marks the four corners of a UV square."""
    left, low = uv.x < CORNER_SIZE, uv.y < CORNER_SIZE
    in_corner = (left | (uv.x > 1.0 - CORNER_SIZE)) & (low | (uv.y > 1.0 - CORNER_SIZE))
    upper = where(left, colors[UPPER_LEFT], colors[UPPER_RIGHT])
    lower = where(left, colors[LOWER_LEFT], colors[LOWER_RIGHT])
    return where(in_corner, where(low, lower, upper), colors[BACKGROUND])
