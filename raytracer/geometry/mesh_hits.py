"""Fills in hits on a mesh: each lane fetches its own triangle, and packets do the arithmetic."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, total, where
from raytracer.geometry.affine import map_point
from raytracer.geometry.hit import Corners, Hits, set_hit, world_normal
from raytracer.geometry.mesh import Attribute, Mesh
from raytracer.geometry.rays import Bundle, Bundled, Primitive, material_of
from raytracer.geometry.triangle import corners, face_normal
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, mask_of, packets, set_bits


@kernel
def fill_hit(primitive: Primitive, mesh: Mesh, bundle: Bundle, hits: Hits, rays: Mask) -> None:
    for lane in set_bits(rays):
        points = hits.points[lane]
        points.a, points.b, points.c = corners(mesh.tree.triangles[bundle.rays[lane].part])
    for packet in packets(rays):
        points = hits.points[packet]
        set_hit(primitive, bundle, hits, packet, face_normal(points.a, points.b, points.c))
    if len(primitive.part_materials):
        for lane in set_bits(rays):
            hits.each[lane].material = material_of(primitive, bundle.rays[lane].part)

    values = hits.normals  # holds the opacities, then the colours, and last the normals
    for packet in packets(fetch_corners(mesh.opacities, bundle, rays, values)):
        hits.each[packet].opacity = interpolate(values[packet], bundle.rays[packet].barycentrics).x
        hits.has_opacity |= mask_of(packet)
    for packet in packets(fetch_corners(mesh.colors, bundle, rays, values)):
        hits.each[packet].color = interpolate(values[packet], bundle.rays[packet].barycentrics)
        hits.has_color |= mask_of(packet)
    for packet in packets(fetch_corners(mesh.normals, bundle, rays, values)):
        _apply_vertex_normals(primitive, mesh, hits, packet, bundle.rays[packet].barycentrics)


@compiled
def fetch_corners(attribute: Attribute, bundle: Bundle, rays: Mask, into: Bundled[Corners]) -> Mask:
    """Copy each hit triangle's three values to `into`. Return the rays that have values."""
    if len(attribute.faces) == 0:
        return 0
    values = attribute.values
    for lane in set_bits(rays):
        indices, corner = attribute.faces[bundle.rays[lane].part].corners, into[lane]
        if indices[0] < 0:
            rays ^= 1 << lane
        else:
            corner.a, corner.b, corner.c = (
                values[indices[0]],
                values[indices[1]],
                values[indices[2]],
            )
    return rays


@compiled
def interpolate(values: Corners, w: Vec3) -> Vec3:
    """Interpolate by barycentric coordinates `w`, which need not sum to 1."""
    return (values.a * w.x + values.b * w.y + values.c * w.z) / total(w)


@compiled
def _apply_vertex_normals(
    primitive: Primitive, mesh: Mesh, hits: Hits, packet: Packet, barycentrics: Vec3
) -> None:
    """Interpolate the shading normal, and prepare for Gouraud shading and smooth shadows."""
    normal = world_normal(primitive, interpolate(hits.normals[packet], barycentrics))
    cosine = dot(normal, hits.each[packet].face_normal)
    packet = packet & (abs(cosine) > 0.0)  # not zero, and not lying in the face
    hit, side = hits.each[packet], where(cosine > 0.0, 1.0, -1.0)
    hit.normal = normal * side
    if not (mesh.gouraud or mesh.smooth_shadows):
        return
    p, n = hits.points[packet], hits.normals[packet]
    if primitive.transformed:
        to_world = mesh.object_to_world
        p.a, p.b, p.c = map_point(to_world, p.a), map_point(to_world, p.b), map_point(to_world, p.c)
        n.a = world_normal(primitive, n.a)
        n.b = world_normal(primitive, n.b)
        n.c = world_normal(primitive, n.c)
    n.a, n.b, n.c = n.a * side, n.b * side, n.c * side
    if mesh.gouraud:
        hits.gouraud |= mask_of(packet)
    if mesh.smooth_shadows:
        w, point = barycentrics / total(barycentrics), hit.point
        hit.shadow_origin += (
            _terminator_offset(p.a - point, n.a, w.x)
            + _terminator_offset(p.b - point, n.b, w.y)
            + _terminator_offset(p.c - point, n.c, w.z)
        )


@compiled
def _terminator_offset(to_corner: Vec3, normal: Vec3, weight: float) -> Vec3:
    """Return one corner's offset from a flat triangle to its curved surface (Hanika 2021).

    Shadow rays from the triangle itself are blocked by its neighbours, which makes the edge of the
    lit side jagged. Each corner lifts the point onto its own tangent plane.
    """
    return normal * (max(dot(to_corner, normal), 0.0) * weight)
