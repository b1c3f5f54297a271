from raytracer.core.vector import BLACK, Vec3
from raytracer.lighting.model import Terms
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(formula="I = ka Ia", uses_lights=False)
def ambient(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """The ambient term alone."""
    return BLACK, BLACK
