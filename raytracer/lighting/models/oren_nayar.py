from raytracer.core.vector import BLACK, Vec3, dot
from raytracer.lighting.model import Terms
from raytracer.lighting.registry import model
from raytracer.lighting.shading import Coefficients


@model(
    formula=(
        "D = kd (N·L) (A + B max(cos φ, 0) sin α tan β)\n"
        "A = 1 − 0.5 σ²/(σ² + 0.33),  B = 0.45 σ²/(σ² + 0.09),  σ = roughness, in radians\n"
        "α, β: the larger and the smaller of the angles from N to L and V;  φ: their azimuth"
    ),
    reciprocal=True,
)
def oren_nayar(n: Vec3, l: Vec3, v: Vec3, m: Coefficients) -> Terms:
    """Oren and Nayar's qualitative model (1994): a rough matte surface, like clay."""
    nl, nv, sigma2 = dot(n, l), dot(n, v), m.roughness**2
    a = 1.0 - 0.5 * sigma2 / (sigma2 + 0.33)
    b = 0.45 * sigma2 / (sigma2 + 0.09)
    # L·V − (N·L)(N·V) is cos φ sin α sin β, and the larger of the cosines is cos β.
    backscatter = max(dot(l, v) - nl * nv, 0.0) / max(nl, nv)
    return m.kd * (nl * (a + b * backscatter)), BLACK
