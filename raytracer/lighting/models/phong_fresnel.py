from raytracer.core.vector import Vec3, dot
from raytracer.lighting.model import Terms
from raytracer.lighting.optics import highlight, schlick
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(formula="D = kd (N·L)\nS = W max(R·V, 0)^n\nW = ks + (1 − ks)(1 − N·L)^5")
def phong_fresnel(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Phong's highlight, growing to full strength as the light grazes the surface."""
    w = schlick(m.ks, dot(n, l))
    return m.kd * dot(n, l), w * highlight(n, l, v, m.shininess)
