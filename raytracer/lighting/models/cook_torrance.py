import math

from raytracer.core.vector import Vec3, dot, unit
from raytracer.lighting.microfacet import ggx, smith
from raytracer.lighting.model import SMOOTHEST, Terms
from raytracer.lighting.optics import schlick
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(
    formula=(
        "D = kd (N·L)\n"
        "S = π (N·L) F GGX G1(L) G1(V) / (4 (N·L)(N·V))\n"
        "GGX = α² / (π ((N·H)² (α² − 1) + 1)²),  α = roughness\n"
        "G1(X) = 2 (N·X) / (N·X + sqrt(α² + (1 − α²)(N·X)²))\n"
        "F = ks + (1 − ks)(1 − V·H)^5"
    ),
    reciprocal=True,
)
def cook_torrance(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Cook and Torrance (1982): mirror microfacets, with GGX, Smith and Schlick's terms."""
    h, alpha2 = unit(l + v), max(m.roughness, SMOOTHEST) ** 2
    nl, nv = dot(n, l), max(dot(n, v), 0.0)
    facets = ggx(dot(n, h), alpha2)
    brdf = schlick(m.ks, dot(v, h)) * (facets * smith(nl, alpha2) * smith(nv, alpha2))
    return m.kd * nl, brdf * (math.pi * nl)
