import numpy as np
import pytest

from raytracer.jit.kernel import Kernel, KernelError
from raytracer.jit.machine import target
from raytracer.jit.packing import pack
from raytracer.jit.structs import Struct, Table


class Counters(Struct):
    values: Table[int]


def bump(counters: Counters, index: int) -> None:
    counters.values[index] += 1


bump.__module__ = "raytracer.bump"  # so that it is compiled as the engine is, not as a model


@pytest.mark.skipif(not target().bounds_checks, reason="needs NUMBA_BOUNDSCHECK=1")
def test_the_bounds_checks_are_really_on():
    values, kernel = np.zeros(3, np.int64), Kernel(bump)
    kernel(counters := pack(Counters, values=values[:2]), 1)
    with pytest.raises(KernelError):
        kernel(counters, 2)
    assert values.tolist() == [0, 1, 0]
