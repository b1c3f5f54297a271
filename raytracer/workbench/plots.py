"""The curves that the page draws, sampled from the engine's own functions."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from raytracer.core.vector import Vec3, length, perpendicular
from raytracer.jit.packing import Packed
from raytracer.lighting.lights import sample_light
from raytracer.packing.lights import pack_lights
from raytracer.packing.materials import model_for
from raytracer.rendering.lobes import lobes
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import Light, PositionalLight, Range, SpotLight
from raytracer.scene.material import Material
from raytracer.tools.compare.plots import VIEWS
from raytracer.workbench.controls import round_up
from raytracer.workbench.view import View, fields_in

_POINTS = 90


def lobe(prepared: PreparedScene, material: Material, incidence: float) -> dict[str, Any]:
    model = model_for(material, prepared.model)
    [values] = lobes(model, material, [incidence], VIEWS, prepared.scene.image.encoding)
    return {
        "model": model.name + ", which this material keeps" * bool(material.model),
        "summary": model.summary,
        "formula": model.formula,
        "values": np.nan_to_num(values, posinf=0).clip(0).round(5).tolist(),
    }


def attenuation(prepared: PreparedScene, light: Light) -> list[dict[str, Any]]:
    """Return plots of attenuation against distance and, for a spot light, against angle."""
    assert isinstance(light, PositionalLight)
    packed, view = pack_lights([light], prepared.scene.image.encoding), View(prepared)
    axis = Vec3(*packed["direction"][0].tolist()) if isinstance(light, SpotLight) else Vec3(0, 0, 1)
    sample = _light_sampler(packed)
    here = length(view.towards(light)) or view.reach
    reach = light.attenuation.range if isinstance(light.attenuation, Range) else 0
    farthest = round_up(max(1.5 * here, min(reach, 10 * here)))
    distances = [farthest * step / _POINTS for step in range(1, _POINTS + 1)]
    radial = [(d, sample(axis * d).radial) for d in distances]
    mark = here, sample(axis * here).radial
    top = min(max(y for _, y in radial), 5 * mark[1] or math.inf) or 1  # 1/d² has no top
    plots = [{"name": "radial", "unit": "", "points": radial, "top": top, "mark": mark}]
    if isinstance(light, SpotLight):
        side, widest = perpendicular(axis), 90 if light.cutoff <= 90 else 180
        angles = [widest * step / (2 * _POINTS) for step in range(2 * _POINTS + 1)]
        ways = (axis * math.cos(a) + side * math.sin(a) for a in map(math.radians, angles))
        angular = [(a, sample(way).angular) for a, way in zip(angles, ways, strict=True)]
        plots.append({"name": "angular", "unit": "°", "points": angular, "top": 1, "mark": None})
    return plots


def _light_sampler(packed: Packed) -> Any:
    """Return a function that samples the light, placed at the origin, from a given point."""
    light = fields_in(packed)

    def at(point: Vec3) -> Any:
        sample: Any = SimpleNamespace()
        sample_light(light, Vec3(0, 0, 0), point, sample)
        return sample

    return at
