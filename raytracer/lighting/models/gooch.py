from raytracer.core.vector import BLACK, Vec3, dot, mix
from raytracer.lighting.model import Parameter, Terms
from raytracer.lighting.optics import highlight
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(
    formula=(
        "D = (1 − t)(cool + cool_blend kd) + t (warm + warm_blend kd),  t = (1 + N·L)/2\n"
        "S = ks max(R·V, 0)^n where N·L > 0\n"
        "D also counts for lights behind the surface, and shadows leave it alone"
    ),
    parameters={
        "cool": Parameter((0, 0, 0.4), doc="The tint of the side away from the light."),
        "warm": Parameter((0.4, 0.4, 0), doc="The tint of the side towards it."),
        "cool_blend": Parameter(0.2, min=0, max=1, doc="The share of kd on the cool side."),
        "warm_blend": Parameter(0.6, min=0, max=1, doc="The share of kd on the warm side."),
    },
    wraps=True,
)
def gooch(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Gooch et al. (1998): shape shown by hue, from cool to warm, as in technical drawings."""
    cool, warm = m.cool + m.cool_blend * m.kd, m.warm + m.warm_blend * m.kd
    specular = m.ks * highlight(n, l, v, m.shininess) if dot(n, l) > 0.0 else BLACK
    return mix(cool, warm, (1.0 + dot(n, l)) / 2.0), specular
