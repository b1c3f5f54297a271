"""Keeps the code that Python generates while it imports, as `__pycache__` keeps that of files.

On every run, Python would compile the methods of each dataclass and named tuple, each annotation
that is text, and each regular expression. There are about a thousand, nearly all in libraries.
What is compiled from a text depends only on that text and on Python's version.
"""

import collections
import contextlib
import dataclasses
import functools
import marshal
import re
import sys
import typing
import zlib
from collections.abc import Callable, Iterator
from types import FunctionType, SimpleNamespace
from typing import Any

from raytracer.util.cache_files import preferred_root, read_checked, write_checked

ENTRIES_KEPT = 5000
_NEWEST_PYTHON = (3, 14)  # the last whose standard library is known to work as this file expects


class _Results:
    """The results of pure functions. Each stays marshalled until a run asks for it."""

    def __init__(self, stored: bytes | None) -> None:
        self.entries: dict[tuple[Any, ...], bytes] = marshal.loads(stored) if stored else {}
        self.changed = False

    def of(self, function: Callable[..., Any], *arguments: Any) -> Any:
        key = (function.__name__, *arguments)
        if (entry := self.entries.get(key)) is None:
            if len(self.entries) >= ENTRIES_KEPT:
                self.entries.clear()
            entry = self.entries[key] = marshal.dumps(function(*arguments))
            self.changed = True
        return marshal.loads(entry)


@contextlib.contextmanager
def keeping_generated_code() -> Iterator[None]:
    """Reuse what earlier runs compiled, and store what is new. The standard library stays altered.

    The file is only an aid, so a run goes on without it.
    """
    path = preferred_root() / f"python-{zlib.crc32(sys.version.encode()):08x}.bin"
    results = _Results(read_checked(path))
    if sys.version_info[:2] <= _NEWEST_PYTHON:
        _keep_python(results)
        _keep_patterns(results)
    try:
        yield
    finally:
        if results.changed:
            with contextlib.suppress(OSError, ValueError):
                write_checked(path, marshal.dumps(results.entries))


def _keep_python(results: _Results) -> None:
    """Shadow, in each module that generates code, the built-in function that compiles it."""
    code_of = functools.partial(results.of, compile)
    shadows: Any = {
        typing: {"compile": code_of},
        dataclasses: {"exec": lambda text, *names: exec(code_of(text, "<string>", "exec"), *names)},
        collections: {"eval": lambda text, *names: eval(code_of(text, "<string>", "eval"), *names)},
    }
    for module, names in shadows.items():
        vars(module).update(names)


def _keep_patterns(results: _Results) -> None:
    """`re` translates a pattern to a program for its matcher, and hands that to `_sre.compile`."""
    compiler = vars(re)["_compiler"]
    usual = compiler.compile
    without_matcher = {"_sre": SimpleNamespace(compile=lambda *arguments: arguments)}
    translate = FunctionType(usual.__code__, vars(compiler) | without_matcher)

    def program(pattern: str, flags: int) -> tuple[Any, ...]:
        _, flags, code, *groups = translate(pattern, flags)
        return flags, list(map(int, code)), *groups

    def compile_pattern(pattern: Any, flags: int = 0) -> Any:
        if type(pattern) is not str or flags & re.DEBUG.value:
            return usual(pattern, flags)
        return compiler._sre.compile(pattern, *results.of(program, pattern, int(flags)))

    compiler.compile = compile_pattern
