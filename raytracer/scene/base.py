"""The base of the scene's classes: immutable, tolerant of spelling, and with no unknown keys."""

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
    """Normalize a key: lower case, with underscores, in American spelling."""
    return _respelt(word if type(word) is str else str(word))


@functools.lru_cache(maxsize=4096)
def _respelt(word: str) -> str:
    text = word.strip().lower().replace("-", "_").replace(" ", "_")
    for british, american in _BRITISH.items():
        text = text.replace(british, american)
    return text


@functools.lru_cache(maxsize=4096)
def hyphenated(word: str) -> str:
    """Normalize a choice: like a key, but with hyphens."""
    return spelling(word).replace("_", "-")


def key_in(mapping: Collection[Any], name: Key) -> Any:
    """`name` if it is a key, or else the key that is spelt like it, or None."""
    if name in mapping:
        return name
    return next((key for key in mapping if spelling(key) == spelling(name)), None)


def lookup(node: Any, key: str) -> Any:
    """Return the value of `key` in a validated SceneModel or in a raw dict, or None."""
    if not isinstance(node, dict):
        return vars(node).get(key) if BaseModel in type(node).__mro__ else None
    return node[key] if key in node else node.get(key_in(node, key))


class Invalid(ValueError):
    """A validation error at the path `at`, relative to the value being validated."""

    def __init__(self, message: str, *at: Key, about_key: bool = False) -> None:
        super().__init__(message)
        self.at, self.about_key = at, about_key
        self.others: list[Invalid] = []

    @staticmethod
    def raise_any(faults: "list[Invalid]") -> None:
        """Raise the first error, carrying the rest, since a validator can raise only once."""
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
    """Wraps an unknown key's value with the class that it was found in, to suggest a fix."""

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
        """Return the values that were set explicitly, without the defaults."""
        extra = self.__pydantic_extra__
        values = vars(self) | extra if extra else vars(self)
        return {name: values[name] for name in self.__pydantic_fields_set__}

    def changed(self, **values: Any) -> Self:
        """A validated copy with other values. None leaves a value as it is."""
        new = {name: value for name, value in values.items() if value is not None}
        return self.model_validate(self.given() | new) if new else self


class OnDemand:
    """Annotates a class whose validator is built only when a scene first holds one.

    Building them all takes longer than a small render. Not for a class that contains itself.
    """

    def __get_pydantic_core_schema__(self, model_class: type[SceneModel], handler: Any) -> Any:
        self._model_class = model_class

        def dump(value: Any, as_its_class_does: Callable[[Any], Any]) -> Any:
            model_class.model_rebuild()  # an unpickled value was validated in another process
            return as_its_class_does(value)

        return core_schema.no_info_plain_validator_function(
            lambda value: model_class.__pydantic_validator__.validate_python(value),
            serialization=core_schema.wrap_serializer_function_ser_schema(
                dump, schema=core_schema.any_schema()
            ),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        self._model_class.model_rebuild()
        # Wrapped, the class gets its entry in `$defs` like any other.
        return handler(
            core_schema.definitions_schema(self._model_class.__pydantic_core_schema__, [])
        )


class ByType:
    """Annotates a union of classes that are told apart by their `type`, however it is spelt.

    Each validator is built on demand, except for the `recursive` classes, which contain themselves.
    """

    def __init__(self, *recursive: type[SceneModel]) -> None:
        self._recursive = recursive
        self._schemas: dict[type[SceneModel], Any] = {}  # many fields take the same union

    def __get_pydantic_core_schema__(self, union: Any, handler: Any) -> Any:
        choices: dict[str, Any] = {}
        for model_class in get_args(union):
            names = get_args(model_class.model_fields["type"].annotation)
            choices |= dict.fromkeys(names, self._schema_of(model_class, handler))
        return core_schema.tagged_union_schema(choices, _type_of)

    def _schema_of(self, model_class: type[SceneModel], handler: Any) -> Any:
        if model_class in self._recursive:
            return handler.generate_schema(model_class)
        if model_class not in self._schemas:
            self._schemas[model_class] = handler.generate_schema(Annotated[model_class, OnDemand()])
        return self._schemas[model_class]


def _type_of(node: Any) -> str:
    typed = node["type"] if isinstance(node, dict) and "type" in node else lookup(node, "type")
    return hyphenated(str(typed))


class FrozenDict(dict[K, V]):
    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("a scene cannot be changed; make another")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Mapping[K, V]]]:
        return FrozenDict, (dict(self),)
