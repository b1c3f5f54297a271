"""One object of a JSON scene, with its keys and values checked under their own names."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, ClassVar, NoReturn, Self

from raytracer.errors import SceneError, brief, suggest, warn
from raytracer.formats.scenes.document import Map, Mark, Seq, place_of
from raytracer.scene.values import number, numbers_in


class Fields:
    """The fields of a JSON object or an `.ini` file. A key is required unless given a default."""

    keys: ClassVar[Mapping[str, str]]  # a format's subclass lists them for each kind of object

    def __init__(self, kind: str, values: Any, mark: Mark) -> None:
        if not isinstance(values, Map):
            message = f"expected the {kind} in braces, not {brief(values)}"
            raise SceneError(message, place_of(mark))
        self.kind, self.values, self.mark = kind, values, mark

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def check_keys(self) -> None:
        known = self.keys[self.kind].split()
        for key in (key for key in self.values if key not in known):
            self.fail(key, f"unknown key {brief(key)} in the {self.kind}; {suggest(key, known)}")

    def at(self, key: str) -> Mark:
        return self.values.marks_of(key)[0]

    def fail(self, key: str, message: str) -> NoReturn:
        raise SceneError(message, place_of(self.at(key))) from None

    def warn(self, key: str, message: str) -> None:
        warn(message, place_of(self.at(key)))

    def read(self, key: str, reader: Callable[[Any], Any], default: Any = None) -> Any:
        if key not in self.values:
            if default is None:
                self.fail(key, f"the {self.kind} has no '{key}'; add it")
            return default
        try:
            return reader(self.values[key])
        except ValueError as error:
            self.fail(key, f"in '{key}', {error}")

    def number(self, key: str, default: float | None = None) -> float:
        return float(self.read(key, number, default))

    def numbers(self, key: str, default: list[float] | None = None, size: int = 3) -> list[float]:
        return list(self.read(key, lambda value: numbers_in(value, size), default))

    def text(self, key: str, default: str | None = None) -> str:
        return str(self.read(key, _text, default))

    def type_among(self, choices: Collection[str]) -> str:
        if (name := self.text("type")) not in choices:
            what = f"a {self.kind} of type {brief(name)}"
            self.fail("type", f"{what} is not drawn; {suggest(name, choices)}")
        return name

    def part(self, key: str) -> Self:
        part = type(self)(key, self.read(key, lambda value: value), self.at(key))
        part.check_keys()
        return part

    def each(self, key: str, kind: str) -> list[Self]:
        items = self.values.get(key, Seq(self.mark))
        if not isinstance(items, Seq):
            self.fail(key, f"'{key}' is a list; put its entries in square brackets")
        return [type(self)(kind, *pair) for pair in zip(items, items.marks, strict=True)]

    def to_map(self, **values: tuple[str, Any]) -> Map:
        """Build a map of our keys. Each argument is `our_key=(source key, value)`."""
        result = Map(self.mark)
        for name, (key, value) in values.items():
            result.put(name, value, self.values.marks_of(key))
        return result


def _text(value: Any) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise ValueError(f"expected text in quotes, not {brief(value)}")
    return value.encode(errors="replace").decode()  # JSON can spell half a character
