from raytracer.core.vector import Vec3, dot, unit
from raytracer.lighting.model import Terms
from raytracer.lighting.optics import cosine_power
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(
    formula="D = kd (N·L)\nS = (N·L) ks (n + 2)(n + 4) / (8 (2^(−n/2) + n)) max(N·H, 0)^n",
    reciprocal=True,
)
def blinn_phong_conserving(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Blinn's highlight, scaled to reflect at most ks, by Giesen's (2009) exact factor."""
    nl, e = dot(n, l), m.shininess
    scale = (e + 2.0) * (e + 4.0) / (8.0 * (0.5 ** (e / 2.0) + e))
    return m.kd * nl, m.ks * (scale * cosine_power(dot(n, unit(l + v)), e) * nl)
