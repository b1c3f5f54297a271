"""Finds what a user's function refers to, without compiling it."""

import contextlib
import dis
import functools
import inspect
import os
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

from raytracer.core.compiled import COMPILED

PACKAGE = Path(__file__).parents[1]


@functools.lru_cache(1024)
def is_user_code(location: str) -> bool:
    """Whether a file is the user's, and not Python's, a library's or ours."""
    path, libraries = Path(location), (Path(os.__file__).parent, PACKAGE)
    if path.is_relative_to(PACKAGE / "examples"):
        return True
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    frozen = location.startswith("<frozen")
    return not (installed or frozen or any(map(path.is_relative_to, libraries)))


def with_helpers(*roots: Any) -> list[Any]:
    """Return `roots`, then the undecorated functions that they call."""
    found = list(roots)
    for function in found:
        for value in filter(inspect.isfunction, map(plain_function, used_by(function))):
            if not _is_known(value) and value not in found:
                found.append(value)
    return found


def plain_function(value: Any) -> Any:
    """Return the function under `@numba.njit`, unless declared types change it. Keep all else."""
    if type(value).__name__ != "CPUDispatcher" or value.locals:
        return value
    declared = () if value._can_compile else value.nopython_signatures
    for each in declared:
        if str(each.return_type) != "float64" or {*map(str, each.args)} - {"float64", "int64"}:
            return value
    return value.py_func


def _is_known(function: Any) -> bool:
    """Whether the compiler already has an implementation of `function`."""
    home = str(function.__module__)
    ours = home.startswith("raytracer.") and function in COMPILED
    return ours or home.startswith(("numpy", "raytracer.core.vector"))


def used_by(function: Any) -> list[Any]:
    """Return the globals, closure variables and module attributes that `function` reads."""
    values = [function.__globals__.get(name) for name in global_names(function)]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # the variable is not yet set
            values.append(cell.cell_contents)
    attributes = _names(function.__code__, "LOAD_ATTR", "LOAD_METHOD")
    opened = set()
    for module in filter(inspect.ismodule, values):
        if module not in opened:
            opened.add(module)
            values += [vars(module).get(name) for name in attributes]
    return values


def global_names(function: Any) -> list[str]:
    return _names(function.__code__, "LOAD_GLOBAL", "LOAD_NAME")


@functools.lru_cache(1024)
def _names(code: CodeType, *operations: str) -> list[str]:
    return [step.argval for step in _instructions(code) if step.opname in operations]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _instructions(inner)
