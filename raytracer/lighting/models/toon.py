import math

from raytracer.core.vector import BLACK, Vec3, dot
from raytracer.lighting.model import Parameter, Terms
from raytracer.lighting.optics import highlight
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(
    formula=(
        "D = kd min(ceil(bands (N·L)) / bands, 1)\n"
        "S = ks where max(R·V, 0)^n > 0.5, else 0\n"
        "both are 0 where N·V < outline"
    ),
    parameters={
        "bands": Parameter(3, min=1, max=64, doc="The number of flat shades."),
        "outline": Parameter(0, min=0, max=1, doc="Leave unlit where N·V is below this."),
    },
)
def toon(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Cel shading: Phong's terms in flat steps."""
    if max(dot(n, v), 0.0) < m.outline:
        return BLACK, BLACK
    shade = min(math.ceil(m.bands * dot(n, l)) / m.bands, 1.0)
    return m.kd * shade, m.ks if highlight(n, l, v, m.shininess) > 0.5 else BLACK
