"""The materials with which a model is tried, the plainest first.

In none is diffuse + specular above 1, so a gain of energy is the model's own.
"""

import itertools
import math
import random
from typing import Any

from raytracer.lighting.model import Model, Parameter
from raytracer.scene.material import Material

Keys = dict[str, Any]  # as in a scene file

_MIXES = [{"diffuse": kd, "specular": 1 - kd} for kd in (0.5, 1.0, 0.0)]
_HIGHLIGHT_WIDTHS: list[Keys] = [
    *({"shininess": exponent} for exponent in (5, 300, 10_000, 1, 0)),
    *({"roughness": slope} for slope in (0.8, 0)),
]
_OTHERS: list[Keys] = [
    {"color": (1, 0.5, 0), "diffuse": 0.8, "specular": (0, 0.1, 0.2)},
    {"color": (0, 0.5, 1), "diffuse": 0.2, "specular": (0.8, 0.4, 0)},
    {"color": (0, 0, 0), "diffuse": 0.0, "specular": 0.0},
    _MIXES[0] | {"ior": 1},
    _MIXES[0] | {"ior": 2.5},
]
_CORNERS = 8


def sample_materials(model: Model) -> list[Keys]:
    ends = {name: found for name, p in model.parameters.items() if (found := _ends(p))}
    alone = [{name: end} for name, own in ends.items() for end in own]
    corners = [dict(zip(ends, row, strict=True)) for row in itertools.product(*ends.values())]
    corners = random.Random(0).sample(corners, min(len(corners), _CORNERS)) * (len(ends) > 1)
    return [
        *(mix | width for width in ({"shininess": 32}, *_HIGHLIGHT_WIDTHS) for mix in _MIXES),
        *(keys for keys in _OTHERS if not keys.keys() & model.parameters.keys()),
        *(mix | values for values in alone for mix in _MIXES[1:]),
        *(_MIXES[0] | values for values in corners),
    ]


def material_of(keys: Keys) -> Material:
    """Build a Material unvalidated: another model may give a same-named key a smaller range."""
    greys = {key: (float(keys[key]),) * 3 for key in _MIXES[0] if isinstance(keys[key], float)}
    return Material.model_construct(set(keys), **(keys | greys))


def _ends(parameter: Parameter) -> list[Any]:
    if parameter.is_color:
        return [(0, 0, 0), (1, 1, 1)]
    return [end for end in (parameter.min, parameter.max) if math.isfinite(end)]
