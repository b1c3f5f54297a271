"""Describes a slider, a picker, a switch or a menu for each key, from the scene's schema."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from raytracer.core.color import Encoding, linear, to_bytes
from raytracer.lighting.registry import all_models
from raytracer.loading.ranges import range_of
from raytracer.scene.values import COLOR_SCHEMA, VECTOR_SCHEMA, color
from raytracer.workbench.names import choice_names, label_of

Control = dict[str, Any]
Schema = Mapping[str, Any]
_STEPS = 100
_HUES = ("color", "background")  # any other colour is mostly an amount, and gets a slider too
_FRACTIONS = ("ambient", "diffuse", "specular", "reflectivity", "transparency")  # seldom above 1
_WIDEST = 400  # the widest range that a slider spans in full


def controls(
    prefix: str, keys: Mapping[str, Schema], values: Mapping[str, Any], encoding: Encoding
) -> dict[str, Control]:
    """Return a control for each key. Keys with nested values, such as patterns, get none."""
    found = {}
    for key, schema in keys.items():
        if key in values and (kind := _kind(key, schema, values[key], encoding)):
            found[key] = _control(prefix + key, values[key], kind, schema.get("description", ""))
    return found


def menu(path: str, value: str | None, choices: list[Any]) -> Control:
    return _control(path, value, {"kind": "menu", "choices": choices})


def _control(path: str, value: Any, kind: Control, about: str = "") -> Control:
    names = {"names": choice_names(path, kind["choices"])} if "choices" in kind else {}
    return {"path": path, "label": label_of(path), "about": about, "value": value} | kind | names


def hex_of(value: Any, encoding: Encoding) -> str:
    light = np.array(linear(color(value), encoding), np.float32)
    return "#" + bytes(to_bytes(light, encoding).tolist()).hex()


def _kind(key: str, schema: Schema, value: Any, encoding: Encoding) -> Control | None:
    forms = [form for form in schema.get("anyOf", [schema]) if form.get("type") != "null"]
    if key == "model":
        return {"kind": "menu", "choices": [None] * ("anyOf" in schema) + list(all_models())}
    if forms == COLOR_SCHEMA["anyOf"] or (key == "background" and isinstance(value, tuple | str)):
        return _color(key, value, encoding)
    form = forms[0] if len(forms) == 1 else {}
    if len(form.get("enum", ())) > 1:
        return {"kind": "menu", "choices": form["enum"]}
    if form.get("type") == "boolean":
        return {"kind": "switch"}
    if key == "blur" and "maximum" not in form:  # it has no bound, but is seldom above 1
        return {"kind": "number", "stops": _stops(0, round_up(max(value, 1)), 2)}
    if form.get("type") in ("number", "integer"):
        return {"kind": "number", "stops": _stops_for(form, value or 0, schema.get("default") or 0)}
    return {"kind": "vector"} if value and VECTOR_SCHEMA.items() <= form.items() else None


def _color(key: str, value: Any, encoding: Encoding) -> Control:
    """Describe a colour control. Its `tint` is the colour scaled to a maximum of 1."""
    light = linear(color(value), encoding)
    level, found = max(light), {"kind": "color", "value": light, "hex": hex_of(value, encoding)}
    if key in _HUES:
        return found
    top = 1 if key in _FRACTIONS and level <= 1 else round_up(2 * max(level, 1))
    tint = [channel / level for channel in light] if min(light) < level else None
    return found | {"level": level, "tint": tint, "stops": _stops(0, top, 1)}


def _stops_for(schema: Schema, value: float, default: float) -> tuple[float, ...]:
    low, high, excluded = range_of(schema)
    size = max(abs(value), abs(default)) or 1
    if schema["type"] == "integer":
        return tuple(range(int(low), int(min(high, max(16, 2 * size), low + _WIDEST)) + 1))
    if high - low <= _WIDEST and low >= -size:
        stops = _stops(low, high, 1)
    else:  # the range is very wide, so small values get more of the slider
        reach = round_up(3 * size) if size < 10 else max(round_up(3 * size), 1000)
        start = max(low, -reach)
        end = min(high, max(reach, start + reach))
        stops = _stops(start, end, 1 if start < 0 else 2 + (size >= 10))
    return tuple(stop for stop in stops if stop not in excluded)


@functools.lru_cache(maxsize=256)
def _stops(low: float, high: float, power: int) -> tuple[float, ...]:
    """The values that a slider passes through."""
    exact = (low + (high - low) * (step / _STEPS) ** power for step in range(_STEPS + 1))
    return tuple(dict.fromkeys(min(max(float(f"{x:.3g}"), low), high) for x in exact))


def round_up(size: float) -> float:
    decade = 10.0 ** math.floor(math.log10(max(size, 1e-30)))
    return next((step * decade for step in (1, 2, 5) if step * decade >= size), 10 * decade)
