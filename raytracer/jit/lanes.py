"""Vector instructions and bit masks. The bodies are in `backend.simd`: these only run compiled.

A *mask* is an int whose bit i says something about lane i, or about ray i of a bundle.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NoReturn, TypeVar

from raytracer.vector import Vec3

if TYPE_CHECKING:
    from raytracer.jit.structs import Table

WIDTH = 8


class Lanes:
    """Eight float32 in one register. A product and a sum may be fused, so never shade with them."""

    if TYPE_CHECKING:

        def __init__(self, *values: float) -> None: ...
        def __getitem__(self, lane: int) -> float: ...
        def __add__(self, other: Lanes | float) -> Lanes: ...
        def __sub__(self, other: Lanes | float) -> Lanes: ...
        def __mul__(self, other: Lanes | float) -> Lanes: ...
        def __rtruediv__(self, other: float) -> Lanes: ...
        def __neg__(self) -> Lanes: ...
        def __abs__(self) -> Lanes: ...

        @property
        def swapped(self) -> Lanes:
            """Lanes 4 to 7, then lanes 0 to 3."""


class Masks:
    """Eight 64-bit masks, one for each lane."""

    if TYPE_CHECKING:

        def __init__(self, *values: int) -> None: ...
        def __getitem__(self, lane: int) -> int: ...
        def __or__(self, other: Masks | int) -> Masks: ...


Vector = TypeVar("Vector", Vec3, Lanes, Masks)


def only_compiled() -> NoReturn:
    raise TypeError("this operation exists only in compiled code")


def minimum(a: Vector, b: Vector | float) -> Vector:
    """The smaller value in each lane; `b` where either is NaN."""
    only_compiled()


def maximum(a: Vector, b: Vector | float) -> Vector:
    """The larger value in each lane; `b` where either is NaN."""
    only_compiled()


def below(a: Vector, b: Vector | float) -> int:
    """The mask of lanes where a < b."""
    only_compiled()


def at_most(a: Vector, b: Vector | float) -> int:
    """The mask of lanes where a <= b."""
    only_compiled()


def where(mask: int, a: Vector, b: Vector | float) -> Vector:
    """`a` in the lanes of `mask`, and `b` in the others."""
    only_compiled()


def reaching(table: Table[float], distance: float) -> int:
    """The mask of entries that are at least `distance`, in a table of 64 float32."""
    only_compiled()


def members(mask: int) -> Iterator[int]:
    """The numbers of the set bits, lowest first."""
    only_compiled()


def population(mask: int) -> int:
    """The number of set bits."""
    only_compiled()


def lowest(mask: int) -> int:
    """The number of the lowest set bit."""
    only_compiled()


def highest(mask: int) -> int:
    """The number of the highest set bit."""
    only_compiled()
