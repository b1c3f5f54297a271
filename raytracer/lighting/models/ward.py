import math

from raytracer.core.vector import Vec3, dot, unit
from raytracer.lighting.microfacet import GRAZING, ward_lobe
from raytracer.lighting.model import SMOOTHEST, Terms
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(
    formula=(
        "D = kd (N·L)\n"
        "S = π (N·L) ks exp(−tan²δ / α²) / (4π α² sqrt((N·L)(N·V)))\n"
        "δ: the angle from N to H,  α = roughness"
    ),
    reciprocal=True,
)
def ward(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Ward (1992): an isotropic Gaussian highlight, fitted to measured materials."""
    nl, alpha2 = dot(n, l), max(m.roughness, SMOOTHEST) ** 2
    tan2_delta = 1.0 / max(dot(n, unit(l + v)), GRAZING) ** 2 - 1.0
    brdf = m.ks * ward_lobe(tan2_delta / alpha2, alpha2, nl, dot(n, v))
    return m.kd * nl, brdf * (math.pi * nl)
