"""The maps and numbers of a Challenge scene, in any of their spellings."""

import ast
import functools
import math
import operator
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from raytracer.errors import brief
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq
from raytracer.formats.scenes.suggestions import remedy_for
from raytracer.scene.base import spelling
from raytracer.scene.values import number as plain_number
from raytracer.util.input_files import find_file

FILE_KEYS = "file/filename/path"
MATERIAL_KEYS = (
    "color pattern/texture ambient diffuse specular shininess "
    "reflective/reflectivity/reflectiveness/reflectance/reflection transparency/transparent "
    "refractive_index/refraction_index/index_of_refraction/ior"
)
# A key of the entry, an example of its value, and the keys that belong inside it.
_MISPLACED_KEYS = (
    ("material", "{color: [1, 0, 0]}", MATERIAL_KEYS),
    ("transform", "[[scale, 2, 2, 2], [translate, 0, 1, 0]]", "center position at radius size"),
    ("transform", "[[rotate-y, 1.57], [translate, 0, 1, 0]]", "translate rotate scale"),
)
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau}
_CONSTANTS |= {f"{frac}pi_{n}": math.pi / n for n in (2, 3, 4, 6, 8) for frac in ("", "frac_")}
_CONSTANTS["deg"] = math.radians(1)
_IGNORED_KEYS = ("id", "label", "comment", "description")  # in any entry
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def normalized(word: object) -> str:
    """Normalize a word, so that rotate-x, rotate_x and rotateX are equal."""
    return spelling(word).replace("_", "")


@functools.cache
def spellings(words: str) -> dict[str, str]:
    """Map each spelling to its standard name. `words` lists groups such as "name/alias/alias"."""
    return {
        normalized(word): group.split("/")[0]
        for group in words.split()
        for word in group.split("/")
    }


def _shown(words: str) -> list[str]:
    return [name.replace("_", "-") for name in dict.fromkeys(spellings(words).values())]


def _unknown(key: str, value: Any, keys: str) -> str:
    if ":" in key and value is None:
        return f"put a space after the colon in {brief(key)}"
    remedy = remedy_for(key, _shown(keys))
    for parent, example, words in _MISPLACED_KEYS:
        if parent in spellings(keys) and normalized(key) in spellings(words):
            remedy = f"it belongs in the '{parent}', as in {parent}: {example}"
    return f"unknown key {brief(key)}; {remedy}"


class Entry:
    """One map of a Challenge scene. `keys` lists its valid keys, as for `spellings`."""

    def __init__(self, value: Any, mark: Mark, keys: str, reading: ReadState) -> None:
        self.mark, self.reading = mark, reading
        self.values = Map(mark)
        self.unread: dict[str, str] = {}  # each key as it was typed
        self.has_unknown_keys = False  # then a missing key is probably misspelt
        if not isinstance(value, Map):
            reading.add_error(f"expected keys and values, not {brief(value)}", mark)
            return
        for key in value:
            if (name := spellings(keys).get(normalized(key))) is None:
                if normalized(key) not in _IGNORED_KEYS:
                    self.has_unknown_keys = True
                    reading.add_error(_unknown(key, value[key], keys), value.marks_of(key)[0])
            elif name in self.values:
                reading.add_error(
                    f"'{key}' is given twice, spelt two ways; remove one", value.marks_of(key)[0]
                )
            elif value[key] is not None or name == "color":
                self.values.put(name, value[key], value.marks_of(key))
                self.unread[name] = key

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def mark_of(self, key: str) -> Mark:
        return self.values.marks_of(key)[1]

    def get(
        self, key: str, read: Callable[[Any], Any] = lambda value: value, default: Any = None
    ) -> Any:
        """Read a key. If `read` rejects its value, report the error and return `default`."""
        self.unread.pop(key, None)
        try:
            return read(self.values[key]) if key in self else default
        except ValueError as error:
            self.reading.add_error(str(error), self.mark_of(key))
            return default

    def require(
        self, key: str, read: Callable[[Any], Any] = lambda value: value, default: Any = None
    ) -> Any:
        if key not in self and not self.has_unknown_keys:
            self.reading.add_error(f"'{key.replace('_', '-')}' is missing; add it", self.mark)
        return self.get(key, read, default)

    def copy(
        self, target: Map, read: Callable[[Any], Any] = lambda value: value, **keys: str
    ) -> None:
        """Copy values into `target`. Each argument is `target_key="key in this entry"`."""
        for native, key in keys.items():
            if (value := self.get(key, read)) is not None:
                target.put(native, value, self.values.marks_of(key))

    def rename(self, key: str, name: str) -> None:
        self.ignore(key)
        if name in self:
            self.reading.add_error(f"give '{key}' or '{name}', not both", self.mark_of(name))
        self.values.put(name, self.values.get(key, Map(self.mark)), self.values.marks_of(key))

    def ignore(self, *keys: str) -> None:
        """Mark keys as read, because they do not affect the image."""
        for key in keys:
            self.unread.pop(key, None)

    def file(self) -> Path | None:
        def read(name: Any) -> Path:
            if isinstance(name, str) and "\0" not in name:
                name = find_file(self.mark.name.folder, name)
            if not isinstance(name, Path):
                raise ValueError(f"expected a file's name, not {brief(name)}")
            self.reading.files.add(name)
            return name

        found: Path | None = self.require("file", read)
        return found


def listed(value: Any, mark: Mark) -> list[tuple[Any, Mark]]:
    """The items of a list, or else the one value, with their places."""
    return list(zip(value, value.marks, strict=True)) if isinstance(value, Seq) else [(value, mark)]


def choice(words: str, what: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        if (name := spellings(words).get(normalized(value))) is None:
            raise ValueError(f"unknown {what} {brief(value)}; {remedy_for(value, _shown(words))}")
        return name

    return read


def number(value: Any, names: Mapping[str, float] = {}) -> float:
    """Parse a number, one of `names`, or arithmetic such as -2*PI/3. No code is executed."""
    if isinstance(value, str) and normalized(value) in names:
        return -names[normalized(value)] if value.startswith("-") else names[normalized(value)]
    if isinstance(value, str) and len(value) < 100:
        text = re.sub(r"\b(math\.|m_)", "", value.strip().lower()).replace("°", "deg")
        text = re.sub(r"(?<![a-z_])(\d)[\s_]*(pi|π|deg)", r"\1*\2", text)
        try:
            value = _evaluate(ast.parse(text, mode="eval").body, names)
        except (SyntaxError, KeyError, ValueError, ArithmeticError):
            return plain_number(value)
    return plain_number(value)


def _evaluate(node: ast.expr, names: Mapping[str, float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.Name(id=name):
            return names[normalized(name)] if normalized(name) in names else _CONSTANTS[name]
        case ast.UnaryOp(op=op, operand=operand):
            return float(_OPERATORS[type(op)](_evaluate(operand, names)))
        case ast.BinOp(left=left, op=op, right=right):
            return float(_OPERATORS[type(op)](_evaluate(left, names), _evaluate(right, names)))
        case ast.Call(func=ast.Name(id="sqrt"), args=[argument]):
            return math.sqrt(_evaluate(argument, names))
    raise ValueError
