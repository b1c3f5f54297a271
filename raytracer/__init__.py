"""A recursive ray tracer for learning, teaching and testing lighting.

The names in `__all__` are the public API; everything else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from raytracer.core.vector import Vec3, cross, dot, length, mix, reflect, unit
    from raytracer.errors import SceneError, SceneWarning
    from raytracer.lighting.model import Model, Parameter
    from raytracer.lighting.registry import find_model, model
    from raytracer.loading.scene_file import load_scene
    from raytracer.rendering.image import Image
    from raytracer.rendering.session import render
    from raytracer.scene.lights import (
        AreaLight,
        DirectionalLight,
        EmissionLight,
        PointLight,
        SkyLight,
        SpotLight,
    )
    from raytracer.scene.material import Material
    from raytracer.scene.objects import (
        Box,
        Cone,
        Csg,
        Cylinder,
        Group,
        Instance,
        Mesh,
        Plane,
        Polygon,
        Sphere,
        Torus,
    )
    from raytracer.scene.scene import Scene
    from raytracer.scene.settings import Camera
    from raytracer.tools.compare.api import compare
    from raytracer.tools.diagnose.api import diagnose
    from raytracer.tools.diff.api import diff
    from raytracer.tools.explain.api import explain
    from raytracer.tools.fit.api import fit
    from raytracer.tools.grade.api import grade

__all__ = [
    "AreaLight",
    "Box",
    "Camera",
    "Cone",
    "Csg",
    "Cylinder",
    "DirectionalLight",
    "EmissionLight",
    "Group",
    "Image",
    "Instance",
    "Material",
    "Mesh",
    "Model",
    "Parameter",
    "Plane",
    "PointLight",
    "Polygon",
    "Scene",
    "SceneError",
    "SceneWarning",
    "SkyLight",
    "Sphere",
    "SpotLight",
    "Torus",
    "Vec3",
    "compare",
    "cross",
    "diagnose",
    "diff",
    "dot",
    "explain",
    "find_model",
    "fit",
    "grade",
    "length",
    "load_scene",
    "mix",
    "model",
    "reflect",
    "render",
    "unit",
]

# Imported on first use, so that `raytrace --help` and the pytest plug-in start at once.
_HOMES = (
    "core.vector",
    "errors",
    "lighting.model",
    "lighting.registry",
    "scene.material",
    "scene.lights",
    "scene.objects",
    "scene.scene",
    "rendering.image",
    "loading.scene_file",
    "rendering.session",
)
# Each is in tools/NAME/api.py, and is imported alone.
_TOOLS = ("compare", "diagnose", "diff", "explain", "fit", "grade")


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in [f"tools.{name}.api"] if name in _TOOLS else _HOMES:
            if name in (found := vars(importlib.import_module(f"{__name__}.{home}"))):
                return globals().setdefault(name, found[name])
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
