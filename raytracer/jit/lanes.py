"""SIMD operations, with one ray in each lane. They only run compiled; `backend` defines them.

Compiled code is annotated as if it had one ray. What it reads through a `Packet` holds a value for
each lane, and so does all that it computes from that. Such a condition cannot steer an `if`:
combine it with `&`, `|` and `~`, choose with `where`, and skip work with `any_lane`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias, TypeVar

from raytracer.core.vector import Vec3

EIGHT = 8
Mask: TypeAlias = int  # a set of lanes: bit i stands for lane i


class Packet:
    """As many neighbouring lanes as one instruction handles. Only its active lanes are written."""

    if TYPE_CHECKING:

        @property
        def full(self) -> Packet:
            """The packet with every lane active, which is quicker to write through."""

        def __and__(self, condition_or_mask: int) -> Packet: ...


class Lanes:
    """Eight float32. With any float32, a product and a sum may be fused, so never shade with it."""

    if TYPE_CHECKING:

        def __init__(self, *values: float) -> None: ...
        def __getitem__(self, lane: int) -> float: ...
        def __add__(self, other: Lanes | float) -> Lanes: ...
        def __sub__(self, other: Lanes | float) -> Lanes: ...
        def __mul__(self, other: Lanes | float) -> Lanes: ...
        def __rtruediv__(self, other: float) -> Lanes: ...
        def __neg__(self) -> Lanes: ...

        @property
        def swapped(self) -> Lanes:
            """Lanes 4 to 7, then lanes 0 to 3."""


Value = TypeVar("Value", float, Vec3, Lanes)
Real = TypeVar("Real", float, Vec3)
Number = TypeVar("Number", int, float)


def only_compiled() -> NoReturn:
    raise TypeError("this operation exists only in compiled code")


def packets(mask: Mask) -> Iterator[Packet]:
    """Yield the packets that hold the lanes of `mask`, with just those active."""
    only_compiled()


def packets32(mask: Mask) -> Iterator[Packet]:
    """Yield the packets of `mask` for float32, which are twice as wide."""
    only_compiled()


def count32(mask: Mask) -> int:
    """Return the number of packets that `packets32` yields."""
    only_compiled()


def mask_of(condition: int | Packet) -> Mask:
    """Return the mask of a packet's active lanes, or of the lanes in which a condition holds."""
    only_compiled()


def any_lane(condition: int | Packet) -> bool:
    """Whether any lane is active, or true."""
    only_compiled()


def each_lane(
    function: Callable[..., Any], store: Callable[..., None], packet: Packet, *arguments: Any
) -> Mask:
    """Call `function(lane, is_active, *arguments)`, and give the mask of the calls that raised.

    `store(lane, result, *arguments)` follows each call, even one that raised, since a store that
    skips some lanes is slow.
    `function` is plain code for one ray. LLVM turns it into vector instructions where it can.
    """
    only_compiled()


def minimum(a: Value, b: Value | float) -> Value:
    """Return the smaller value in each component and lane; `b` where either is NaN."""
    only_compiled()


def maximum(a: Value, b: Value | float) -> Value:
    """Return the larger value in each component and lane; `b` where either is NaN."""
    only_compiled()


def lane_minimum(value: Real) -> Real:
    """Return the smallest of all the lanes' values, none of which is NaN."""
    only_compiled()


def ranking(keys: float) -> int:
    """Return the indices of eight float32 lanes, from the greatest key to the least.

    Negative keys come last. Of two keys that agree in all but their last three bits, the later
    lane's counts as greater.
    """
    only_compiled()


def set_bits_first(mask: Mask) -> int:
    """Return the indices of eight lanes: those of the mask's set bits, in order, and then zeros."""
    only_compiled()


def reordered(values: Number, order: int) -> Number:
    """Return lanes that hold `values[order[0]]`, `values[order[1]]`, and so on."""
    only_compiled()


def to_float32(value: Vec3) -> Vec3:
    """Round each component to float32."""
    only_compiled()


def to_int64(value: int) -> int:
    """Widen an integer to 64 bits."""
    only_compiled()


def floor(value: Real) -> Real:
    only_compiled()


def bits_of(value: float) -> int:
    """Return the 64 bits that store a float."""
    only_compiled()


def float_of(bits: int) -> float:
    only_compiled()


def set_bits(mask: Mask) -> Iterator[int]:
    """Yield the indices of the set bits, lowest first."""
    only_compiled()


def popcount(mask: Mask) -> int:
    """Return the number of set bits."""
    only_compiled()


def first_set_bit(mask: Mask) -> int:
    """Return the index of the lowest set bit."""
    only_compiled()


def last_set_bit(mask: Mask) -> int:
    """Return the index of the highest set bit."""
    only_compiled()
