"""Whitted's ray tracer, one ray at a time, in plain Python. It is slow, and meant to be read.

    I = emission + ka·(Ia + Σ C·light.ambient)
      + Σ visibility · radial · angular · C · (light.diffuse·D + light.specular·S)
      + kr·I(reflected ray) + kt·I(refracted ray)

Run it with `raytrace render scene.yaml --engine reference`; `print` and `breakpoint()` work
anywhere here. `packing/plain_types.py` lists what a scene holds, and docs/how-it-works.md is the
guide.
"""

import math
from collections.abc import Iterable, Iterator

from raytracer.core.vector import BLACK, WHITE, Vec3, cross, dot, length, reflect, total, unit
from raytracer.geometry.affine import map_point, map_vector, normal_to_world
from raytracer.geometry.csg import OBLIQUE
from raytracer.geometry.hit import EPSILON, keep_above
from raytracer.geometry.rays import BACKFACE_BIAS
from raytracer.lighting.attenuation import angular, radial
from raytracer.lighting.lights import DIRECTIONAL, SPOT, PackedLight
from raytracer.lighting.optics import cos_transmitted, fresnel, refract
from raytracer.packing.plain_types import Camera, Hit, Plane, Ray, Scene, Shape, Sphere, Triangle
from raytracer.tracing.effects.touching_faces import PARALLEL
from raytracer.tracing.shadows import SHADOW_EPSILON

AIR = 1.0  # its index of refraction
NUDGE = Vec3(0.57, 0.75, 0.43)  # any direction that no edge of a mesh is likely to have
Media = tuple[Shape, ...]


def trace(scene: Scene, ray: Ray, depth: int = 0, weight: Vec3 = WHITE) -> Vec3:
    """Return I, the light that comes back along a ray. `weight` is its share of the pixel."""
    if depth == 0:
        ray = ray._replace(media=eye_media(scene, ray))
    hit = nearest_hit(scene, ray)
    scene.count(ray, hit)  # for --stats
    if hit is None:
        return scene.background
    if any(hit.shape.material.transparency):
        hit = find_touching_faces(scene, hit)
    color = shade(scene, hit, -ray.direction)
    if depth < scene.max_depth:
        for k, bounced in reflect_and_refract(ray, hit):
            if max(k) > 0 and max(weight * k) >= scene.min_weight:
                color += k * trace(scene, bounced, depth + 1, weight * k)
    return color


def nearest_hit(scene: Scene, ray: Ray) -> Hit | None:
    """Test the ray against every shape, and return the hit with the least t."""
    hits = all_hits(scene.shapes, ray)
    # Of two faces in one place, the one that is turned to the ray wins.
    return min(hits, key=lambda hit: hit.t * (1 + BACKFACE_BIAS * hit.backface), default=None)


def all_hits(shapes: list[Shape], ray: Ray) -> list[Hit]:
    return [hit for shape in shapes for hit in intersect(shape, ray)]


def shade(scene: Scene, hit: Hit, v: Vec3) -> Vec3:
    """Return the light that leaves a hit towards V, without reflection and refraction."""
    material, model = hit.shape.material, hit.shape.material.model
    color = material.emission + (material.color if model.self_lit else material.ka * scene.ambient)
    for light in scene.lights if model.uses_lights else ():
        l, distance, attenuation = sample_light(light, hit.point)
        if attenuation == 0:
            continue
        visible = visibility(scene, hit, light, l, distance) if dot(hit.normal, l) > 0 else BLACK
        if max(visible) > 0 or model.wraps:  # a model that wraps also lights the dark side
            d, s = material.evaluate(hit, l, v, distance)
            color += (WHITE if model.wraps else visible) * attenuation * light.diffuse * d
            color += visible * attenuation * light.specular * s
    return color


def sample_light(light: PackedLight, point: Vec3) -> tuple[Vec3, float, float]:
    """Return L, the distance to the light, and the attenuation: radial · angular."""
    if light.kind == DIRECTIONAL:
        return -light.direction, math.inf, 1.0
    l, distance = unit(light.position - point), length(light.position - point)
    attenuation = radial(light.falloff, distance)
    if light.kind == SPOT:
        attenuation *= angular(dot(-l, light.direction), light.cos_cutoff, light.exponent)
    return l, distance, attenuation


def visibility(scene: Scene, hit: Hit, light: PackedLight, l: Vec3, distance: float) -> Vec3:
    """Trace a shadow ray: multiply the transparencies of the surfaces on the way to the light."""
    if not (scene.shadows and light.casts_shadow):
        return WHITE
    ray = Ray("shadow", hit.point + hit.offset + hit.bulge, l)
    scene.count(ray)
    t_light = distance * (1 - SHADOW_EPSILON) - dot(ray.origin - hit.point, l)
    visible = WHITE
    for shape in scene.shapes:
        for blocker in intersect(shape, ray) if shape.casts_shadow else ():
            if blocker.t <= t_light:
                visible *= shape.material.transparency if scene.transparent_shadows else BLACK
        if max(visible) <= 0:
            return BLACK
    return visible


def reflect_and_refract(ray: Ray, hit: Hit) -> Iterator[tuple[Vec3, Ray]]:
    """Yield kt and the refracted ray, if there is one, and then kr and the reflected ray."""
    material, d = hit.shape.material, ray.direction
    kr, kt = material.reflectivity, material.transparency
    # At the outline of a smooth mesh, the shading normal can face away from the ray.
    n = hit.normal if dot(hit.normal, d) < 0 else hit.face_normal
    if any(kt) or material.fresnel:
        n1, n2, media = cross_surface(ray.media, hit.touching or (hit,))
        eta, cos_i = n1 / n2, min(-dot(n, d), 1.0)
        cos_t = cos_transmitted(cos_i, eta)  # Snell's law
        if material.fresnel:
            f = fresnel(eta, cos_i, cos_t)
            kr, kt = kr * f, kt * (1 - f)
        if cos_t < 0:  # total internal reflection
            kr += kt
        else:
            bent = keep_above(-hit.face_normal, refract(d, n, eta, cos_i, cos_t))
            yield kt, Ray("refraction", hit.point - hit.face_normal * hit.epsilon, bent, media)
    mirrored = keep_above(hit.face_normal, reflect(-d, n))
    yield kr, Ray("reflection", hit.point + hit.offset, mirrored, ray.media)


def cross_surface(media: Media, faces: tuple[Hit, ...]) -> tuple[float, float, Media]:
    """Return n1, n2 and the media beyond, for a ray that crosses these faces all at once."""
    beyond = media
    for face in faces:
        beyond = leave(beyond, face.shape) if face.backface else beyond
    entered = [face.shape for face in faces if not face.backface]
    if not entered and len(beyond) == len(media):  # an open surface, which the ray did not enter
        return faces[0].shape.material.ior, innermost_ior(media), media
    beyond += smallest_last(entered)
    return innermost_ior(media), innermost_ior(beyond), beyond


def leave(media: Media, face: Shape) -> Media:
    """Remove the last medium of the face's material or, failing that, of its index."""
    alike = [i for i, each in enumerate(media) if each.material.ior == face.material.ior]
    at = max(alike, key=lambda i: (media[i].material is face.material, i), default=len(media))
    return media[:at] + media[at + 1 :]


def innermost_ior(media: Media) -> float:
    return media[-1].material.ior if media else AIR


def smallest_last(media: Iterable[Shape]) -> Media:
    return tuple(sorted(media, key=lambda shape: -shape.size))


def find_touching_faces(scene: Scene, hit: Hit) -> Hit:
    """Look across a glass surface for faces in the same place. Return the hit that is shaded."""
    probe = Ray("probe", hit.point + hit.face_normal * hit.epsilon, -hit.face_normal)
    reach = hit.epsilon + scene.touching_gap
    found: dict[object, Hit] = {}  # a face that a mesh repeats counts once
    for face in (hit, *all_hits(scene.shapes, probe)):
        near = face is hit or face.t <= hit.epsilon + reach
        if near and dot(face.face_normal, hit.face_normal) > PARALLEL:
            found.setdefault((face.shape.size, id(face.shape.material), face.backface), face)
    if len(found) == 1:
        return hit
    glass = tuple(face for face in found.values() if any(face.shape.material.transparency))
    if hit.backface:  # the ray sees what it meets next: an opaque face, or another medium
        opaque = [face for face in found.values() if not any(face.shape.material.transparency)]
        hit = (*opaque, *(face for face in glass if not face.backface), hit)[0]
    return hit._replace(touching=glass, epsilon=max(hit.epsilon, reach))


def eye_media(scene: Scene, ray: Ray) -> Media:
    """Return the media that an eye ray starts in, by coming to the eye from far away."""
    origin, found = ray.origin + ray.direction * scene.eye_step, []
    for outwards in (OBLIQUE, -OBLIQUE):  # only one of the two reaches a plane
        media: Media = ()
        hits = all_hits(scene.enclosing, Ray("probe", origin, unit(outwards)))
        for hit in sorted(hits, key=lambda hit: -hit.t):
            media = smallest_last((*media, hit.shape)) if hit.backface else leave(media, hit.shape)
        found.append(media)
    return max(found, key=len)


def eye_ray(camera: Camera, x: float, y: float) -> Ray:
    """Return the ray through (x, y), which is measured in pixels from the image's top left."""
    pixel_size = 2 * math.tan(math.radians(camera.fov) / 2) / camera.height
    across = camera.right * (x - camera.width / 2) + camera.up * (camera.height / 2 - y)
    return Ray("eye", camera.position, unit(camera.forward + across * pixel_size))


def intersect(shape: Shape, ray: Ray) -> Iterator[Hit]:
    """Yield a hit for each t > 0 at which origin + t·direction lies on the shape."""
    match shape:
        case Sphere():
            return intersect_sphere(shape, ray)
        case Plane():
            return intersect_plane(shape, ray)
        case Triangle():
            return intersect_triangle(shape, ray)


def intersect_sphere(sphere: Sphere, ray: Ray) -> Iterator[Hit]:
    """Solve |origin + t·d − center| = radius in object space, where an ellipsoid is a sphere."""
    to_center = sphere.center - map_point(sphere.to_object, ray.origin)
    d = map_vector(sphere.to_object, ray.direction)
    t_closest = dot(to_center, d) / dot(d, d)
    miss_distance = length(to_center - d * t_closest)
    if miss_distance < sphere.radius:
        half_chord = math.sqrt((sphere.radius**2 - miss_distance**2) / dot(d, d))
        for t in (t_closest - half_chord, t_closest + half_chord):
            if t > 0:
                yield make_hit(sphere, ray, t, normal_to_world(sphere.to_object, d * t - to_center))


def intersect_plane(plane: Plane, ray: Ray) -> Iterator[Hit]:
    """Solve (origin + t·direction − point)·normal = 0."""
    slope = dot(ray.direction, plane.normal)
    if slope != 0 and (t := dot(plane.point - ray.origin, plane.normal) / slope) > 0:
        yield make_hit(plane, ray, t, plane.normal)


def intersect_triangle(triangle: Triangle, ray: Ray) -> Iterator[Hit]:
    """A ray hits a triangle if it passes all three edges on the same side."""
    a, b, c = (corner - ray.origin for corner in triangle.corners)
    edges = cross(b, c), cross(c, a), cross(a, b)
    volumes = Vec3(*(dot(ray.direction, edge) for edge in edges))
    # A ray exactly on an edge is nudged, so that it hits one of the two triangles there.
    sides = {(volume or dot(NUDGE, edge)) > 0 for volume, edge in zip(volumes, edges, strict=True)}
    slope = dot(ray.direction, triangle.normal)
    if len(sides) == 1 and slope and total(volumes) and (t := dot(a, triangle.normal) / slope) > 0:
        hit = make_hit(triangle, ray, t, triangle.normal)
        yield smooth(hit, triangle, barycentrics=volumes / total(volumes))


def make_hit(shape: Shape, ray: Ray, t: float, front: Vec3) -> Hit:
    """Describe the hit at t. Surfaces are two-sided, so the normal is turned to the ray's side."""
    backface = dot(front, ray.direction) > 0
    n = unit(-front if backface else front)
    # New rays start a little off the surface, or rounding would let them hit it again: "acne".
    epsilon = EPSILON * (max(abs(ray.origin)) + t + shape.magnitude)
    offset = (n - ray.direction) * epsilon
    return Hit(shape, t, ray.origin + ray.direction * t, n, n, backface, epsilon, offset)


def smooth(hit: Hit, triangle: Triangle, barycentrics: Vec3) -> Hit:
    """Shade with the blend of the normals at the triangle's corners, if it has them."""
    if not triangle.normals:
        return hit
    n = unit(sum((n * w for n, w in zip(triangle.normals, barycentrics, strict=True)), BLACK))
    if (agreement := dot(n, hit.face_normal)) == 0:
        return hit
    side, bulge = math.copysign(1, agreement), BLACK
    # Shadow rays leave from the curved surface that the normals describe (Hanika 2021).
    # From the flat triangle, its neighbours would give the shadow a jagged edge.
    for corner, normal, w in zip(triangle.corners, triangle.normals, barycentrics, strict=True):
        up = unit(normal) * side
        bulge += up * max(dot(corner - hit.point, up), 0.0) * w
    return hit._replace(normal=n * side, bulge=bulge)
