"""Finds what a user's function refers to, without compiling it."""

import contextlib
import dis
import inspect
from collections.abc import Iterator
from types import CodeType
from typing import Any

from raytracer.core.compiled import COMPILED


def with_helpers(*roots: Any) -> list[Any]:
    """Return `roots`, then the undecorated functions that they call."""
    found = list(roots)
    for function in found:
        for value in filter(inspect.isfunction, used_by(function)):
            if not _is_known(value) and value not in found:
                found.append(value)
    return found


def _is_known(function: Any) -> bool:
    """Whether the compiler already has an implementation of `function`."""
    home = str(function.__module__)
    ours = home.startswith("raytracer.") and function in COMPILED
    return ours or home.startswith(("numpy", "raytracer.core.vector"))


def used_by(function: Any) -> list[Any]:
    """Return the globals, closure variables and module attributes that `function` reads."""
    steps = list(_instructions(function.__code__))
    names = [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]
    values = [function.__globals__.get(name) for name in names]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # the variable is not yet set
            values.append(cell.cell_contents)
    attributes = [step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")]
    opened = set()
    for module in filter(inspect.ismodule, values):
        if module not in opened:
            opened.add(module)
            values += [vars(module).get(name) for name in attributes]
    return values


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _instructions(inner)
