"""The list of functions that compiled code may call."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILED: list[Callable[..., Any]] = []


def compiled(function: Function) -> Function:
    """Let kernels call `function`, inlined. It stays plain Python."""
    COMPILED.append(function)
    return function
