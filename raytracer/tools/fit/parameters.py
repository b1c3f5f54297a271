"""The values that a fit may change: where each starts, its range, and how it is stepped."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, warn
from raytracer.formats.scenes.document import Map
from raytracer.loading.ranges import range_of
from raytracer.scene.scene import Scene
from raytracer.scene.values import COLOR_SCHEMA
from raytracer.tools.fit.paths import PathTarget, find
from raytracer.util import limits

Array: TypeAlias = NDArray[np.float64]
Value: TypeAlias = float | list[float]

_COLOR_KEYS = (
    "color",
    "colors",
    "emission",
    "absorption",
    "background",
)  # three numbers, even while they are grey
_DIRECTIONS = ("direction", "normal", "up")
_SMALL = 0.1  # an amount is stepped by ratios above this, and evenly below, so that it can reach 0
_INSIDE = 1e-9  # how far to keep from an end that is not in the range


@dataclass(frozen=True, eq=False)
class FreeParameter:
    """A scene value to fit. In its search coordinates, 1 is a large change and 0.01 a small."""

    paths: tuple[str, ...]  # all get the same value
    start: Array
    usual: Array  # another place to start from
    low: float
    high: float
    unit: float
    is_grainy: bool = False  # a small change moves random rays, and so changes only the grain

    def coordinates(self, numbers: Array | float) -> Array:
        scaled: Array = np.broadcast_to(numbers, self.start.shape) / self.unit
        return np.arcsinh(scaled) if self.low >= 0 else scaled

    def value(self, coordinates: Array) -> Value:
        scaled = np.sinh(coordinates) if self.low >= 0 else coordinates
        return to_value(np.clip(scaled * self.unit, self.low, self.high))


def to_value(numbers: Array) -> Value:
    return float(numbers[0]) if len(numbers) == 1 else [float(x) for x in numbers]


def parameter_at(path: str, scene: Scene, root: Map, view: float) -> FreeParameter:
    """`root` is the scene as it was typed, and `view` the height of what the camera sees."""
    found, place = find(path, scene, root), Place(f"--free {path}")
    start = _numbers(found, place)
    if found.replaces_own:
        warn("this gives the mesh one material, in place of its file's own", place)
    low, high = _range(found.schema)
    has_default = isinstance(found.default, float | int | tuple) and np.all(found.default)
    usual = np.resize(found.default, start.shape) if has_default and low >= 0 else start
    unit = _unit(found, start, low, view)
    return FreeParameter((path,), start, usual, low, high, unit, is_grainy=found.key == "blur")


def _numbers(found: PathTarget, place: Place) -> Array:
    value = found.value
    if value is None:
        raise SceneError("this has no value to start from; give it one, or use --set", place)
    if found.schema.get("type") == "integer" or "const" in found.schema:
        raise SceneError("a whole number cannot be fitted; try some with compare --vary", place)
    numbers = value if isinstance(value, tuple) else (value,)
    if not (found.schema and numbers and all(type(x) in (float, int) for x in numbers)):
        fix = "name one, as in materials.red.shininess or lights.0.position"
        raise SceneError(f"this is not a number, a colour or a vector; {fix}", place)
    if found.typed is None:
        is_one = found.schema == COLOR_SCHEMA and found.key not in _COLOR_KEYS
    else:
        is_one = isinstance(found.typed, int | float)
    return np.array(numbers[:1] if is_one and len(set(numbers)) == 1 else numbers, float)


def _range(schema: dict[str, Any]) -> tuple[float, float]:
    low, high, left_out = range_of(schema)
    low, high = low + _INSIDE * (low in left_out), high - _INSIDE * (high in left_out)
    return max(low, -limits.COORDINATE), min(high, limits.COORDINATE)


def _unit(found: PathTarget, start: Array, low: float, view: float) -> float:
    if low >= 0:
        return _SMALL * (min(start.max(), 1) if low > 0 else 1)
    if found.key.startswith("rotate"):
        return math.degrees(1)
    if found.key in (*_DIRECTIONS, "scale"):
        return float(np.linalg.norm(found.whole))
    return view if np.size(found.whole) == 3 else max(float(np.abs(start).max()), 1)
