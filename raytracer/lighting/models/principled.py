import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, Vec3, dot, mix, unit
from raytracer.lighting.microfacet import GRAZING, SLOPES, anisotropy, lean, slopes, smith
from raytracer.lighting.model import Parameter, Terms
from raytracer.lighting.optics import schlick
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients, Hit

_LUMINANCE = Vec3(0.3, 0.6, 0.1)  # Burley's weights


@compiled
def _matte(nl: float, nv: float, lh: float, m: Coefficients) -> float:
    """π times the diffuse BRDF of a white surface."""
    wl, wv, edge = schlick(0.0, nl), schlick(0.0, nv), math.sqrt(m.roughness) * lh**2
    plain = (1.0 + (2.0 * edge - 0.5) * wl) * (1.0 + (2.0 * edge - 0.5) * wv)
    flat = (1.0 + (edge - 1.0) * wl) * (1.0 + (edge - 1.0) * wv)
    under = 1.25 * (flat * (1.0 / max(nl + nv, GRAZING) - 0.5) + 0.5)
    return float(plain + (under - plain) * m.subsurface)


@compiled
def _facets(n: Vec3, l: Vec3, v: Vec3, m: Coefficients, hit: Hit) -> float:
    """GGX G1(L) G1(V) / (4 (N·L)(N·V))"""
    h, nl, nv = unit(l + v), dot(n, l), max(dot(n, v), 0.0)
    along, across = slopes(m.roughness, m.anisotropy)
    spread = max(lean(h, hit, 1.0 / along, 1.0 / across) + dot(n, h) ** 2, GRAZING)
    shadowing = nl + math.sqrt(lean(l, hit, along, across) + nl**2)
    masking = nv + math.sqrt(lean(v, hit, along, across) + nv**2)
    return 1.0 / (math.pi * along * across * spread**2 * shadowing * max(masking, GRAZING))


@compiled
def _coat(nl: float, nv: float, nh: float, lh: float, gloss: float) -> float:
    alpha2 = (0.1 - 0.099 * gloss) ** 2
    berry = (alpha2 - 1.0) / (math.pi * math.log(alpha2) * (1.0 + (alpha2 - 1.0) * nh**2))
    return 0.25 * schlick(0.04, lh) * berry * smith(nl, 0.25**2) * smith(nv, 0.25**2)


@model(
    formula=(
        "D = (N·L)(1 − metallic)(kd mix(Fd, Fss, subsurface) + π sheen Cs w(L·H))\n"
        "S = π (N·L)(F GGX G + clearcoat/4 Fc GTR1 Gc),  G = G1(L) G1(V) / (4 (N·L)(N·V))\n"
        "w(c) = (1 − c)^5,  E(x) = mix(1, x, w(N·L)) mix(1, x, w(N·V)),  r = sqrt(roughness)\n"
        "Fd = E(0.5 + 2 r (L·H)²),  Fss = 1.25 (E(r (L·H)²)(1/(N·L + N·V) − 0.5) + 0.5)\n"
        "F = mix(F0, 1, w(L·H)),  F0 = mix(0.08 ks mix(1, hue, specular_tint), kd, metallic)\n"
        "Cs = mix(1, hue, sheen_tint),  hue = kd / (0.3 red + 0.6 green + 0.1 blue)\n"
        "the coat: F0 = 0.04,  α = mix(0.1, 0.001, clearcoat_gloss) in GTR1 and 0.25 in Gc\n"
        + SLOPES
    ),
    parameters={
        "metallic": Parameter(0, 0, 1, "From a dielectric to a metal, whose highlight is kd."),
        "subsurface": Parameter(0, 0, 1, "Flattens the shading, as light under the surface does."),
        "specular_tint": Parameter(0, 0, 1, "Gives a dielectric's highlight the hue of kd."),
        "anisotropy": anisotropy(0),
        "sheen": Parameter(0, 0, 1, "A glow at grazing angles, for cloth."),
        "sheen_tint": Parameter(0.5, 0, 1, "Gives the sheen the hue of kd."),
        "clearcoat": Parameter(0, 0, 1, "A second, colourless highlight."),
        "clearcoat_gloss": Parameter(1, 0, 1, "From a satin coat to a glossy one."),
    },
    reciprocal=True,
)
def principled(n: Vec3, l: Vec3, v: Vec3, m: Coefficients, hit: Hit) -> Terms:
    """Burley (2012): Disney's one model for plastic, metal, cloth and lacquer."""
    h, luminance = unit(l + v), dot(m.kd, _LUMINANCE)
    nl, nv, lh = min(dot(n, l), 1.0), min(max(dot(n, v), 0.0), 1.0), min(dot(l, h), 1.0)
    hue = m.kd / luminance if luminance > 0.0 else WHITE
    sheen = mix(WHITE, hue, m.sheen_tint) * (math.pi * m.sheen * schlick(0.0, lh))
    diffuse = (m.kd * _matte(nl, nv, lh, m) + sheen) * (1.0 - m.metallic)
    f0 = mix(0.08 * m.ks * mix(WHITE, hue, m.specular_tint), m.kd, m.metallic)
    coat = m.clearcoat * _coat(nl, nv, dot(n, h), lh, m.clearcoat_gloss)
    brdf = schlick(f0, lh) * _facets(n, l, v, m, hit) + coat
    return diffuse * nl, brdf * (math.pi * nl)
