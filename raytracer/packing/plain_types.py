"""The records that the reference tracer reads. Unless a field says otherwise, it is world space."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from raytracer.core.vector import BLACK, Vec3
from raytracer.geometry.affine import Affine
from raytracer.lighting.lights import PackedLight
from raytracer.lighting.model import Model, Terms


class Ray(NamedTuple):
    kind: Literal["eye", "shadow", "reflection", "refraction", "probe"]
    origin: Vec3
    direction: Vec3  # unit
    media: tuple[Shape, ...] = ()  # a face of each solid around it, innermost last


class Hit(NamedTuple):
    """The point where a ray meets a shape. Both normals are unit vectors, on the ray's side."""

    shape: Shape
    t: float
    point: Vec3
    face_normal: Vec3  # the true geometry's
    normal: Vec3  # N, for shading
    backface: bool  # the ray came from behind, or from inside
    epsilon: float  # how far off the surface new rays start
    offset: Vec3  # from `point` to the origin of new rays on this side
    bulge: Vec3 = BLACK  # from a smooth triangle to the curved surface that it stands for
    touching: tuple[Hit, ...] = ()  # where media touch, the hit on each


class Material(NamedTuple):
    model: Model
    evaluate: Callable[[Hit, Vec3, Vec3, float], Terms]  # (hit, L, V, distance) gives D and S
    color: Vec3
    ka: Vec3
    emission: Vec3
    reflectivity: Vec3
    transparency: Vec3
    ior: float
    fresnel: bool


@dataclass(frozen=True)
class Surface:
    """What every shape has."""

    material: Material = field(repr=False)
    casts_shadow: bool
    magnitude: float  # its largest coordinate, which bounds the rounding error of a hit
    size: float  # of its solid, and unlike any other's; a plane's is infinite
    uv_at: Callable[[Vec3], Vec3] = field(repr=False)  # a point's texture coordinates


@dataclass(frozen=True)
class Sphere(Surface):
    center: Vec3  # in object space, as is the radius
    radius: float
    to_object: Affine = field(repr=False)


@dataclass(frozen=True)
class Plane(Surface):
    point: Vec3
    normal: Vec3


@dataclass(frozen=True)
class Triangle(Surface):
    corners: tuple[Vec3, ...]
    normal: Vec3  # towards its front
    normals: tuple[Vec3, ...]  # one for each corner, or none if it is flat


Shape = Sphere | Plane | Triangle


class Camera(NamedTuple):
    position: Vec3
    right: Vec3
    up: Vec3
    forward: Vec3
    fov: float  # in degrees, from the image's top to its bottom
    width: int
    height: int


@dataclass(frozen=True)
class Scene:
    camera: Camera
    shapes: list[Shape]
    lights: list[PackedLight]
    background: Vec3
    ambient: Vec3  # Ia + Σ C·light.ambient
    shadows: bool
    transparent_shadows: bool
    max_depth: int
    min_weight: float
    enclosing: list[Shape]  # the faces of closed, transparent solids, which may hold the eye
    eye_step: float  # how far along an eye ray its media are found
    touching_gap: float  # faces touch if they are within this, plus the hit's epsilon
    counts: Counter[str] = field(default_factory=Counter)

    def count(self, ray: Ray, hit: Hit | None = None) -> None:
        """Count a ray that was traced."""
        self.counts[ray.kind] += 1
        if hit and ray.kind == "eye":
            self.counts.update(eye_hits=1, eye_backs=int(hit.backface))
