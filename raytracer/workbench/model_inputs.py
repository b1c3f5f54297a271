"""Finds the keys of a material that make no difference to its model, by trying the model out."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from raytracer.core.color import Encoding, linear
from raytracer.geometry.affine import Array
from raytracer.lighting.model import Model
from raytracer.rendering.lobes import evaluate_each
from raytracer.scene.material import Material
from raytracer.scene.values import color, grey
from raytracer.workbench.names import spelled

# The coefficients in `m` that each key goes into.
COEFFICIENTS = {
    "color": ("color", "ka", "kd"),
    "ambient": ("ka",),
    "diffuse": ("kd",),
    "specular": ("ks",),
    "shininess": ("shininess", "roughness"),
    "roughness": ("roughness",),
    "ior": ("ior",),
}
_TRIALS: dict[str, tuple[Any, Any]] = {"shininess": (1, 50), "roughness": (0.1, 1), "ior": (1, 2)}
_COLOR_TRIALS = grey(0), (0.3, 0.6, 0.8)
_TEXEL = (0.9, 0.5, 0.2)


def _towards(tilt: Array, turn: Array) -> Array:
    return np.stack([np.sin(tilt) * np.cos(turn), np.cos(tilt), np.sin(tilt) * np.sin(turn)], -1)


# Views crowd around the mirror direction, so that the narrowest highlight is seen.
_TILT, _OFF = np.meshgrid([0.01, 0.5, 1, 1.4], [0, *np.geomspace(1e-4, 0.1, 7), -0.4, -1, -2])
_L, _V = _towards(_TILT, 0 * _OFF), _towards(_TILT + _OFF / 2, np.pi + _OFF)


class ModelInputs:
    """One material under one model. With `matte`, its last bounce is diffused."""

    def __init__(self, model: Model, material: Material, encoding: Encoding, matte: bool) -> None:
        self._model, self._encoding, self._matte = model, encoding, matte
        self._material = material
        self._keys = list(dict.fromkeys([*COEFFICIENTS, *model.all_parameters]))

    def unused(self) -> dict[str, str]:
        """Return the reason for each key that changes neither D nor S."""
        model = self._model
        found = dict.fromkeys(self._without_effect(self._keys), f"{model.name} does not use it")
        read = [key for key in found if any(map(model.reads, COEFFICIENTS.get(key, [key])))]
        zeros = [key for key in self._keys if read and not np.any(self._value(key))]
        causes: dict[str, list[str]] = {key: [] for key in read}
        for zero in zeros:
            others = [key for key in read if key != zero]
            still = self._without_effect(others, **{zero: self._trials(zero)[1]})
            for key in set(others) - set(still):
                causes[key].append(spelled(zero))
        for key, zeros in causes.items():
            found[key] = f"{model.name} does not use it, with these values"
            if zeros:
                found[key] = f"{' and '.join(zeros)} {'are' if zeros[1:] else 'is'} 0"
            elif key == "shininess" and not model.reads(key):
                found[key] = f"{model.name} uses roughness instead"
        return found

    def _without_effect(self, keys: Iterable[str], **given: Any) -> list[str]:
        keys = [key for key in keys if not self._is_uncertain(key)]
        trials = [given | {key: value} for key in keys for value in self._trials(key)]
        terms = self._terms([given, *trials])
        same = np.isclose(terms[1:], terms[0], rtol=1e-9, atol=1e-12)
        return [key for i, key in enumerate(keys) if same[2 * i : 2 * i + 2].all()]

    def _is_uncertain(self, key: str) -> bool:
        """Whether a key may act where it is not tried, as a user's model may do anything."""
        model, material = self._model, self._material
        if material.roughness_map and key in ("shininess", "roughness"):
            return model.reads("shininess") or model.reads("roughness") or not model.built_in
        if model.built_in:
            return False
        first, second = (
            vars(self._with({key: value}).coefficients(model, self._encoding))
            for value in self._trials(key)
        )
        return any(first[name] != second[name] and model.reads(name) for name in first)

    def _terms(self, changes: Sequence[dict[str, Any]]) -> Array:
        materials = [self._with(each) for each in changes]
        return evaluate_each(self._model, materials, (0, 1, 0), _L, _V, self._encoding, quiet=True)

    def _with(self, changes: dict[str, Any]) -> Material:
        """The material with changes, and tinted, as a texture or a vertex's colour may tint it."""
        values = {key: changes.get(key) or self._value(key) for key in ("color", "specular")}
        changes = changes | {key: tuple(np.multiply(x, _TEXEL)) for key, x in values.items()}
        if self._matte:
            changes["diffuse"] = tuple(np.add(changes.get("diffuse", self._value("diffuse")), 1))
        return self._material.model_copy(update=changes)

    def _trials(self, key: str) -> tuple[Any, Any]:
        if (parameter := self._model.all_parameters.get(key)) and not parameter.is_color:
            low, high = (min(max(x, parameter.min), parameter.max) for x in (0, 50))
            return low, high
        return _COLOR_TRIALS if parameter else _TRIALS.get(key, _COLOR_TRIALS)

    def _value(self, key: str) -> Any:
        if parameter := self._model.all_parameters.get(key):
            value = self._material.given().get(key, parameter.default)
        elif (value := getattr(self._material, key)) is None:
            return 1  # a roughness that follows from shininess is never 0
        return linear(color(value), self._encoding) if isinstance(value, str) else value
