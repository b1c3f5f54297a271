import math

from raytracer.core.vector import Vec3, dot, unit
from raytracer.lighting.microfacet import GRAZING, SLOPES, anisotropy, lean, slopes, ward_lobe
from raytracer.lighting.model import Terms
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients, Hit


@model(
    formula=(
        "D = kd (N·L)\n"
        "S = π (N·L) ks exp(−((H·T/αt)² + (H·B/αb)²) / (N·H)²) / (4π αt αb sqrt((N·L)(N·V)))\n"
        + SLOPES
    ),
    parameters={"anisotropy": anisotropy(0.8)},
    reciprocal=True,
)
def ward_anisotropic(n: Vec3, l: Vec3, v: Vec3, m: Coefficients, hit: Hit) -> Terms:
    """Ward (1992): an elliptical Gaussian highlight, as on brushed metal."""
    nl, h = dot(n, l), unit(l + v)
    along, across = slopes(m.roughness, m.anisotropy)
    exponent = lean(h, hit, 1.0 / along, 1.0 / across) / max(dot(n, h), GRAZING) ** 2
    brdf = m.ks * ward_lobe(exponent, along * across, nl, dot(n, v))
    return m.kd * nl, brdf * (math.pi * nl)
