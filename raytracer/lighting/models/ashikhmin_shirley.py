import math

from raytracer.core.vector import Vec3, dot, unit
from raytracer.lighting.microfacet import GRAZING, anisotropy, lean, stretch
from raytracer.lighting.model import Terms
from raytracer.lighting.optics import cosine_power, schlick
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients, Hit


@model(
    formula=(
        "D = (N·L) 28/23 kd (1 − ks)(1 − (1 − N·L/2)^5)(1 − (1 − N·V/2)^5)\n"
        "S = π (N·L) F sqrt((nt + 1)(nb + 1)) (N·H)^e / (8π (V·H) max(N·L, N·V))\n"
        "e = (nt (H·T)² + nb (H·B)²) / (1 − (N·H)²),  F = ks + (1 − ks)(1 − V·H)^5\n"
        "nt = n s,  nb = n / s,  s = 1 − 0.9 |anisotropy|, swapped if it is < 0"
    ),
    parameters={"anisotropy": anisotropy(0.8)},
    reciprocal=True,
)
def ashikhmin_shirley(n: Vec3, l: Vec3, v: Vec3, m: Coefficients, hit: Hit) -> Terms:
    """Ashikhmin and Shirley (2000): an anisotropic polish, over a base that gets what it leaves."""
    nl, nv, h = dot(n, l), max(dot(n, v), 0.0), unit(l + v)
    left = (1.0 - m.ks + abs(1.0 - m.ks)) / 2.0  # none, where ks is over 1
    through = (1.0 - (1.0 - nl / 2.0) ** 5) * (1.0 - (1.0 - nv / 2.0) ** 5)
    factor, vh = stretch(m.anisotropy), min(max(dot(v, h), GRAZING), 1.0)
    nt, nb = m.shininess / factor**2, m.shininess * factor**2
    exponent = m.shininess * lean(h, hit, 1.0 / factor, factor) / max(lean(h, hit, 1.0, 1.0), 1e-30)
    lobe = math.sqrt((nt + 1.0) * (nb + 1.0)) / (8.0 * math.pi) * cosine_power(dot(n, h), exponent)
    brdf = schlick(m.ks, vh) * (lobe / (vh * max(max(nl, nv), GRAZING)))
    return m.kd * left * (28.0 / 23.0 * through * nl), brdf * (math.pi * nl)
