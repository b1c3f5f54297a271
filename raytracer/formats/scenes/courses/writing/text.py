"""Numbers, lines and JSON in forms that the simplest parser can read."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from raytracer.core.vector import Vec3
from raytracer.errors import SceneError, brief

_DIGITS = 12  # significant ones: enough for any typed number, and too few for rounding noise


def number_text(value: float) -> str:
    """A number with no exponent, and with no point if it is whole."""
    return np.format_float_positional(float(f"{value:.{_DIGITS}g}") + 0.0, trim="-")


def line(keyword: str, *values: float) -> str:
    return " ".join((keyword, *map(number_text, values)))


def file_of(lines: Iterable[str]) -> bytes:
    return "".join(f"{text}\n" for text in lines).encode()


def one_word(output: str) -> str:
    """The image's name, for a format whose lines are split at white space."""
    if output.split() != [output]:
        raise SceneError(f"the image's name must be one word, not {brief(output)}; rename it")
    return output


def json_text(value: Any, indent: str = "") -> str:
    """JSON with one key on each line, and each list of numbers on one line."""
    inner = indent + "  "
    if isinstance(value, dict):
        entries = (f'{inner}"{key}": {json_text(item, inner)}' for key, item in value.items())
        return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
    if not isinstance(value, list | tuple | Vec3):
        return json.dumps(value) if isinstance(value, str) else number_text(value)
    if any(isinstance(item, dict) for item in value):
        return "[\n" + ",\n".join(inner + json_text(item, inner) for item in value) + f"\n{indent}]"
    return f"[{', '.join(map(json_text, value))}]"
