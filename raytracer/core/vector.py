"""Three-component vectors for points, directions and colours, in Python and in compiled code."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import add, mul, sub, truediv
from typing import Any, TypeVar

from raytracer.core.compiled import compiled


@dataclass(frozen=True, slots=True, init=False)
class Vec3:
    """A vector or an RGB colour. Arithmetic is per component, and a number stands for all three.

    >>> Vec3(1, 2, 3) * 2 - Vec3(0, 1, 0)
    Vec3(x=2, y=3, z=6)
    """

    x: float
    y: float
    z: float

    def __init__(self, x: float, y: float | None = None, z: float | None = None) -> None:
        if y is None and z is None:
            y = z = x
        elif y is None or z is None:
            raise TypeError("a Vec3 takes three numbers, or one for all three")
        object.__setattr__(self, "x", x)
        object.__setattr__(self, "y", y)
        object.__setattr__(self, "z", z)

    @property
    def yzx(self) -> Vec3:
        return Vec3(self.y, self.z, self.x)

    @property
    def zxy(self) -> Vec3:
        return Vec3(self.z, self.x, self.y)

    def _each(self, operation: Callable[[float, float], float], other: Any) -> Vec3:
        if isinstance(other, Vec3):
            x, y, z = other.x, other.y, other.z
        elif isinstance(other, list | tuple) or getattr(other, "shape", None) == (3,):
            x, y, z = other
        else:
            x = y = z = other
        return Vec3(operation(self.x, x), operation(self.y, y), operation(self.z, z))

    def __iter__(self) -> Iterator[float]:
        return iter((self.x, self.y, self.z))

    def __len__(self) -> int:
        return 3

    def __getitem__(self, axis: int) -> float:
        return (self.x, self.y, self.z)[axis]

    def __add__(self, other: Vec3 | float) -> Vec3:
        return self._each(add, other)

    def __sub__(self, other: Vec3 | float) -> Vec3:
        return self._each(sub, other)

    def __rsub__(self, other: float) -> Vec3:
        return -self + other

    def __mul__(self, other: Vec3 | float) -> Vec3:
        return self._each(mul, other)

    def __truediv__(self, other: Vec3 | float) -> Vec3:
        return self._each(truediv, other)

    def __rtruediv__(self, other: float) -> Vec3:
        return self._each(lambda mine, theirs: theirs / mine, other)

    def __pow__(self, other: Vec3 | float) -> Vec3:
        return self._each(math.pow, other)

    def __neg__(self) -> Vec3:
        return self * -1

    def __abs__(self) -> Vec3:
        return Vec3(*map(abs, self))

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, Vec3):
            return dot(self, other)
        import numpy as np

        return self.__array_ufunc__(np.matmul, "__call__", self, other)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """Let NumPy take a Vec3 as an array. A result of three floats is a Vec3 again."""
        import numpy as np

        arrays = [np.array((x.x, x.y, x.z), float) if isinstance(x, Vec3) else x for x in inputs]
        result = getattr(ufunc, method)(*arrays, **options)
        is_vector = getattr(result, "shape", None) == (3,) and result.dtype.kind == "f"
        return Vec3(*result) if is_vector and "out" not in options else result

    __radd__ = __add__
    __rmul__ = __mul__


BLACK = Vec3(0.0, 0.0, 0.0)
WHITE = Vec3(1.0, 1.0, 1.0)


def color_pair(value: Any) -> tuple[Vec3, Vec3]:
    """Two colours from a pair, or from one colour and black. A colour is three numbers, or one."""
    first, second = value if _is_sequence(value) and len(value) == 2 else (value, 0.0)
    return _color(first), _color(second)


def _is_sequence(value: Any) -> bool:
    return isinstance(value, tuple | list) or getattr(value, "ndim", 0) > 0


def _color(value: Any) -> Vec3:
    if isinstance(value, Vec3):
        return Vec3(1.0 * value.x, 1.0 * value.y, 1.0 * value.z)
    if _is_sequence(value) and len(value) == 1:
        (value,) = value
    r, g, b = value if _is_sequence(value) else (value,) * 3
    return Vec3(1.0 * r, 1.0 * g, 1.0 * b)


Chosen = TypeVar("Chosen", int, float, Vec3)


def where(condition: Any, a: Chosen, b: Chosen | float) -> Chosen:
    """`a if condition else b`, but for each lane by itself where compiled code has several."""
    return a if condition else b  # type: ignore[return-value]


@compiled
def total(v: Vec3) -> float:
    """The sum of the components."""
    return v.x + v.y + v.z


@compiled
def largest(v: Vec3) -> float:
    """The largest component."""
    return max(max(v.x, v.y), v.z)


@compiled
def smallest(v: Vec3) -> float:
    """The smallest component."""
    return min(min(v.x, v.y), v.z)


@compiled
def dot(a: Vec3, b: Vec3) -> float:
    """The dot product: for unit vectors, the cosine of the angle between them."""
    return total(a * b)


@compiled
def cross(a: Vec3, b: Vec3) -> Vec3:
    """The right-handed cross product."""
    return a.yzx * b.zxy - a.zxy * b.yzx


@compiled
def length(v: Vec3) -> float:
    """The Euclidean length."""
    return math.sqrt(dot(v, v))


@compiled
def unit(v: Vec3) -> Vec3:
    """`v` scaled to length 1. The zero vector stays zero."""
    size = length(v)
    return v / where(size > 0.0, size, 1.0)


@compiled
def perpendicular(n: Vec3) -> Vec3:
    """A unit vector at right angles to the unit vector `n`."""
    return unit(cross(where(abs(n.y) < 0.9, Vec3(0.0, 1.0, 0.0), Vec3(0.0, 0.0, -1.0)), n))


@compiled
def around(axis: Vec3, height: float, radius: float, cos: float, sin: float) -> Vec3:
    """The point at a height along a unit axis, at a distance from it, and at an angle around it."""
    tangent = perpendicular(axis)
    return (tangent * cos + cross(axis, tangent) * sin) * radius + axis * height


@compiled
def reflect(l: Vec3, n: Vec3) -> Vec3:
    """R = 2(N·L)N − L: the mirror image of `l` about the unit normal `n`."""
    return 2.0 * dot(n, l) * n - l


@compiled
def mix(a: Vec3, b: Vec3, t: float) -> Vec3:
    """The blend that is `a` at t = 0 and `b` at t = 1."""
    return a * (1.0 - t) + b * t
