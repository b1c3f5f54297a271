"""Snell's law, Fresnel's reflectance and Phong's lobe, for the ray tree and for the models."""

import math
from typing import TypeVar

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, reflect, where

Shade = TypeVar("Shade", float, Vec3)


@compiled
def cosine_power(cosine: float, exponent: float) -> float:
    """max(cosine, 0)^exponent"""
    return float(min(max(cosine, 0.0), 1.0) ** exponent)


@compiled
def highlight(n: Vec3, l: Vec3, v: Vec3, shininess: float) -> float:
    """max(R·V, 0)^n"""
    return cosine_power(dot(reflect(l, n), v), shininess)


@compiled
def schlick(f0: Shade, cosine: float) -> Shade:
    """Schlick's approximation: reflectance rises from `f0`, head-on, to 1 at a grazing angle."""
    return f0 + (1.0 - f0) * (1.0 - cosine) ** 5


@compiled
def cos_transmitted(cos_i: float, eta: float) -> float:
    """cos θt by Snell's law, with eta = n1/n2. Negative on total internal reflection."""
    sin2_t = eta * eta * (1.0 - cos_i * cos_i)
    return where(sin2_t <= 1.0, math.sqrt(max(1.0 - sin2_t, 0.0)), -1.0)


@compiled
def refract(direction: Vec3, n: Vec3, eta: float, cos_i: float, cos_t: float) -> Vec3:
    return direction * eta + n * (eta * cos_i - cos_t)


@compiled
def fresnel(eta: float, cos_i: float, cos_t: float) -> float:
    """Return the fraction that is reflected, from the angle in the medium of lower index."""
    f0 = ((eta - 1.0) / (eta + 1.0)) ** 2
    return where(cos_t < 0.0, 1.0, schlick(f0, where(eta > 1.0, cos_t, cos_i)))
