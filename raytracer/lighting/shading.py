"""The arguments of a lighting model, and the structs through which the engine calls it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, cross, dot, perpendicular, unit
from raytracer.geometry.hit import Hits
from raytracer.geometry.rays import Bundled
from raytracer.jit.lanes import Mask
from raytracer.jit.structs import Fixed, Struct, Table
from raytracer.lighting.lights import LightSample

MAX_PARAMETERS = 12
STORED_NUMBERS = 3 * MAX_PARAMETERS


class Hit(NamedTuple):
    """A model's fifth argument, in world space."""

    point: Vec3
    uv: Vec3  # (u, v, 0)
    tangent: Vec3  # unit, perpendicular to N, along u
    bitangent: Vec3  # unit, perpendicular to both, on the side on which v grows
    distance: float  # to the light


class TangentFrame(Struct):
    """The texture coordinates at one hit, and the direction in which u grows."""

    uv: Vec3
    along_u: Vec3
    handedness: float  # -1 where the texture is mirrored


class Coefficients(Struct):
    """The `m` that a model receives. The model's own parameters are attributes too."""

    color: Vec3
    ka: Vec3
    kd: Vec3
    ks: Vec3
    shininess: float
    roughness: float
    ior: float
    _ambient: Vec3  # ka and kd before the colour, which may vary over a surface
    _diffuse: Vec3

    if TYPE_CHECKING:

        def __getattr__(self, parameter: str) -> Any: ...


class StoredCoefficients(Coefficients):
    """`Coefficients` as the engine stores them, with the model's parameters unnamed."""

    parameters: Annotated[Table[float], Fixed(STORED_NUMBERS)]


class ShadingTerms(Struct):
    diffuse: Vec3
    specular: Vec3


class TexturedMaterial(Struct):
    """A material's values at one hit, where maps vary them."""

    emission: Vec3
    ambient: Vec3  # a factor
    diffuse: Vec3  # a factor
    ks: Vec3
    shininess: float
    roughness: float


class Shading(Struct):
    """A model's inputs and results, for a bundle's hits and one light."""

    hits: Hits
    textured: Bundled[TexturedMaterial]
    light_samples: Bundled[LightSample]
    terms: Bundled[ShadingTerms]
    # Shades lanes in plain Python. It is given `m`, the lanes, and whether maps vary `m`.
    in_python: Callable[[Any, Mask, int], None]
    tangent_frames: Bundled[TangentFrame]  # filled in only for models that take a `Hit`


@compiled
def hit_at(point: Vec3, n: Vec3, frame: TangentFrame, distance: float) -> Hit:
    """Build a `Hit`. The tangent is made perpendicular to `n`, which Gouraud shading moves."""
    tangent = unit(frame.along_u - n * dot(n, frame.along_u))
    return Hit(point, frame.uv, tangent, cross(n, tangent) * frame.handedness, distance)


def plain_hit(n: Vec3, **given: Any) -> Hit:
    """Return a hit without a scene: at the origin, under a light that is infinitely far."""
    known: dict[str, Any] = {"point": BLACK, "uv": BLACK, "tangent": perpendicular(n)}
    for name, value in given.items():
        known[name] = float(value) if name == "distance" else Vec3(*[*map(float, value), 0.0][:3])
    derived: dict[str, Any] = {"bitangent": cross(n, known["tangent"]), "distance": math.inf}
    return Hit(**derived | known)
