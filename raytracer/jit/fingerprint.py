"""A digest of everything that a user's function reads: its code, helpers, constants and tables."""

import dataclasses
import enum
import functools
import hashlib
import inspect
import marshal
import sys
from collections import deque
from collections.abc import Callable, Iterable
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from raytracer.jit.references import global_names, is_user_code, used_by

_MAX_VALUES = 50_000
_EMBEDDED_BYTES = 10**6  # Numba reads a larger array by its address, which another run lacks
_ATOMS = frozenset({type(None), type(...), bool, int, float, complex, str, bytes})
_KNOWN_PACKAGES = frozenset({"raytracer", "numpy", *sys.stdlib_module_names})
_CODE_PARTS = (
    "co_code", "co_names", "co_varnames", "co_freevars", "co_argcount", "co_kwonlyargcount",
    "co_flags", "co_exceptiontable", "co_firstlineno", "co_linetable",
)  # fmt: skip


class Fingerprint:
    """What `function` and `others` are at this moment.

    digest: is the same in any run in which they are the same, wherever their files lie.
    is_complete: whether the digest covers all that compiled code could take from them.
    code: the user's code that was found.
    outline: changes with that code and with the types of its globals, but not with their values.
    """

    def __init__(self, function: Callable[..., Any], *others: Any) -> None:
        self.is_complete = True
        self.code: list[CodeType] = []
        self.outline: list[object] = []
        self._home = _package_of(function)
        self._hash = hashlib.sha256(repr((sys.version, np.__version__)).encode())
        self._seen: dict[int, tuple[int, object]] = {}  # holds each value, so that no id is reused
        waiting = deque([function, *others])
        while waiting and len(self._seen) < _MAX_VALUES:
            waiting += self._visit(waiting.popleft())
        self.is_complete &= not waiting
        self.digest = self._hash.hexdigest()

    def _add(self, *facts: Any) -> None:
        self._hash.update(marshal.dumps(facts, 2))  # later versions depend on reference counts

    def _visit(self, value: Any) -> list[Any]:
        """Add a value to the digest, and return the values that it refers to."""
        if type(value) in _ATOMS:
            self._add(value)
            return []
        if id(value) in self._seen:
            self._add("again", self._seen[id(value)][0])
            return []
        self._seen[id(value)] = len(self._seen), value
        parts = [*self._contents(value)]
        if self._is_users(type(value)):
            parts += [type(value), getattr(value, "__dict__", None)]
        self._add(type(value).__qualname__, len(parts))
        if set(map(type, parts)) <= _ATOMS:  # a long table is added at once
            self._add(parts)
            return []
        return parts

    def _contents(self, value: Any) -> Iterable[Any]:
        if isinstance(value, np.ndarray | np.generic):
            return self._array(value)
        if isinstance(value, tuple | list):
            return value
        if isinstance(value, dict):
            return [part for item in value.items() for part in item]
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, range | slice):
            return value.start, value.stop, value.step
        if isinstance(value, CodeType):
            self.code.append(value)
            self.outline.append(value)
            return *(getattr(value, name) for name in _CODE_PARTS), *value.co_consts
        if isinstance(value, FunctionType | ModuleType | type | np.ufunc) or (
            inspect.isbuiltin(value) or _is_numpy_function(value)
        ):
            return self._definition(value)
        if dataclasses.is_dataclass(value):
            return [getattr(value, field.name, None) for field in dataclasses.fields(value)]
        return self._object(value)

    def _array(self, value: Any) -> Iterable[Any]:
        if value.dtype.hasobject:
            return value.shape, value.tolist()
        whole = value.flags.c_contiguous or value.flags.f_contiguous
        self.is_complete &= whole and value.nbytes <= _EMBEDDED_BYTES
        self._hash.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        return value.dtype.str, str(value.dtype), value.shape, value.strides

    def _definition(self, value: Any) -> Iterable[Any]:
        """Return the parts of the user's function, class or module, or the name of a library's."""
        name = getattr(value, "__qualname__", value.__name__)
        if not self._is_users(value):
            self.is_complete &= _package_of(value) in _KNOWN_PACKAGES
            return _module_of(value), name
        if isinstance(value, FunctionType):
            used = used_by(value)
            self.outline += map(type, used)
            defined = [each in value.__globals__ for each in global_names(value)]
            defaults = value.__defaults__, value.__kwdefaults__
            return value.__code__, *defaults, vars(value), defined, *used
        members = {
            key: member
            for key, member in vars(value).items()
            if not key.startswith("__") or inspect.isfunction(member)
        }
        if fields := getattr(value, "_fields", None):  # leave out what a named tuple generates
            members = {k: v for k, v in members.items() if k not in fields and k[0] != "_"}
        return name, members, getattr(value, "__bases__", None), fields

    def _object(self, value: Any) -> Iterable[Any]:
        """Return what can be seen of any other object, which may hold more than that."""
        self.is_complete = False
        if isinstance(value, enum.Enum):
            return value.name, value.value
        if isinstance(value, SimpleNamespace):
            return [vars(value)]
        if isinstance(value, functools.partial):
            return value.func, value.args, value.keywords
        if inspect.ismethod(value):
            return value.__func__, value.__self__
        if isinstance(value, property):
            return [value.fget]
        return [value.__wrapped__] if "__wrapped__" in dir(value) else []

    def _is_users(self, value: Any) -> bool:
        """Whether a definition is from the user's files, or from the function's own package."""
        package = _package_of(value)
        if isinstance(value, FunctionType):
            file = value.__code__.co_filename
        else:
            module = value if inspect.ismodule(value) else sys.modules.get(_module_of(value))
            file = getattr(module, "__file__", None) or ""
        if package in _KNOWN_PACKAGES and (not file or file.startswith("<frozen")):
            return False
        is_home = package == self._home and package != "raytracer"
        return (is_home or is_user_code(file)) and not inspect.isbuiltin(value)


def _is_numpy_function(value: Any) -> bool:
    return type(value) is type(np.dot)


def _module_of(value: Any) -> str:
    return value.__name__ if inspect.ismodule(value) else str(getattr(value, "__module__", ""))


def _package_of(value: Any) -> str:
    return _module_of(value).partition(".")[0]
