"""The microfacet formulas that the models and blurred mirrors share."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, around, dot, unit, where
from raytracer.jit.elementary import on_circle
from raytracer.lighting.model import SMOOTHEST, Parameter
from raytracer.lighting.shading import Hit

GRAZING = 1e-6  # some formulas have no limit at 90°, so cosines stop here
SLOPES = (
    "αt = roughness / s,  αb = roughness · s,  s = sqrt(1 − 0.9 |anisotropy|), swapped if it is < 0"
)


def anisotropy(default: float) -> Parameter:
    doc = "Stretches the highlight along the tangent, or if negative along the bitangent."
    return Parameter(default, min=-1, max=1, doc=doc)


@compiled
def stretch(anisotropy: float) -> float:
    """The factor on the slope along the tangent, and the divisor across it (Burley 2012)."""
    aspect = math.sqrt(1.0 - 0.9 * abs(anisotropy))
    return aspect if anisotropy < 0.0 else 1.0 / aspect


@compiled
def slopes(roughness: float, anisotropy: float) -> tuple[float, float]:
    """Return the roughness α along the tangent and along the bitangent."""
    alpha, factor = max(roughness, SMOOTHEST), stretch(anisotropy)
    return alpha * factor, alpha / factor


@compiled
def lean(w: Vec3, hit: Hit, along: float, across: float) -> float:
    """(along W·T)² + (across W·B)²"""
    return (along * dot(w, hit.tangent)) ** 2 + (across * dot(w, hit.bitangent)) ** 2


@compiled
def ward_lobe(exponent: float, area: float, nl: float, nv: float) -> float:
    """exp(−exponent) / (4π area sqrt((N·L)(N·V))), where `area` is the product of the slopes."""
    slant = math.sqrt(max(nl, GRAZING) * max(nv, GRAZING))
    return math.exp(-exponent) / (4.0 * math.pi * area * slant)


@compiled
def smith(cosine: float, alpha2: float) -> float:
    """G1 / (2 cos θ): the fraction of microfacets that are not hidden, finite even at 90°."""
    return 1.0 / (cosine + math.sqrt(alpha2 + (1.0 - alpha2) * cosine**2))


@compiled
def ggx(cosine: float, alpha2: float) -> float:
    """The GGX distribution: how many microfacets lean this far from the normal."""
    return alpha2 / (math.pi * (cosine**2 * (alpha2 - 1.0) + 1.0) ** 2)


@compiled
def unmasked(cosine: float, alpha: float) -> float:
    """G1 for a ray that leaves at this cosine to the normal, or 0 if it enters the surface."""
    return where(cosine > 0.0, 2.0 * cosine * smith(cosine, alpha * alpha), 0.0)


@compiled
def visible_facet(n: Vec3, v: Vec3, alpha: float, u1: float, u2: float) -> Vec3:
    """Draw the normal of a GGX microfacet, in proportion to its area as seen from V.

    Stretched by 1/α, the facets form a hemisphere, whose normal is halfway between V and a uniform
    direction in a spherical cap (Dupuy and Benyoub 2023).
    """
    view = _scaled_across(n, v, alpha)
    height = (1.0 - u1) * (1.0 + dot(n, view)) - dot(n, view)
    cos, sin = on_circle(u2)
    in_cap = around(n, height, math.sqrt(max(1.0 - height * height, 0.0)), cos, sin)
    return _scaled_across(n, in_cap + view, alpha)


@compiled
def _scaled_across(n: Vec3, w: Vec3, factor: float) -> Vec3:
    along = n * dot(n, w)
    return unit(along + (w - along) * factor)


@compiled
def facet_density(n: Vec3, v: Vec3, facet: Vec3, l: Vec3, eta: float, alpha: float) -> float:
    """The density of L, where a `visible_facet` refracts V by eta = n1/n2 (Walter et al. 2007).

    For a reflection, eta is 1.
    """
    nm, vm, lm, alpha2 = dot(n, facet), dot(v, facet), dot(l, facet), alpha * alpha
    of_facet = ggx(nm, alpha2) * vm * 2.0 * smith(dot(n, v), alpha2)
    return where((nm > 0.0) & (vm > 0.0), of_facet * abs(lm) / (eta * vm + lm) ** 2, 0.0)
