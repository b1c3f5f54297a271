from raytracer.core.vector import BLACK, Vec3
from raytracer.lighting.model import Terms
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(formula="I = color", uses_lights=False, self_lit=True)
def unlit(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """The material's colour alone: a silhouette."""
    return BLACK, BLACK
