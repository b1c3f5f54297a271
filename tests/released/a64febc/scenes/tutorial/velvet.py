from raytracer import Parameter, dot, model


@model(
    formula="D = kd (N·L)\nS = sheen (1 − N·V)^falloff (N·L)",
    parameters={"sheen": Parameter((1, 0.8, 0.7)), "falloff": Parameter(2, min=0, max=20)},
)
def velvet(n, l, v, m):
    """Cloth whose fibres catch the light at its silhouette."""
    rim = max(1 - dot(n, v), 0) ** m.falloff
    return m.kd * dot(n, l), m.sheen * rim * dot(n, l)
