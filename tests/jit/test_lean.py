"""The engine's code means the same with Numba's small tables as with its full ones."""

import numpy as np
import pytest

from raytracer.jit.backend import lean
from raytracer.jit.kernel import Kernel
from raytracer.jit.packing import pack
from raytracer.jit.structs import Struct


class Numbers(Struct):
    x: float
    n: int
    least: float
    greatest: int


def with_builtins(numbers: Numbers) -> None:
    pair = (numbers.x, numbers.n)
    numbers.least = min(pair[0], pair[-1], 0.5)
    numbers.greatest = max(int(numbers.x), -7)


def with_numpy(numbers: Numbers) -> None:
    numbers.least = np.hypot(numbers.x, 4.0)


with_builtins.__module__ = with_numpy.__module__ = "raytracer.example"  # as the engine's code is


@pytest.mark.parametrize(("x", "n"), [(-2.75, 3), (9.5, -4), (-30.0, 0), (1.5, 2)])
def test_the_small_tables_have_min_max_int_and_tuples(x, n):
    Kernel(with_builtins)(numbers := pack(Numbers, x=x, n=n))
    assert (numbers["least"][0], numbers["greatest"][0]) == (min(x, n, 0.5), max(int(x), -7))
    assert with_builtins not in lean._NEED_FULL_TABLES


def test_other_functions_come_from_the_full_tables():
    Kernel(with_numpy)(numbers := pack(Numbers, x=3))
    assert numbers["least"][0] == 5
    assert with_numpy in lean._NEED_FULL_TABLES
