"""Records and tables that Python and compiled code share, declared by type annotations.

Compiled code holds a struct by its address, so passing one costs nothing, nothing is allocated and
no references are counted. Narrow fields such as `Int32` read as a full int, float or Vec3.
"""

from __future__ import annotations

import functools
import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, TypeVar

import numpy as np

from raytracer.jit.lanes import WIDTH, Lanes, Masks, only_compiled
from raytracer.vector import Vec3

T = TypeVar("T")
VECTOR_BYTES = 32


class StructMeta(type):
    """Lets the compiler tell a struct's class from any other class."""


class Struct(metaclass=StructMeta):
    """Base of records. Assigning one to a field or to a table's entry copies it."""


class Table(Generic[T]):
    """An address and a length. Indices are checked only under NUMBA_BOUNDSCHECK=1."""

    if TYPE_CHECKING:

        def __len__(self) -> int: ...
        def __getitem__(self, index: int) -> T: ...
        def __setitem__(self, index: int, value: T) -> None: ...


@dataclass(frozen=True)
class Fixed:
    """`Annotated[Table[T], Fixed(n)]` stores its n entries inside the struct."""

    count: int


@dataclass(frozen=True)
class Layout:
    """How a field or a table's entry is stored."""

    kind: Literal["number", "vector", "struct", "reference", "table", "fixed", "callback"]
    dtype: np.dtype[Any]
    target: Any = None  # the Python type that it reads as; for tables, the entries' Layout
    alignment: int = 8


def _number(python: type, code: str) -> Layout:
    return Layout("number", np.dtype(code), python, np.dtype(code).itemsize)


def _vector(python: type, code: str, count: int) -> Layout:
    dtype = np.dtype((code, count))
    alignment = VECTOR_BYTES if dtype.itemsize >= VECTOR_BYTES else dtype.base.itemsize
    return Layout("vector", dtype, python, alignment)


Byte = Annotated[int, _number(int, "u1")]
Int32 = Annotated[int, _number(int, "i4")]
Float32 = Annotated[float, _number(float, "f4")]
Point = Annotated[Vec3, _vector(Vec3, "f8", 3)]  # a row of an (n, 3) array; a plain Vec3 is padded
Point32 = Annotated[Vec3, _vector(Vec3, "f4", 3)]
Ref = Annotated[T, "reference"]  # the address of a struct that is stored elsewhere

_ADDRESS = np.dtype("i8")
_PLAIN = {
    int: _number(int, "i8"),
    float: _number(float, "f8"),
    bool: _number(bool, "u1"),
    Vec3: _vector(Vec3, "f8", 4),
    Lanes: _vector(Lanes, "f4", WIDTH),
    Masks: _vector(Masks, "i8", WIDTH),
}


@functools.cache
def layout_of(hint: Any) -> Layout:
    """The storage that a type annotation asks for."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        return _annotated(arguments[0], arguments[-1])
    if origin is Table:
        return Layout("table", np.dtype((_ADDRESS, 2)), layout_of(arguments[0]))
    if origin is Callable:
        return Layout("callback", _ADDRESS)
    return _record(hint) if isinstance(hint, StructMeta) else _PLAIN[hint]


@functools.cache
def fields_of(struct: type) -> dict[str, Layout]:
    hints = typing.get_type_hints(struct, include_extras=True)
    return {name: layout_of(hint) for name, hint in hints.items()}


def offset_of(struct: type, name: str) -> int:
    fields: Any = layout_of(struct).dtype.fields
    return int(fields[name][1])


def _annotated(hint: Any, note: Any) -> Layout:
    if isinstance(note, Layout):
        return note
    if isinstance(note, Fixed):
        entry = layout_of(hint).target
        return Layout("fixed", np.dtype((entry.dtype, (note.count,))), entry, entry.alignment)
    return Layout("reference", _ADDRESS, hint)


def _record(struct: type) -> Layout:
    fields = fields_of(struct)
    offsets, size = [], 0
    for field in fields.values():
        size += -size % field.alignment
        offsets.append(size)
        size += field.dtype.itemsize
    alignment = max(field.alignment for field in fields.values())
    description: Any = {
        "names": list(fields),
        "formats": [field.dtype for field in fields.values()],
        "offsets": offsets,
        "itemsize": size + -size % alignment,
    }
    return Layout("struct", np.dtype(description), struct, alignment)


def local(struct: type[T]) -> T:
    """An uninitialised struct on the stack, which lasts until the calling function returns."""
    only_compiled()


def claim(counters: Table[int], index: int) -> int:
    """Add 1 to a counter that threads share, and return its earlier value."""
    only_compiled()


def peek(counters: Table[int], index: int) -> int:
    """Read a counter that another thread may be changing."""
    only_compiled()


def prefetch(table: Table[T], index: int) -> None:
    """Start to bring an entry into the cache."""
    only_compiled()
