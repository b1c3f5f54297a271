"""The text in a Netpbm file: its header, and the pixels of P1, P2 and P3."""

import contextlib
import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, brief
from raytracer.formats.images.contents import multi_image_warning

_COMMENT = r"#(?<!1\.#)[^\r\n]*+"  # but not the # of 1.#INF
WHITESPACE, MAGIC = rf"(?:\s|{_COMMENT})*+", r"P([1-6Ff])(?![^\s#])"
KINDS = re.compile(WHITESPACE + MAGIC)
HEADER_BYTES = 2**16
_WORD = re.compile(rf"{WHITESPACE}((?:[^\s#]|(?<=1\.)#)+)")
_BIT = re.compile(rf"{WHITESPACE}([^\s#])")  # a bitmap needs no spaces
# Microsoft's C library prints 1.#INF, -nan(ind), -1.#IND and 1.#QNAN, and rounds them as digits.
_INFINITY = re.compile(r"1\.#INF\S*|∞")
_NAN = re.compile(r"1\.#\S+|1\.\$\S*|nan\(\w*\)|NAN\(\w*\)")
_MAXVAL_LIMIT = 65_535
_CHUNK = re.compile(r".{1,1000000}[^\n]*", re.DOTALL)  # whole lines; a list of all words is huge


class Header(NamedTuple):
    kind: str  # what follows the P
    width: int
    height: int
    maxval: float  # the value of white, or a PFM's scale
    end: int

    @property
    def channels(self) -> int:
        return 3 if self.kind in "36F" else 1

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.height, self.width, self.channels


class NetpbmText:
    def __init__(self, text: str, place: Place) -> None:
        self._text, self._file = text, place

    def header(self) -> Header:
        words = self._words(_WORD, 0)
        kind, values, end = next(words)[1][1], [], 0
        last = [] if kind in "14" else ["scale" if kind in "fF" else "maximum value"]
        for name in ("width", "height", *last):
            if (word := next(words, None)) is None:
                raise SceneError(f"the file ends before its {name}; write it whole", self._file)
            values.append(self._field(name, word))
            end = word.end()
        width, height, maxval, *_ = *values, 1
        return Header(kind, int(width), int(height), maxval, end)

    def samples(self, header: Header) -> tuple[NDArray[np.float64], tuple[str, ...]]:
        """Every sample, and warnings about any text after the last one."""
        count, found = math.prod(header.shape), self._leading_numbers(header)
        if len(found) < count:
            if word := self._sample(header, len(found)):
                remedy = "write only numbers, with spaces between; print messages to standard error"
                raise SceneError(
                    f"{brief(word[1])} is not a number; {remedy}", self._place(word.start(1))
                )
            sizes = f"{header.width}x{header.height} pixels need {count:,} values"
            raise SceneError(
                f"{sizes}, but there are {len(found):,}; correct the size, or write the rest",
                self._place(len(self._text.rstrip())),
            )
        if len(found) > count:
            more = f"there are {len(found):,} values, of which the header asks for {count:,}"
            return found[:count], (f"{more}; the rest are left out, so check its width and height",)
        return found, multi_image_warning(bool(re.compile(MAGIC).search(self._uncommented(header))))

    def place_of_sample(self, header: Header, index: int) -> Place:
        word = self._sample(header, index)
        return self._place(word.start(1)) if word else self._file

    def _field(self, name: str, word: re.Match[str]) -> float:
        with contextlib.suppress(ValueError):
            value = float(word[1])
            whole = (
                value.is_integer()
                and value > 0
                and (value <= _MAXVAL_LIMIT or name != "maximum value")
            )
            if (value and math.isfinite(value)) if name == "scale" else whole:
                return value
        wanted = {
            "scale": "-1.0 or 1.0",
            "maximum value": f"a whole number from 1 to {_MAXVAL_LIMIT}",
        }
        remedy = f"write {wanted.get(name, 'a whole number above 0')}"
        raise SceneError(
            f"the {name} cannot be {brief(word[1])}; {remedy}", self._place(word.start(1))
        )

    def _uncommented(self, header: Header) -> str:
        return re.sub(_COMMENT, "", self._text[header.end :])

    def _leading_numbers(self, header: Header) -> NDArray[np.float64]:
        text = self._uncommented(header)
        if any(sign in text for sign in "#$(∞"):
            text = _NAN.sub("nan", _INFINITY.sub("inf", text))
        chunks = (chunk[0].split() for chunk in _CHUNK.finditer(text))
        words = itertools.chain.from_iterable(
            map("".join, chunks) if header.kind == "1" else chunks
        )
        return np.fromiter(_until_not_a_number(words), np.float64)

    def _sample(self, header: Header, index: int) -> re.Match[str] | None:
        words = self._words(_BIT if header.kind == "1" else _WORD, header.end)
        return next(itertools.islice(words, index, None), None)

    def _words(self, pattern: re.Pattern[str], at: int) -> Iterator[re.Match[str]]:
        while word := pattern.match(self._text, at):
            yield word
            at = word.end()

    def _place(self, at: int) -> Place:
        start = self._text.rfind("\n", 0, at) + 1
        line = self._text[start:].partition("\n")[0]
        return Place(self._file.source, self._text.count("\n", 0, at) + 1, at - start + 1, line)


def _until_not_a_number(words: Iterator[str]) -> Iterator[float]:
    with contextlib.suppress(ValueError):
        yield from map(float, words)
