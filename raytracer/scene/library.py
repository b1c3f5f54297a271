"""Materials that every scene may name. A scene's own material of the same name comes first."""

from typing import Any


def _metal(f0: tuple[float, float, float], polish: float, shininess: float) -> dict[str, Any]:
    """Return a metal. `f0` is its reflectance head-on, and `polish` the fraction mirrored."""
    mirror = [round(channel * polish, 3) for channel in f0]
    matte = round(0.9 * (1 - polish), 3)
    return {
        "color": f0,
        "diffuse": matte,
        "specular": f0,
        "shininess": shininess,
        "reflectivity": mirror,
    }


def _clear(ior: float) -> dict[str, Any]:
    glossy = {"ambient": 0, "diffuse": 0, "specular": 0.9, "shininess": 400}
    return glossy | {"reflectivity": 1, "transparency": 0.96, "ior": ior, "fresnel": True}


LIBRARY: dict[str, dict[str, Any]] = {
    "matte": {"color": 0.8, "specular": 0},
    "plastic": {"color": 0.8, "specular": 0.5, "shininess": 100},
    "rubber": {"color": 0.04, "specular": 0.06, "shininess": 8},
    "porcelain": {
        "color": 0.9,
        "specular": 0.7,
        "shininess": 250,
        "reflectivity": 1,
        "fresnel": True,
    },
    "jade": {"color": (0.12, 0.45, 0.26), "ambient": 0.15, "specular": 0.4, "shininess": 60},
    "mirror": {
        "ambient": 0,
        "diffuse": 0,
        "specular": 0.9,
        "shininess": 1000,
        "reflectivity": 0.92,
    },
    "chrome": _metal((0.55, 0.56, 0.55), 0.9, 300),
    "silver": _metal((0.95, 0.93, 0.88), 0.7, 150),
    "gold": _metal((1.0, 0.71, 0.29), 0.55, 80),
    "copper": _metal((0.95, 0.64, 0.54), 0.5, 60),
    "brass": _metal((0.91, 0.78, 0.42), 0.4, 45),
    "glass": _clear(1.5),
    "water": _clear(1.33),
    "diamond": _clear(2.42),
    # Each highlight is about as wide as the blur: shininess = 2/blur² − 2.
    "frosted-glass": _clear(1.5) | {"blur": 0.15, "specular": 0.25, "shininess": 87},
    "brushed-metal": _metal((0.66, 0.67, 0.68), 0.8, 48) | {"blur": 0.2, "specular": 0.4},
}
