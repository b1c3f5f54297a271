"""Records and tables that Python and compiled code share, declared by type annotations.

Compiled code holds a struct by its address, so passing one costs nothing, nothing is allocated and
no references are counted. Narrow fields such as `Int32` read as a full int, float or Vec3,
except through a packet.
"""

from __future__ import annotations

import functools
import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, TypeVar

import numpy as np

from raytracer.core.vector import Vec3
from raytracer.jit.lanes import EIGHT, Lanes, Packet, only_compiled

T = TypeVar("T")
CACHE_LINE = 64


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


class SoA(Generic[T]):
    """Structs of numbers and vectors, stored by field so that a packet's lie side by side."""

    if TYPE_CHECKING:

        def __getitem__(self, lanes: int | Packet) -> T: ...


class OptionalKernel:
    """A kernel that may be left unset. It is then false, and calling it does nothing."""

    if TYPE_CHECKING:

        def __bool__(self) -> bool: ...
        def __call__(self, *arguments: Any) -> None: ...


@dataclass(frozen=True)
class Fixed:
    """`Annotated[Table[T], Fixed(n)]` stores its n entries inside the struct. So does an SoA."""

    count: int


@dataclass(frozen=True)
class Layout:
    """How a field or a table's entry is stored."""

    kind: Literal["value", "struct", "reference", "table", "fixed", "columns", "callback"]
    dtype: np.dtype[Any]
    target: Any = None  # the Python type that it reads as; for tables, the entries' Layout
    alignment: int = 8
    count: int = 0  # of entries or lanes, where that is fixed

    def offset_of(self, name: str) -> int:
        fields: Any = self.dtype.fields
        return int(fields[name][1])


def _value(python: type, code: str, *shape: int) -> Layout:
    dtype = np.dtype((code, shape))
    return Layout("value", dtype, python, (dtype if python is Lanes else dtype.base).itemsize)


Byte = Annotated[int, _value(int, "u1")]
Int32 = Annotated[int, _value(int, "i4")]
Float32 = Annotated[float, _value(float, "f4")]
Point32 = Annotated[Vec3, _value(Vec3, "f4", 3)]
Ref = Annotated[T, "reference"]  # the address of a struct that is stored elsewhere

_ADDRESS = np.dtype("i8")
_PLAIN = {
    int: _value(int, "i8"),
    float: _value(float, "f8"),
    bool: _value(bool, "u1"),
    Vec3: _value(Vec3, "f8", 3),
    Lanes: _value(Lanes, "f4", EIGHT),
}


@functools.cache
def layout_of(hint: Any) -> Layout:
    """Return the storage that a type annotation asks for."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        return _annotated(arguments[0], arguments[-1])
    if origin is Table:
        return Layout("table", np.dtype((_ADDRESS, 2)), layout_of(arguments[0]))
    if origin is Callable or hint is OptionalKernel:
        return Layout("callback", _ADDRESS, hint is OptionalKernel)
    if not isinstance(hint, StructMeta):
        return _PLAIN[hint]
    fields = {name: (field.dtype, field.alignment) for name, field in fields_of(hint).items()}
    dtype, alignment = _record(fields)
    return Layout("struct", dtype, hint, alignment)


@functools.cache
def fields_of(struct: type) -> dict[str, Layout]:
    hints = typing.get_type_hints(struct, include_extras=True)
    return {name: layout_of(hint) for name, hint in hints.items()}


def _annotated(hint: Any, note: Any) -> Layout:
    if isinstance(note, Layout):
        return note
    if not isinstance(note, Fixed):
        return Layout("reference", _ADDRESS, hint)
    (entry,), count = typing.get_args(hint), note.count
    if typing.get_origin(hint) is Table:
        each = layout_of(entry)
        return Layout("fixed", np.dtype((each.dtype, (count,))), each, each.alignment, count)
    columns = {}
    for name, field in fields_of(entry).items():
        number, shape = field.dtype.base, (*field.dtype.shape, count)
        columns[name] = np.dtype((number, shape)), min(number.itemsize * count, CACHE_LINE)
    dtype, alignment = _record(columns)
    return Layout("columns", dtype, entry, alignment, count)


def _record(fields: dict[str, tuple[np.dtype[Any], int]]) -> tuple[np.dtype[Any], int]:
    """Return the dtype and the alignment of a record, from those of its fields."""
    offsets, size = [], 0
    for dtype, alignment in fields.values():
        size += -size % alignment
        offsets.append(size)
        size += dtype.itemsize
    alignment = max(alignment for _, alignment in fields.values())
    description: Any = {
        "names": list(fields),
        "formats": [dtype for dtype, _ in fields.values()],
        "offsets": offsets,
        "itemsize": size + -size % alignment,
    }
    return np.dtype(description), alignment


def all_lanes(soa: SoA[T]) -> T:
    """Return a view of every lane at once."""
    only_compiled()


def eight_from(soa: SoA[T], first: int) -> T:
    """Return a view of eight lanes, from `first` on."""
    only_compiled()


def at_address(struct: type[T], address: int) -> T:
    only_compiled()


def copied(struct: T) -> T:
    """Return a copy of a struct on the stack, which LLVM can keep in registers."""
    only_compiled()


def fail() -> None:
    """Leave the kernel, and all that called it, with a `KernelError`."""
    only_compiled()


def local(struct: type[T]) -> T:
    """Return an uninitialised struct on the stack, valid until the caller returns."""
    only_compiled()


def fetch_add(counters: Table[int], index: int) -> int:
    """Add 1 to a counter that threads share, and return its earlier value."""
    only_compiled()


def atomic_load(counters: Table[int], index: int) -> int:
    """Read a counter that another thread may be changing."""
    only_compiled()


def prefetch(table: Table[T], index: int) -> None:
    """Start to bring an entry into the cache."""
    only_compiled()
