"""Avoids repeated allocation of CPython's frame stack during deeply nested calls."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def with_large_frame(function: Function) -> Function:
    """Give `function` a 512 kB frame, so that CPython maps 1 MB and its calls use the rest.

    Otherwise frames lie in chunks of 16 kB, and a loop that happens to stand at the end of one maps
    and unmaps the next for every call: tens of thousands of times while Numba compiles.
    """
    function.__code__ = function.__code__.replace(co_stacksize=2**16)
    return function
