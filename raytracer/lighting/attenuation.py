"""How a light fades with distance (radial) and away from a spot's axis (angular)."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import where
from raytracer.jit.structs import Struct
from raytracer.lighting.optics import cosine_power

NO_FALLOFF, POLYNOMIAL, RANGE = range(3)
_SMALLEST_DIVISOR = 1e-30  # keeps 1/d² finite at the light itself


class Falloff(Struct):
    law: int
    constant: float
    linear: float
    quadratic: float
    clamp: bool
    range: float
    exponent: float
    inverse_square: bool


@compiled
def radial(falloff: Falloff, d: float) -> float:
    if falloff.law == POLYNOMIAL:
        divisor = falloff.constant + falloff.linear * d + falloff.quadratic * d * d
        return 1.0 / max(divisor, 1.0 if falloff.clamp else _SMALLEST_DIVISOR)
    if falloff.law == RANGE:
        share = max(1.0 - float(min(d / falloff.range, 1.0) ** falloff.exponent), 0.0)
        return share / max(d * d, _SMALLEST_DIVISOR) if falloff.inverse_square else share
    return 1.0


@compiled
def angular(cos_phi: float, cos_cutoff: float, exponent: float) -> float:
    return where(cos_phi >= cos_cutoff, cosine_power(cos_phi, exponent), 0.0)


@compiled
def soft_edge(cos_phi: float, cutoff: float, penumbra: float) -> float:
    """From 0 at the cutoff to 1 at `penumbra` inside it. The angles are in radians."""
    phi = math.acos(min(max(cos_phi, -1.0), 1.0))
    t = min(max((cutoff - phi) / penumbra, 0.0), 1.0)
    return t * t * (3.0 - 2.0 * t)


@compiled
def gltf_edge(cos_phi: float, cos_outer: float, cos_inner: float) -> float:
    """The reference curve of KHR_lights_punctual, from 0 at the outer cone to 1 at the inner."""
    t = min(max((cos_phi - cos_outer) / max(cos_inner - cos_outer, 0.001), 0.0), 1.0)
    return t * t
