from raytracer.core.vector import BLACK, Vec3, dot
from raytracer.lighting.model import Terms
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(formula="D = kd (N·L)", reciprocal=True)
def lambert(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """A perfectly matte surface, equally bright from every side."""
    return m.kd * dot(n, l), BLACK
