from raytracer.core.vector import Vec3, dot
from raytracer.lighting.model import Terms
from raytracer.lighting.optics import highlight
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(formula="D = kd (N·L)\nS = ks max(R·V, 0)^n")
def phong(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Phong (1975): a highlight around the mirror direction."""
    return m.kd * dot(n, l), m.ks * highlight(n, l, v, m.shininess)
