"""The roughness, distribution and masking terms that the microfacet models share."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot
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
