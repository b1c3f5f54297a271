from raytracer.core.vector import Vec3, dot
from raytracer.lighting.model import Terms
from raytracer.lighting.optics import highlight
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(formula="D = kd (N·L)\nS = (N·L) ks (n + 2)/2 max(R·V, 0)^n", reciprocal=True)
def phong_conserving(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Lafortune and Willems (1994): Phong's highlight, scaled to reflect at most ks."""
    nl, scale = dot(n, l), (m.shininess + 2.0) / 2.0
    return m.kd * nl, m.ks * (scale * highlight(n, l, v, m.shininess) * nl)
