"""Calls a lighting model in plain Python, with the arithmetic that it has when it is compiled."""

import bdb
import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, cast

import numpy as np

from raytracer.core.vector import BLACK, WHITE, Vec3, color_pair, cross, dot, perpendicular, unit
from raytracer.lighting import shading
from raytracer.lighting.model import Model, Terms
from raytracer.packing.plain_types import Hit

_UV_STEP = 2.0**12  # in a hit's epsilons: how far apart UVs are read, to find their slope
_DOMAIN_ERRORS = ("math domain error", "expected a ")  # `math`'s words, before 3.14 and since


class ModelFailed(Exception):
    """A model raised the exception that is this one's `__cause__`."""

    def __init__(self, model: Model) -> None:
        self.model = model


def evaluator(model: Model, m: SimpleNamespace) -> Callable[[Hit, Vec3, Vec3, float], Terms]:
    """Return a function from a hit, L, V and the light's distance to the model's D and S."""
    m = SimpleNamespace(**{name: _ieee(value) for name, value in vars(m).items()})

    def evaluate(hit: Hit, l: Vec3, v: Vec3, distance: float) -> Terms:
        arguments = [_ieee(hit.normal), _ieee(l), _ieee(v), m]
        if model.takes_hit:
            arguments.append(shading.Hit(*map(_ieee, _model_hit(hit, distance))))
        try:
            d, s = color_pair(model.function(*arguments))
            return Vec3(*map(_real, d)), Vec3(*map(_real, s))
        except bdb.BdbQuit:  # the user has quit the debugger
            raise KeyboardInterrupt from None
        except (ZeroDivisionError, OverflowError):
            return WHITE * math.inf, BLACK
        except Exception as error:
            if isinstance(error, ValueError) and str(error).startswith(_DOMAIN_ERRORS):
                return WHITE * math.nan, BLACK
            raise ModelFailed(model) from error

    return evaluate


def _ieee(value: Any) -> Any:
    """Convert to NumPy's floats, which give infinity or NaN where Python's raise an exception."""
    return Vec3(*map(np.float64, value)) if isinstance(value, Vec3) else np.float64(value)


def _real(value: Any) -> float:
    """Python's root of a negative number is complex, where the compiled one is NaN."""
    return math.nan if isinstance(value, complex) else float(value)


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
