"""Puts off compiling while a scene is packed, so that two processes can share the work.

A struct holds a placeholder for each kernel that has no code yet. All placeholders are replaced by
addresses before any kernel runs that could call one.
"""

from __future__ import annotations

import contextlib
import functools
import sys
import typing
from collections.abc import Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from raytracer.jit.kernel import BEFORE_RUNNING, Kernel, compiling
from raytracer.jit.structs import Layout, fields_of, layout_of

if TYPE_CHECKING:
    from raytracer.jit.second_process import SecondProcess


class _Deferred:
    def __init__(self, last: Kernel, may_share: bool) -> None:
        self.columns: list[NDArray[Any]] = []  # in which a placeholder may stand
        self.buffers: set[int] = set()  # the ids of the arrays that own those columns
        self._missing: list[Kernel] = []
        self._last, self._may_share = last, may_share
        self._second: SecondProcess | None = None

    def add(self, kernel: Kernel) -> bool:
        """Note that a kernel is needed, and return whether it has to be compiled."""
        if kernel in self._missing:
            return True
        if not kernel.cache_name or kernel.find_code():
            return False
        self._missing.append(kernel)
        if self._second:
            self._second.offer(kernel)
        elif self._may_share and self._is_worth_sharing():
            from raytracer.jit.second_process import SecondProcess

            self._second = SecondProcess(self._missing)
        return True

    def _is_worth_sharing(self) -> bool:
        """A few small kernels take less time than a new process takes to import Numba."""
        is_much = self._last in self._missing or "numba" not in sys.modules
        return is_much and len(self._missing) > 1

    def resolve(self, *running: Kernel) -> None:
        """Compile what has a placeholder or is about to run, and write the addresses."""
        for kernel in running:
            self.add(kernel)
        needed = [each for each in self._missing if each is not self._last or each in running]
        if needed and running and not any(map(_may_call_kernels, running)):
            needed = [each for each in needed if each in running]  # the rest is divided later
        if self._second:
            with compiling():
                self._second.share(needed)
        for kernel in needed:
            for column in self.columns:
                column[column == id(kernel)] = kernel.address
            self._missing.remove(kernel)

    def close(self) -> None:
        if self._second:
            self._second.close()


_CURRENT: ContextVar[_Deferred | None] = ContextVar("the deferred kernels", default=None)


@contextlib.contextmanager
def deferred_kernels(last: Kernel, *, may_share: bool) -> Iterator[None]:
    """Defer the kernels that are packed in the block. `last` is a large one that runs after it.

    If the block raises, the structs that it packed must not be used.
    """
    deferred = _Deferred(last, may_share)
    with contextlib.ExitStack() as undo:
        undo.callback(deferred.close)
        undo.callback(_CURRENT.reset, _CURRENT.set(deferred))
        undo.callback(BEFORE_RUNNING.reset, BEFORE_RUNNING.set(deferred.resolve))
        deferred.add(last)
        yield
        deferred.resolve(last)
        deferred.resolve()


def address_or_placeholder(kernel: Kernel, rows: NDArray[Any]) -> int:
    """Return what to store for a kernel in `rows`. Only watched rows may get a placeholder."""
    deferred = _CURRENT.get()
    is_watched = deferred and id(rows.base) in deferred.buffers
    return id(kernel) if deferred and is_watched and deferred.add(kernel) else kernel.address


def watch(struct: type, rows: NDArray[Any]) -> None:
    """Have the placeholders in new structs replaced, even those that are copied into them."""
    if deferred := _CURRENT.get():
        for path in _kernel_fields(struct):
            deferred.columns.append(functools.reduce(lambda part, name: part[name], path, rows))
            deferred.buffers.add(id(rows.base))


def _may_call_kernels(kernel: Kernel) -> bool:
    """Whether a kernel's arguments lead to a field for a kernel. A BVH builder's do not."""
    hints = typing.get_type_hints(kernel.function, include_extras=True)
    layouts = [layout_of(hint) for name, hint in hints.items() if name != "return"]
    seen: set[type] = set()
    for layout in layouts:  # the list grows
        if layout.kind == "callback":
            return True
        if isinstance(layout.target, Layout):
            layouts.append(layout.target)
        elif layout.kind != "value" and layout.target not in seen:
            seen.add(layout.target)
            layouts += fields_of(layout.target).values()
    return False


@functools.cache
def _kernel_fields(struct: type) -> list[tuple[str, ...]]:
    """Return the names that lead to each field for a kernel, through any structs within."""
    paths: list[tuple[str, ...]] = []
    for name, field in fields_of(struct).items():
        entry = field.target if field.kind == "fixed" else field
        if entry.kind == "callback":
            paths.append((name,))
        elif entry.kind == "struct":
            paths += [(name, *path) for path in _kernel_fields(entry.target)]
    return paths
