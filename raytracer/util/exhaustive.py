"""Errors for a kind of light, shape or pattern that the schema has and some other code lacks."""

from collections.abc import Mapping, Sequence
from typing import Never, NoReturn, TypeVar

from raytracer.errors import SceneError

T = TypeVar("T")


def unhandled(value: Never, what: str, where: str) -> NoReturn:
    """End a chain of `if`s over kinds. mypy reports a missing case here, before any render does."""
    kind: object = value if isinstance(value, str) else getattr(value, "type", type(value).__name__)
    raise _missing(kind, what, where)


def entry_for(kind: str, table: Mapping[str, T], what: str, where: str) -> T:
    """Return `table[kind]`, or raise an error that says where to add the entry."""
    if kind not in table:
        raise _missing(kind, what, where)
    return table[kind]


def number_for(kind: str, kinds: Sequence[str], what: str, where: str) -> int:
    """Return the index by which compiled code knows `kind`."""
    return entry_for(kind, {name: index for index, name in enumerate(kinds)}, what, where)


def _missing(kind: object, what: str, where: str) -> SceneError:
    return SceneError(
        f"the {what} '{kind}' is in the schema but cannot be drawn; add it to {where}"
    )
