from raytracer.core.vector import Vec3, dot, unit
from raytracer.lighting.model import Terms
from raytracer.lighting.optics import cosine_power
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(formula="D = kd (N·L)\nS = ks max(N·H, 0)^n")
def blinn_phong(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Blinn (1977): a highlight where the normal lies halfway between the light and the eye."""
    h = unit(l + v)
    return m.kd * dot(n, l), m.ks * cosine_power(dot(n, h), m.shininess)
