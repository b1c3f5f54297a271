"""The record of a ray's hit on a surface, which each shape fills in."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, largest, unit, where
from raytracer.geometry.affine import normal_to_world
from raytracer.geometry.rays import Bundle, Bundled, Primitive
from raytracer.jit.lanes import Mask, Packet, mask_of
from raytracer.jit.structs import Int32, Struct

# New rays start this fraction of the coordinates' size off the surface. That is far above the hit's
# rounding error and far below anything visible, whatever the scene's scale.
EPSILON = 2.0**-34


class Hit(Struct):
    """One hit, in world space. Its normals are of unit length, and on the ray's side."""

    point: Vec3
    face_normal: Vec3  # the geometric normal
    normal: Vec3  # for shading
    v: Vec3  # back along the ray
    shadow_origin: Vec3
    color: Vec3
    epsilon: float  # how far off the surface new rays start
    material: Int32
    opacity: float


class Corners(Struct):
    """A value at each corner of a triangle."""

    a: Vec3
    b: Vec3
    c: Vec3


class Hits(Struct):
    each: Bundled[Hit]
    backface: Mask  # the hits on the back of a surface
    has_color: Mask  # the hits that have a `color` of their own, which multiplies the material's
    has_opacity: Mask  # the hits that have an `opacity` of their own, likewise
    gouraud: Mask  # the hits that are lit at their triangle's corners, which follow
    points: Bundled[Corners]
    normals: Bundled[Corners]


@compiled
def world_normal(primitive: Primitive, normal: Vec3) -> Vec3:
    if primitive.transformed:
        normal = normal_to_world(primitive.world_to_object, normal)
    return unit(normal)


@compiled
def offset_origin(hit: Hit, direction: Vec3) -> Vec3:
    """Return where new rays start: off the surface, and back along the incoming ray.

    Stepping back also clears a wall that meets the surface at the hit.
    """
    return hit.point + (hit.face_normal - direction) * hit.epsilon


@compiled
def keep_above(face_normal: Vec3, direction: Vec3) -> Vec3:
    """Mirror a direction that points into the surface, as a shading normal can make it do."""
    return direction - face_normal * (2.0 * min(dot(direction, face_normal), 0.0))


@compiled
def set_hit(primitive: Primitive, bundle: Bundle, hits: Hits, packet: Packet, front: Vec3) -> None:
    """Fill in hits on a surface whose normal in object space, of any length, is `front`."""
    ray, hit, normal = bundle.rays[packet], hits.each[packet], world_normal(primitive, front)
    backface = dot(normal, ray.direction) > 0.0
    hits.backface |= mask_of(packet & backface)
    hit.point = ray.origin + ray.direction * ray.t_max
    hit.face_normal = hit.normal = where(backface, -normal, normal)
    hit.epsilon = EPSILON * (largest(abs(ray.origin)) + ray.t_max + primitive.magnitude)
    hit.shadow_origin = offset_origin(hit, ray.direction)
    hit.material = primitive.material
