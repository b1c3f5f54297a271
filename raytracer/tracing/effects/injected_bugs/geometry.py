"""Bugs in eye rays, in intersections, and in the normals that shapes give."""

import math
from collections.abc import Callable

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, dot, length, unit, where
from raytracer.geometry.affine import Affine, map_point, map_vector
from raytracer.geometry.bvh.frustum import precompute_rays
from raytracer.geometry.intersect import Geometry
from raytracer.geometry.mesh import Mesh
from raytracer.geometry.rays import Bundle, Bundled, Primitive, Ray, set_ray
from raytracer.geometry.shape import MISS, analytic, in_object_space
from raytracer.geometry.shapes import sphere
from raytracer.geometry.shapes.sphere import Sphere
from raytracer.geometry.triangle import Triangle, corners, face_normal
from raytracer.jit.kernel import Kernel, kernel
from raytracer.jit.lanes import Mask, mask_of, packets, set_bits
from raytracer.jit.structs import Byte, Int32, OptionalKernel, Struct, Table, at_address, local
from raytracer.tracing.camera import pinhole_ray
from raytracer.tracing.state import TraceState
from raytracer.tracing.tiles import CameraSamples

OTHER, MESH, TRIANGLE = range(3)  # the kinds of primitive
FIRST, LAST, NEAREST_IN_OBJECT_SPACE = range(3)  # the rules for choosing a hit
MOST_CROSSINGS = 32  # a hit is chosen among the nearest so many


class GeometryBugs(Struct):
    kinds: Table[Byte]
    intersect: Callable[..., None]  # the right kernel, which `choose_wrong_hit` stands in for
    rule: int
    by_triangle: bool  # each triangle of a mesh counts as an object
    other_rays: Callable[..., None]  # the kernel that `leave_shadow_directions` stands in for
    to_world: Table[Affine]  # for each primitive
    bump: OptionalKernel  # the scene's own, which `replace_normals` stands in for
    # For each primitive. The wrong normal is from_normal(to_object(N)) + from_point(P).
    changed: Table[Byte]  # whether it has a wrong normal
    to_object: Table[Affine]
    from_normal: Table[Affine]
    from_point: Table[Affine]
    times_area: bool  # a triangle's normal is as long as its edges' cross product
    keeps_length: bool
    outward: bool  # a normal is not turned round on the back of a surface


class Choice(Struct):
    """The hit that a ray has chosen so far, and the t_min that it started with."""

    rank: float
    t: float
    t_min: float
    barycentrics: Vec3
    primitive: Int32
    part: Int32


class Choices(Struct):
    each: Bundled[Choice]


class Heading(Struct):
    direction: Vec3


class Headings(Struct):
    each: Bundled[Heading]


@kernel
def generate_unnormalized_rays(state: TraceState, samples: CameraSamples, lanes: Mask) -> None:
    """Start eye rays whose directions end on the view plane, at distance 1."""
    for packet in packets(lanes):
        path = state.paths[packet.full]
        camera_sample = samples.each[packet]
        x, y = path.x + camera_sample.x, path.y + camera_sample.y
        origin, heading = pinhole_ray(state.world.camera, x, y)
        origin += heading * state.world.camera.clip
        set_ray(state.rays.rays[packet.full], origin, heading, math.inf)
        path.light, path.throughput, path.bounces = BLACK, WHITE, 0


@kernel
def choose_wrong_hit(geometry: Geometry, bundle: Bundle, rays: Mask) -> None:
    """Visit each ray's crossings from near to far, and keep the first of the lowest rank."""
    bugs = at_address(GeometryBugs, geometry.bugs)
    bugs.intersect(geometry, bundle, rays)
    if bundle.is_shadow or bundle.probes:
        return
    chosen, found = local(Choices).each, bundle.found
    for lane in set_bits(found):
        chosen[lane].rank, chosen[lane].t_min = math.inf, bundle.rays[lane].t_min
    for _ in range(MOST_CROSSINGS):
        for lane in set_bits(bundle.found):
            ray, choice = bundle.rays[lane], chosen[lane]
            rank = _rank(bugs, geometry.primitives[ray.primitive], ray)
            if rank < choice.rank:
                choice.rank, choice.t, choice.barycentrics = rank, ray.t_max, ray.barycentrics
                choice.primitive, choice.part = ray.primitive, ray.part
            ray.t_min = ray.t_max
            ray.t_max = ray.t_max32 = math.inf
        if bundle.found:
            bugs.intersect(geometry, bundle, bundle.found)
    for lane in set_bits(found):
        ray, choice = bundle.rays[lane], chosen[lane]
        ray.t_min, ray.t_max, ray.barycentrics = choice.t_min, choice.t, choice.barycentrics
        ray.primitive, ray.part = choice.primitive, choice.part
    bundle.found = found


@compiled
def _rank(bugs: GeometryBugs, primitive: Primitive, ray: Ray) -> float:
    if bugs.rule == NEAREST_IN_OBJECT_SPACE:
        return ray.t_max * length(in_object_space(primitive, ray)[1])
    face = ray.part if bugs.by_triangle and bugs.kinds[primitive.index] == MESH else 0
    place = primitive.index * 2.0**31 + face
    return place if bugs.rule == FIRST else -place


@kernel
def leave_shadow_directions(geometry: Geometry, bundle: Bundle, rays: Mask) -> None:
    """Take only the origin of a shadow ray that has no end into each object's space.

    The direction D in an object's space is M·D in the world, so each object gets its own ray.
    """
    bugs, given, endless = at_address(GeometryBugs, geometry.bugs), local(Headings).each, 0
    for packet in packets(rays):
        given[packet].direction = bundle.rays[packet].direction
        endless |= mask_of(packet & (bundle.rays[packet].t_max == math.inf))
    if not bundle.is_shadow or endless != rays:
        bugs.other_rays(geometry, bundle, rays)
        return
    bundle.found = bundle.blocked = 0
    for row in range(len(geometry.primitives)):
        primitive, unblocked = geometry.primitives[row], rays & ~bundle.blocked
        if primitive.casts_shadow and unblocked:
            for packet in packets(unblocked):
                turned = map_vector(bugs.to_world[row], given[packet].direction)
                bundle.rays[packet].direction = turned
            precompute_rays(bundle, unblocked)
            primitive.intersect(primitive, primitive.shape, bundle, unblocked)
    for packet in packets(rays):
        bundle.rays[packet].direction = given[packet].direction


@kernel
def replace_normals(state: TraceState) -> None:
    geometry, hits = state.world.geometry, state.shading.hits
    bugs = at_address(GeometryBugs, geometry.bugs)
    bugs.bump(state)
    for lane in set_bits(state.rays.found):
        hit, ray = hits.each[lane], state.rays.rays[lane]
        row, side = ray.primitive, -1.0 if hits.backface >> lane & 1 else 1.0
        if state.batch.depth:  # a normal that is not of unit length has stretched this ray
            set_ray(ray, ray.origin, unit(ray.direction), ray.t_max * length(ray.direction))
        if not bugs.changed[row]:
            continue
        own = unit(map_vector(bugs.to_object[row], hit.normal * side))
        if bugs.times_area:
            own *= _twice_area(bugs.kinds[row], geometry.primitives[row], ray.part)
        n = map_point(bugs.from_normal[row], own) + map_point(bugs.from_point[row], hit.point)
        hit.normal = (n if bugs.keeps_length else unit(n)) * (1.0 if bugs.outward else side)


@compiled
def _twice_area(kind: int, primitive: Primitive, part: int) -> float:
    """Return twice the area of a triangle, in its own space."""
    if kind == MESH:
        a, b, c = corners(at_address(Mesh, primitive.shape).tree.triangles[part])
    else:
        a, b, c = corners(at_address(Triangle, primitive.shape))
    return length(face_normal(a, b, c))


@compiled
def _near_root(ball: Sphere, origin: Vec3, direction: Vec3, after: float) -> tuple[float, int]:
    near = sphere.intersect(ball, origin, direction, -math.inf)[0]
    return where(near > after, near, MISS), 0


@compiled
def _far_root(ball: Sphere, origin: Vec3, direction: Vec3, after: float) -> tuple[float, int]:
    near = sphere.intersect(ball, origin, direction, -math.inf)[0]
    return sphere.intersect(ball, origin, direction, max(near, after))


@compiled
def _root_without_a(ball: Sphere, origin: Vec3, direction: Vec3, after: float) -> tuple[float, int]:
    """Solve t² + 2bt + c = 0, which holds only for a direction of length 1."""
    away = origin - ball.center
    b, c = dot(away, direction), dot(away, away) - ball.radius * ball.radius
    half_chord = math.sqrt(max(b * b - c, 0.0))
    t = where(-b - half_chord > after, -b - half_chord, -b + half_chord)
    return where((b * b > c) & (t > after), t, MISS), 0


def _sphere_kernel(root: Callable[[Sphere, Vec3, Vec3, float], tuple[float, int]]) -> Kernel:
    intersect = analytic(Sphere, sphere.pack, root, sphere.normal).intersect
    return Kernel(intersect.function, f"{__name__}.{root.__name__}")


NEAR_ROOT, FAR_ROOT, ROOT_WITHOUT_A = map(_sphere_kernel, (_near_root, _far_root, _root_without_a))
