"""What every part of a scene shares: immutability, forgiving spelling, and no unknown keys."""

import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NoReturn, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import core_schema

from raytracer.errors import brief, suggest

DECIMAL_COMMA = "a decimal comma is not understood; write a decimal point, as in 0.5"
Key = str | int
K = TypeVar("K")
V = TypeVar("V")

_BRITISH = {"colour": "color", "centre": "center"}


def spelling(word: object) -> str:
    """A key as we write it: lower case, with underscores, and American."""
    return _respelt(word if type(word) is str else str(word))


@functools.lru_cache(maxsize=4096)
def _respelt(word: str) -> str:
    text = word.strip().lower().replace("-", "_").replace(" ", "_")
    for british, american in _BRITISH.items():
        text = text.replace(british, american)
    return text


@functools.lru_cache(maxsize=4096)
def hyphenated(word: str) -> str:
    """A choice as we write it: like a key, but with hyphens."""
    return spelling(word).replace("_", "-")


def key_in(mapping: Collection[Any], name: Key) -> Any:
    """`name` if it is a key, or else the key that is spelt like it, or None."""
    if name in mapping:
        return name
    return next((key for key in mapping if spelling(key) == spelling(name)), None)


def lookup(part: Any, key: str) -> Any:
    """A value of a scene's part, whether that has been validated or is still as it was typed."""
    if not isinstance(part, dict):
        return vars(part).get(key) if BaseModel in type(part).__mro__ else None
    return part[key] if key in part else part.get(key_in(part, key))


class Invalid(ValueError):
    """A fault at the path `at`, below the part whose validator found it."""

    def __init__(self, message: str, *at: Key, about_key: bool = False) -> None:
        super().__init__(message)
        self.at, self.about_key = at, about_key
        self.others: list[Invalid] = []

    @staticmethod
    def raise_any(faults: "list[Invalid]") -> None:
        """A validator can raise only once, so the first fault carries the rest."""
        if faults:
            faults[0].others = faults[1:]
            raise faults[0]


class WrongShape(ValueError):
    """A value that is not the number, list of numbers or colour that was `wanted`."""

    def __init__(self, message: str, wanted: Literal["number", "numbers", "color"]) -> None:
        super().__init__(message)
        self.wanted = wanted


@dataclass(frozen=True, repr=False)
class UnknownKey:
    """The value of an unknown key. It carries the kind of part into the error, for a suggestion."""

    key: str
    value: Any
    owner: "type[SceneModel]"

    def __repr__(self) -> str:
        return repr(self.value)


def unknown_key(key: str, value: Any, known: Collection[str]) -> str:
    if ":" in key and value is None:
        return f"put a space after the colon in {brief(key)}"
    return f"unknown key {brief(key)}; {suggest(spelling(key), known)}"


class SceneModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.keys() <= cls.__pydantic_fields__.keys():
            return data
        tidy: dict[str, Any] = {}
        for key, value in data.items():
            name = cls._key_for(key)
            if (name or key) in tidy:
                raise Invalid(
                    f"'{key}' is given twice, spelt two ways; remove one", key, about_key=True
                )
            tidy[name or str(key)] = value if name else UnknownKey(str(key), value, cls)
        return tidy

    @classmethod
    def _key_for(cls, typed: object) -> str | None:
        return spelling(typed) if spelling(typed) in cls.__pydantic_fields__ else None

    def given(self) -> dict[str, Any]:
        """The values that were written, as opposed to defaults."""
        extra = self.__pydantic_extra__
        values = vars(self) | extra if extra else vars(self)
        return {name: values[name] for name in self.__pydantic_fields_set__}

    def changed(self, **values: Any) -> Self:
        """A validated copy with other values. None leaves a value as it is."""
        new = {name: value for name, value in values.items() if value is not None}
        return self.model_validate(self.given() | new) if new else self


class OnDemand:
    """Annotates a part whose validator is built only when a scene first holds one.

    Building them all takes longer than a small render. Not for a part that can hold its own kind.
    """

    def __get_pydantic_core_schema__(self, part: type[SceneModel], handler: Any) -> Any:
        self._part = part

        def dump(value: Any, as_its_class_does: Callable[[Any], Any]) -> Any:
            part.model_rebuild()  # an unpickled part was validated in another process
            return as_its_class_does(value)

        return core_schema.no_info_plain_validator_function(
            lambda value: part.__pydantic_validator__.validate_python(value),
            serialization=core_schema.wrap_serializer_function_ser_schema(
                dump, schema=core_schema.any_schema()
            ),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        self._part.model_rebuild()
        # Wrapped, the class gets its entry in `$defs` like any other.
        return handler(core_schema.definitions_schema(self._part.__pydantic_core_schema__, []))


class ByType:
    """Annotates a union of parts, which are told apart by their `type`, however that is spelt.

    Each is built on demand, but for the `holders`, which can hold their own kind.
    """

    def __init__(self, *holders: type[SceneModel]) -> None:
        self._holders = holders
        self._schemas: dict[type[SceneModel], Any] = {}  # many fields take the same union

    def __get_pydantic_core_schema__(self, union: Any, handler: Any) -> Any:
        choices: dict[str, Any] = {}
        for part in get_args(union):
            names = get_args(part.model_fields["type"].annotation)
            choices |= dict.fromkeys(names, self._schema_of(part, handler))
        return core_schema.tagged_union_schema(choices, _type_of)

    def _schema_of(self, part: type[SceneModel], handler: Any) -> Any:
        if part in self._holders:
            return handler.generate_schema(part)
        if part not in self._schemas:
            self._schemas[part] = handler.generate_schema(Annotated[part, OnDemand()])
        return self._schemas[part]


def _type_of(part: Any) -> str:
    return hyphenated(str(lookup(part, "type")))


class FrozenDict(dict[K, V]):
    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("a scene cannot be changed; make another")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Mapping[K, V]]]:
        return FrozenDict, (dict(self),)
