"""Gives a lighting model its arguments, for the reference tracer."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import cast

from raytracer.core.vector import Vec3, cross, dot, perpendicular, unit
from raytracer.lighting import shading
from raytracer.lighting.model import Model, Terms
from raytracer.lighting.plugins.plain_call import Inputs, plain_terms
from raytracer.packing.plain_types import Hit

_UV_STEP = 2.0**12  # in a hit's epsilons: how far apart UVs are read, to find their slope


def evaluator(model: Model, m: SimpleNamespace) -> Callable[[Hit, Vec3, Vec3, float], Terms]:
    """Return a function from a hit, L, V and the light's distance to the model's D and S."""

    def evaluate(hit: Hit, l: Vec3, v: Vec3, distance: float) -> Terms:
        fifth = _model_hit(hit, distance) if model.takes_hit else None
        return plain_terms(model, Inputs(hit.normal, l, v, m, fifth).converted(float))

    return evaluate


def _model_hit(hit: Hit, distance: float) -> shading.Hit:
    """Return a model's fifth argument. Its tangent is the direction in which u grows."""
    uv_at, n, step = hit.shape.uv_at, hit.normal, hit.epsilon * _UV_STEP
    first = perpendicular(hit.face_normal)
    second = cross(hit.face_normal, first)
    uv = uv_at(hit.point)
    changes = (uv_at(hit.point + along * step) - uv for along in (first, second))
    a, b = (Vec3(*(x - round(x) for x in change)) for change in changes)  # a seam adds 1
    area = a.x * b.y - a.y * b.x
    along_u, along_v = (first * b.y - second * a.y) * area, (second * a.x - first * b.x) * area
    tangent = unit(along_u - n * dot(n, along_u))
    tangent = tangent if any(tangent) else perpendicular(n)
    handedness = -1.0 if dot(cross(n, tangent), along_v) < 0 else 1.0
    frame = SimpleNamespace(uv=uv, along_u=tangent, handedness=handedness)
    return shading.hit_at(hit.point, n, cast(shading.TangentFrame, frame), distance)
