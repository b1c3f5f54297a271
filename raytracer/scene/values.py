"""Validates numbers, vectors, colours and file names, with a message for each common mistake."""

import itertools
import math
import numbers
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema
from pydantic_core import core_schema

from raytracer.core.color import LARGEST_GAMMA, Encoding, Triple, as_encoding, css_names
from raytracer.core.vector import Vec3
from raytracer.errors import SceneError, brief, over_limit, suggest
from raytracer.scene.base import DECIMAL_COMMA, WrongShape, hyphenated
from raytracer.util import limits
from raytracer.util.input_files import check_readable

NUMBER_SCHEMA = {"type": "number"}
VECTOR_SCHEMA = {"type": "array", "items": NUMBER_SCHEMA, "minItems": 3, "maxItems": 3}
COLOR_SCHEMA = {"anyOf": [NUMBER_SCHEMA, VECTOR_SCHEMA, {"type": "string"}]}
_GAMMA_SCHEMA = NUMBER_SCHEMA | {"minimum": 1, "maximum": LARGEST_GAMMA}
_ENCODING_SCHEMA = {"anyOf": [{"enum": ["srgb", "linear"]}, _GAMMA_SCHEMA]}
SEQUENCES = (list, tuple, np.ndarray, Vec3)
_NO_VALUE = "the value is missing"


class _Reader:
    """Like pydantic's PlainValidator, but skips building a schema for the annotated type."""

    def __init__(self, func: Callable[[Any], Any]) -> None:
        self.func = func

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.no_info_plain_validator_function(self.func)


def checked(read: Callable[[Any], Any], schema: dict[str, Any]) -> tuple[Any, Any]:
    """Annotations for a value that `read` validates, and that editors know by `schema`."""
    return _Reader(read), WithJsonSchema(schema)


def number(value: Any) -> float:
    if type(value) in (float, int) and abs(value) <= limits.COORDINATE:
        return float(value)
    if isinstance(value, str):
        if re.fullmatch(r"\s*[-+]?[\d.]*, ?\d+\s*", value):
            raise ValueError(DECIMAL_COMMA)
        try:
            value = float(value.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise WrongShape(f"expected a number, not {brief(value)}", "number") from None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        message = _NO_VALUE if value is None else f"expected a number, not {brief(value)}"
        raise WrongShape(message, "number")
    size: Any = abs(value)
    if size != size or size == math.inf:
        raise ValueError(f"{'NaN' if size != size else 'infinity'} is not allowed; give a number")
    if size > limits.COORDINATE:
        raise ValueError(over_limit("this number's size", limits.COORDINATE, "use larger units"))
    return float(value)


def within(low: float = -math.inf, high: float = math.inf, *, open: bool = False) -> Any:
    """Annotations for a number in a range, which leaves out its ends if it is `open`."""

    def read(value: Any) -> float:
        if type(value) is float and low < value < high and abs(value) <= limits.COORDINATE:
            return value
        x = number(value)
        if x < low or (open and x == low):
            raise ValueError(f"must be {'above' if open else 'at least'} {low:g}, not {x:g}")
        if x > high or (open and x == high):
            hint = f"; for {x:g}%, write {x / 100:g}" * (high == 1 and 2 <= x <= 100)
            raise ValueError(f"must be {'below' if open else 'at most'} {high:g}, not {x:g}{hint}")
        return x

    names = ("exclusiveMinimum", "exclusiveMaximum") if open else ("minimum", "maximum")
    ends = {name: end for name, end in zip(names, (low, high), strict=True) if math.isfinite(end)}
    return checked(read, NUMBER_SCHEMA | ends)


def count(low: int, limit: int) -> Any:
    """Annotations for a whole number from `low` up to one of our limits."""

    def read(value: Any) -> int:
        x = number(value)
        if x != int(x) or x < low:
            raise ValueError(f"must be a whole number of at least {low}, not {x:g}")
        if x > limit:
            raise ValueError(over_limit(f"{x:,.0f}", limit, "ask for less"))
        return int(x)

    return checked(read, {"type": "integer", "minimum": low, "maximum": limit})


def numbers_in(value: Any, size: int) -> tuple[float, ...]:
    """Validate `value` as a list of exactly `size` numbers."""
    example = f"[{', '.join('1234'[:size])}]"
    if not isinstance(value, SEQUENCES):
        found = _NO_VALUE if value is None else f"found {brief(value)}"
        raise WrongShape(
            f"expected {size} numbers in brackets, as in {example}; {found}", "numbers"
        )
    if len(value) != size:
        if any(isinstance(item, str) and re.search(r"[\d.][\s;]+[-+.\d]", item) for item in value):
            raise ValueError(f"separate the numbers with commas, as in {example}")
        # A decimal comma leaves two whole numbers, of which the second is not 0 or 1.
        split = len(value) > size and any(
            type(a) is type(b) is int and b > 1 for a, b in itertools.pairwise(value)
        )
        hint = f"; remember that {DECIMAL_COMMA}" if split else ""
        raise WrongShape(f"expected {size} numbers, not {len(value)}{hint}", "numbers")
    try:
        return tuple(map(number, value))
    except WrongShape as error:
        raise WrongShape(str(error), "numbers") from None


def vector(value: Any) -> Triple:
    if isinstance(value, list) and len(value) == 3:  # the usual case, with no call for each number
        x, y, z = value
        if type(x) is type(y) is type(z) is float and math.hypot(x, y, z) < limits.COORDINATE:
            return x, y, z
        if {type(x), type(y), type(z)} <= {int, float}:
            return number(x), number(y), number(z)
    x, y, z = numbers_in(value, 3)
    return x, y, z


def _direction(value: Any) -> Triple:
    if math.hypot(*(result := vector(value))) < 1e-100:
        raise ValueError("a direction cannot be zero; give one such as [0, 1, 0]")
    return result


def color(value: Any) -> Triple | str:
    if value is None:
        raise ValueError(
            f'{_NO_VALUE}; an unquoted # starts a comment, so write "#ff0000" in quotes'
        )
    if isinstance(value, str) and not re.fullmatch(
        r"\s*([-+.,\d][-+.,\de]*|\d+, \d+|nan|inf)\s*", value, re.I
    ):
        return _color_name(value)
    try:
        channels = vector(value if isinstance(value, SEQUENCES) else [value] * 3)
    except WrongShape as error:
        raise WrongShape(str(error), "color") from None
    if min(channels) < 0:
        raise ValueError("a colour cannot be negative")
    return channels


def _color_name(value: str) -> str:
    name = re.sub(r"[\s_-]", "", value.lower())
    if re.fullmatch(r"#([0-9a-f]{3}){1,2}", name) or name in css_names():
        return name
    forms = 'give a number, [r, g, b], a CSS name or "#rrggbb"'
    shade = re.sub("^(light|dark|pale|deep)", "", name) in css_names()  # no typo, but not in CSS
    remedy = forms if shade else suggest(name, css_names(), forms)
    raise WrongShape(f"unknown colour {brief(value)}; {remedy}", "color")


def looks_like_bytes(channels: object) -> bool:
    return (
        isinstance(channels, tuple)
        and 10 < max(channels) <= 255
        and all(x % 1 == 0 for x in channels)
    )


def _coefficient(value: Any) -> Triple | str:
    """Validate a coefficient: a colour, or a single factor, which may be large."""
    return surface_color(value) if isinstance(value, SEQUENCES) else color(value)


def surface_color(value: Any) -> Triple | str:
    result = color(value)
    if not isinstance(result, str) and looks_like_bytes(result):
        scaled = ", ".join(f"{channel / 255:.3g}" for channel in result)
        # The reader has already made a number of 0x0000ff.
        blue = f'; for 0x{value:06x}, write "#{value:06x}"' if type(value) is int else ""
        raise ValueError(f"colours run from 0 to 1, not 0-255; divide by 255: [{scaled}]{blue}")
    return result


def _channels(value: Any) -> tuple[bool, ...]:
    flags: tuple[Any, ...] = tuple(value) if isinstance(value, SEQUENCES) else (value,) * 3
    if len(flags) != 3 or any(type(flag) is not bool for flag in flags):
        raise ValueError(f"expected true or false, or one for each channel, not {brief(value)}")
    return flags


def signed(light: Vec3, negative: tuple[bool, ...]) -> Vec3:
    return light * Vec3(*(-1.0 if x else 1.0 for x in negative)) if any(negative) else light


def _file(value: Any) -> Path:
    if not isinstance(value, str | Path) or "\0" in str(value):
        raise ValueError(f"expected a file's name, not {brief(value)}")
    try:
        check_readable(Path(value), limits.MESH_FILE_BYTES)
    except SceneError as error:
        raise ValueError(str(error)) from None
    return Path(value).absolute()


def _encoding(value: Any) -> Encoding:
    if isinstance(value, str) and re.fullmatch(r"\d, ?\d+", value):
        raise ValueError(DECIMAL_COMMA)
    return as_encoding(_word(value) if isinstance(value, str) and value[:1].isalpha() else value)


def _text(value: Any) -> Any:
    return str(value) if type(value) in (int, float) else value


def _word(value: Any) -> Any:
    return hyphenated(value) if isinstance(value, str) else value


Word = BeforeValidator(_word)  # for a Literal, in any letter case
Name = Annotated[str, BeforeValidator(_text)]
Number = Annotated[float, *within()]
NonNegative = Annotated[float, *within(0)]
Positive = Annotated[float, *within(0, open=True)]
Vector = Annotated[Triple, *checked(vector, VECTOR_SCHEMA)]
Direction = Annotated[Triple, *checked(_direction, VECTOR_SCHEMA)]
Color = Annotated[Triple | str, *checked(color, COLOR_SCHEMA)]
SurfaceColor = Annotated[Triple | str, *checked(surface_color, COLOR_SCHEMA)]
Coefficient = Annotated[Triple | str, *checked(_coefficient, COLOR_SCHEMA)]
Channels = Annotated[tuple[bool, ...], *checked(_channels, {"type": ["boolean", "array"]})]
NameOrGamma = Annotated[Encoding, *checked(_encoding, _ENCODING_SCHEMA)]
File = Annotated[Path, *checked(_file, {"type": "string"})]


def grey(level: float) -> Triple:
    return level, level, level
