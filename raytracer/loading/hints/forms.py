"""Suggests the correct form for a value of the wrong shape, such as (1, 2, 3) for [1, 2, 3]."""

import math
import re
from pathlib import PurePath
from typing import Any

from raytracer.errors import brief, printable
from raytracer.formats.meshes import MESH_READERS
from raytracer.scene.base import key_in, spelling
from raytracer.scene.library import LIBRARY
from raytracer.scene.material import MAPS

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_IMAGE_SUFFIX = re.compile(r"\.(png|jpe?g|p[pgf]m|bmp|tga|tiff?|gif|webp|hdr|exr)$", re.IGNORECASE)
_EXPECTED = {
    "tuple_type": "a list, each entry starting with '- '",
    "dict_type": "a map of names to values",
    "model_type": "a map of keys to values, as in {key: value}",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "string_type": "a name",
}
_EXAMPLES = {
    "image": "{width: 800, height: 600}",
    "camera": "{position: [0, 2, 6], look_at: [0, 1, 0]}",
    "render": "{model: phong, max_depth: 5}",
    "depth_cue": "{near: 5, far: 20}",
    "material": "{color: [1, 0, 0]}",
    "materials": "{red: {color: [1, 0, 0]}}",
    "transform": "[{scale: 2}, {rotate_y: 30}, {translate: [0, 1, 0]}]",
    "lights": "[{type: point, position: [-4, 6, 5]}]",
    "objects": "[{type: sphere, radius: 1}]",
    "colors": "[white, black]",
}
_NOT_THREE = {
    "intensity": "give the three channels as 'color'",
    "radius": "to stretch a shape, write transform: [{scale: [2, 1, 1]}]",
}


def flow_style(value: Any, depth: int = 0) -> str:
    """Format a value in YAML's one-line flow style, or as "..." if it is long."""
    if isinstance(value, dict | list | tuple) and (depth > 1 or len(value) > 6):
        return "..."
    if isinstance(value, dict):
        text = "{" + ", ".join(f"{k}: {flow_style(v, depth + 1)}" for k, v in value.items()) + "}"
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(flow_style(item, depth + 1) for item in value) + "]"
    elif isinstance(value, PurePath):
        text = value.name
    else:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        text = f'"{text}"' if text.startswith("#") else text
    return printable(text) if value is not None and len(text) <= 50 else "..."


def is_image_file(value: Any) -> bool:
    return isinstance(value, str) and bool(_IMAGE_SUFFIX.search(value))


def is_mesh(value: Any) -> bool:
    return isinstance(value, str) and PurePath(value).suffix.lower() in MESH_READERS


def punctuation_fix(text: Any, value: Any = None) -> str | None:
    """Return the fix for a key and value that YAML read as one word, as in radius:2."""
    if not isinstance(text, str):
        return None
    if re.match(r"[–—•] ", text):
        return "an entry starts with a plain hyphen, '- '"
    if re.match(r"-[A-Za-z{]", text):
        return "put a space after the dash"
    found = re.match(r"([A-Za-z_]+)(:(?=\S)| *= *| +(?=[-\d]))(.+)", text[:200])
    if not found or value is not None:
        return None
    fix = "put a space after the colon" if found[2] == ":" else "a colon follows a key"
    example = flow_style(found[3].split()[0] if ":" in found[3] else found[3])
    return f"{fix}, as in {found[1]}: {example}"


def components(value: Any) -> list[Any] | None:
    """The numbers in {x: 1, y: 2, z: 3}, (1, 2, 3), <1, 2, 3>, rgb(1, 2, 3), 1 2 3 and the like."""
    if isinstance(value, dict):
        if value and all(item is None for item in value.values()):
            return components(" ".join(value))
        named = {spelling(key): item for key, item in value.items()}
        for names in ("xyz", "rgb", "uv", ("red", "green", "blue")):
            if named and set(names) >= named.keys() - {"a", "w", "alpha"} != set():
                return [named.get(name, 0) for name in names]
    if isinstance(value, list) and len(value) == 1 and isinstance(value[0], list):
        return value[0]
    if isinstance(value, list) and any(isinstance(item, str) for item in value):
        value = ", ".join(map(flow_style, value[:5]))
    if not isinstance(value, str) or len(value) > 200 or value.lower().startswith("hs"):
        return None
    inner = re.sub(r"^[A-Za-z][\w. ]*(?=[(<\[])|^[A-Za-z]+ ", "", value).strip("()<>[]; ")
    items = [item.removesuffix("f") for item in re.split(r"[,;\s]+", inner)]
    return items if items[1:] and all(re.fullmatch(_NUMBER, item) for item in items) else None


def rotations(angles: Any) -> str:
    """Return the transform steps for Euler angles or an axis and angle, or else an example."""
    three = components(angles) or angles
    axis: Any = None
    angle: Any = None
    if isinstance(angles, dict) and "axis" in angles:
        axis, angle = angles["axis"], angles.get("angle", angles.get("degrees"))
    elif isinstance(angles, list) and len(angles) == 4:  # OpenGL has the angle first
        first = all(x in (-1, 0, 1) for x in angles[1:])
        axis, angle = (angles[1:], angles[0]) if first else (angles[:3], angles[3])
    if isinstance(axis, str):
        axis = [int(axis.lower() == name) for name in "xyz"]
    if type(angle) in (int, float) and isinstance(axis, list) and axis.count(0) == 2:
        three = [x and (-angle if x == -1 else angle) for x in axis]
    if not isinstance(three, list) or len(three) != 3:
        return f"{{rotate_y: {flow_style(angles) if type(angles) in (int, float) else 45}}}"
    steps = [f"{{rotate_{name}: {flow_style(x)}}}" for name, x in zip("xyz", three, strict=True)]
    return ", ".join(step for step in steps if not step.endswith(" 0}")) or steps[1]


def wrong_value(key: str, value: Any, wanted: str, patterns: bool = True) -> str | None:
    """Return a specific message for a value that is not the `wanted` kind, or None."""
    is_pattern = is_image_file(value) or (isinstance(value, dict) and "type" in value)
    if is_pattern and patterns:
        holder = "pattern" if key in ("color", "diffuse") else f"{key}_map"
        shown = (
            f"{{type: image, file: {flow_style(value)}}}"
            if is_image_file(value)
            else flow_style(value)
        )
        if key in ("background", "colors"):
            return f"an image is written as {shown}"
        advice = f"'{key}' is one plain value; in a material, write {holder}: {shown}"
        return advice if holder in MAPS else None
    if isinstance(value, str) and (code := re.search(r"\s//|/\*|[;,]$", value)):
        return f"remove the '{code[0]}'" if code[0] in ";," else "a comment starts with #"
    if isinstance(value, list) and len(value) == 1 and wanted == "number":
        return f"'{key}' is one number, with no brackets; write {flow_style(value[0])}"
    found = isinstance(value, str) and re.fullmatch(rf"({_NUMBER}) ?(%|°|[A-Za-z]+)", value[:50])
    if found and (wanted == "number" or found[2] == "%"):
        plain = float(found[1]) * {"%": 0.01, "rad": math.degrees(1)}.get(found[2], 1)
        return f"expected a number without a unit, not {brief(value)}; write {plain:.4g}"
    if isinstance(value, list) and wanted == "number" and key in _NOT_THREE:
        return f"'{key}' is one number; {_NOT_THREE[key]}"
    if key == "background" and (
        value == "gradient" or (isinstance(value, list) and len(value) == 2)
    ):
        return "a gradient is written as {type: gradient, zenith: blue, horizon: white}"
    if key == "background" and value in ("none", "transparent"):
        return "write image: {transparent: true}, and leave 'background' out"
    if key == "ior" and isinstance(value, str) and key_in(LIBRARY, value):
        return f"'ior' is a number; to start from that material, write extends: {value}"
    if wanted == "number":
        formula = isinstance(value, str) and re.search(r"(?i)\bpi\b|\d ?[*/]", value)
        advice = "a scene does no arithmetic, and its angles are in degrees"
        return f"expected a number, not {brief(value)}; {advice}" if formula else None
    items = components(value)
    if wanted == "color":
        return _wrong_color(key, value, items)
    if items and len(items) <= 3:
        return f"numbers go in square brackets, with commas; write {flow_style(items)}"
    if isinstance(value, list) and len(value) == 4 and value[3] in (0, 1):
        return f"expected 3 numbers, not 4; there is no fourth, w, so write {flow_style(value[:3])}"
    return None


def _wrong_color(key: str, value: Any, items: list[Any] | None) -> str | None:
    if isinstance(value, bool):
        return f"'{key}' is an amount, not a switch; give a number from 0 to 1, or a colour"
    if isinstance(value, str) and (
        found := re.fullmatch(r"(?i)(#|0x)?([\da-f]{6})([\da-f]{2})?", value)
    ):
        alpha = "; for alpha, give the material an 'opacity'" if found[3] else ""
        return f'a hex colour is written as "#{found[2]}", in quotes{alpha}'
    if isinstance(value, dict) and not items:
        inner = next((v for k, v in value.items() if spelling(k) in ("color", "intensity")), None)
        if inner is not None:
            return (
                f"'{key}' is one colour or number, with no keys; write {key}: {flow_style(inner)}"
            )
        return None
    if not items and not (isinstance(value, list) and len(value) == 4):
        return None
    try:
        channels = [float(item) for item in items or value]
    except (TypeError, ValueError, OverflowError):
        return None
    scale = 255 if max(channels[:3]) > (1 if str(value).startswith("rgb") else 10) else 1
    rgb = f"[{', '.join(f'{channel / scale:.3g}' for channel in channels[:3])}]"
    if len(channels) == 4 and (channels[3] == 255 or max(channels) <= 1 or scale == 255):
        return f"a colour has no fourth number; write {rgb}, and alpha as a material's 'opacity'"
    if items and len(items) == 3:
        return f"a colour is [r, g, b], in square brackets and from 0 to 1; write {rgb}"
    return None


def wrong_container(key: str, value: Any, kind: str, otherwise: str) -> str:
    """The message for a list where a map should be, a word where a list should be, and so on."""
    first = next(iter(value), None) if isinstance(value, dict) else value
    if kind != "string_type" and (fix := punctuation_fix(first)):
        return fix
    if key == "transform" and isinstance(value, list) and len(components(str(value)) or ()) == 4:
        return "a matrix is a step too, as in transform: [{matrix: [[1, 0, 0, 0], ...]}]"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        if key == "shapes":
            return "'shapes' only names objects for instances; list what is drawn under 'objects'"
        if key == "materials":
            return f"materials go by name, with no '- ', as in materials: {_EXAMPLES[key]}"
        if kind == "model_type":
            return f"'{key}' is one map, not a list; remove the '- ' or the square brackets"
    if kind == "tuple_type" and isinstance(value, dict) and key in ("lights", "objects"):
        named = all(isinstance(entry, dict) for entry in value.values())
        remedy = "; an entry has no heading, but may have a 'name'" if named else ""
        return f"expected {_EXPECTED[kind]}, as in - {_EXAMPLES[key][1:-1]}{remedy}"
    found = "the value is missing" if value is None else f"found {brief(value)}"
    expected = f"expected {_EXPECTED[kind]}" if kind in _EXPECTED else otherwise
    if key in _EXAMPLES:
        return f"expected {key}: {_EXAMPLES[key]} or the like; {found}"
    if kind == "model_type" and isinstance(value, str | list):
        return f"{expected}; {found}".replace("{key: value}", _EXAMPLES["material"])
    return f"{expected}; {found}"
