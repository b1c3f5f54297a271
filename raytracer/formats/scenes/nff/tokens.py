"""The tokens of an NFF file, whose entries may run over any number of lines."""

import bisect
import contextlib
import functools
import itertools
import math
import re
from dataclasses import dataclass
from typing import Any, NoReturn

from raytracer.errors import SceneError, brief
from raytracer.formats.scenes.document import Source, place_of
from raytracer.scene.values import number

# What follows each entry's name.
ARGUMENTS = {
    "v": "no numbers",
    **dict.fromkeys(("from", "at", "up"), "3 numbers (x y z)"),
    "angle": "1 number (degrees)",
    **dict.fromkeys(("hither", "yon"), "1 number (a distance)"),
    "resolution": "2 numbers (width height)",
    "b": "3 numbers (r g b)",
    "l": "3 numbers (x y z), then perhaps a brightness or r g b",
    "f": "8 numbers (r g b Kd Ks Shine T ior)",
    "s": "4 numbers (x y z radius)",
    "c": "8 numbers (x y z radius, for each end)",
    "p": "a count, then x y z for each vertex",
    "pp": "a count, then x y z and a normal for each vertex",
    "pl": "9 numbers (x y z, for three points)",
    "number": "1 number (a count)",
    "g": "6 numbers (a bounding box)",
}


class Tokens:
    def __init__(self, source: Source) -> None:
        self.source, self.at = source, 0
        self.text = re.sub("#.*", "", source.text)
        self.tokens = self.text.split()

    @functools.cached_property
    def ends(self) -> list[int]:
        """The number of words up to the end of each line."""
        return list(itertools.accumulate(len(line.split()) for line in self.text.split("\n")))

    def peek(self) -> str:
        return self.tokens[self.at].lower() if self.at < len(self.tokens) else ""

    def at_number(self) -> bool:
        return self.peek()[:1] in tuple("0123456789+-.")

    def mark(self, at: int) -> Any:
        return _TokenMark(self, at)

    def run(self, head: int, count: int) -> list[float]:
        """The next `count` numbers, and those of all that follow with the same `head` words."""
        tokens, start, stride = self.tokens, self.at - head, head + count
        same, end = tokens[start : self.at], start + stride
        while end + stride <= len(tokens) and tokens[end : end + head] == same:
            end += stride
        numbers = tokens[start:end]
        for gone in range(head):
            del numbers[:: stride - gone]
        with contextlib.suppress(ValueError):
            if end <= len(tokens) and math.isfinite(sum(values := list(map(float, numbers)))):
                self.at = end
                return values
        values = []
        for entry in range(start, end, stride):  # one at a time, to find the error
            self.at = entry + head
            values += self.numbers(count)
        return values

    def numbers(self, count: int) -> list[float]:
        start, self.at = self.at, self.at + count
        try:
            values = list(map(float, self.tokens[start : self.at]))
        except ValueError:
            values = [math.nan]
        if not math.isfinite(sum(values)):
            for at in range(start, min(self.at, len(self.tokens))):
                self._check(at)
        if self.at > len(self.tokens):
            self._fail_on_count(
                len(self.tokens), "add the rest, or copy the file again if it is cut off"
            )
        return values

    def fail_at_next(self) -> NoReturn:
        """Raise the error for a token that should start an entry, and does not."""
        if self.at and self.at_number():
            extra = self.at
            while self.at_number():
                self.at += 1
            line = self.mark(extra).line + 1
            self._fail_on_count(self.at, f"the first one too many is on line {line}")
        remedy = f"remove it or put # before it; an entry starts with one of {', '.join(ARGUMENTS)}"
        message = f"unknown entry {brief(self.tokens[self.at])}; {remedy}"
        raise SceneError(message, place_of(self.mark(self.at)))

    def _fail_on_count(self, end: int, remedy: str) -> NoReturn:
        """Raise an error for the wrong count of numbers in the entry that stops at `end`."""
        start = next(at for at in reversed(range(end)) if self.tokens[at].lower() in ARGUMENTS)
        name, found = self.tokens[start].lower(), end - start - 1
        message = f"'{name}' takes {ARGUMENTS[name]}, but has {found} here; {remedy}"
        raise SceneError(message, place_of(self.mark(start)))

    def _check(self, at: int) -> None:
        if self.tokens[at].lower() in ARGUMENTS:
            self._fail_on_count(at, "add the rest")
        try:
            number(self.tokens[at].replace("\N{MINUS SIGN}", "?"))
        except ValueError as error:
            raise SceneError(f"{error}; check this entry", place_of(self.mark(at))) from None


@dataclass(slots=True)
class _TokenMark:
    """A `Mark` that is worked out only if a message needs it."""

    tokens: Tokens
    at: int

    @property
    def name(self) -> Source:
        return self.tokens.source

    @property
    def line(self) -> int:
        return bisect.bisect(self.tokens.ends, self.at)

    @property
    def column(self) -> int:
        return self.name.lines[self.line].find(self.tokens.tokens[self.at])
