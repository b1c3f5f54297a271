"""The statements of an OBJ file, a block of lines at a time.

NumPy classifies the lines and parses their numbers, so Python visits only the rare statements.
"""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.formats.meshes.numbers import CUT_OFF, not_a_number, numbers_from
from raytracer.formats.meshes.polygons import Ints
from raytracer.util.input_files import decode, wide_encoding
from raytracer.util.output_files import display_path

BLOCK_BYTES = 2**20
SPACE, NEWLINE, SLASH = b" \n/"
OTHER, VERTEX, UV, NORMAL, FACE, SETTING, NAME = range(7)
_LARGEST_INDEX = 2**30
_NOT_STATEMENT = re.compile(rb"\\[ \t\r]*\n|#.*")


def blocks_of(path: Path) -> Iterator["Block"]:
    with path.open("rb") as stream:
        data, line = stream.read(BLOCK_BYTES).removeprefix(codecs.BOM_UTF8), 1
        if wide_encoding(data) or (b"\r" in data and b"\n" not in data):
            data = decode(data + stream.read()).encode()
        while data:
            more = [data + stream.readline()]
            while more[-1].rstrip().endswith(b"\\"):
                more.append(stream.readline())
            block = Block(display_path(path), b"".join(more), line)
            yield block
            data, line = stream.read(BLOCK_BYTES), line + len(block.line_ends)


class Block:
    """A block of parsed lines. `kinds`, `lines` and `sizes` have an item for each statement."""

    def __init__(self, name: str, data: bytes, first_line: int) -> None:
        self.name, self.first_line = name, first_line
        self.unfinished = not data.endswith(b"\n")
        self.data = data = data + b"\n" * self.unfinished
        self.line_ends = np.flatnonzero(np.frombuffer(data, np.uint8) == NEWLINE)
        if b"#" in data or b"\\" in data:
            data = _NOT_STATEMENT.sub(lambda found: b" " * len(found[0]), data)
        self._bytes = text = np.frombuffer(data + b"\n  ", np.uint8).copy()
        ends = np.flatnonzero(text == NEWLINE)
        np.maximum(text, SPACE, out=text)  # every control character separates words
        filled = text > SPACE
        self._words = np.flatnonzero(np.concatenate([filled[:1], filled[1:] > filled[:-1]]))
        after = np.searchsorted(self._words, ends)
        counts = np.diff(after, prepend=0)
        self._keywords = (after - counts)[counts > 0]
        self._starts, self._ends = self._words[self._keywords], ends[counts > 0]
        self.sizes = counts[counts > 0] - 1  # the words after the keyword
        self.lines = np.searchsorted(self.line_ends, self._starts) + first_line
        self.kinds = self._classify()

    def _classify(self) -> NDArray[np.uint8]:
        """Return each statement's kind, and blank the keywords of those that hold numbers."""
        first, second, third = (
            self._bytes[self._starts + i] | SPACE for i in range(3)
        )  # lower case
        kinds = np.zeros(len(first), np.uint8)
        v = first == ord("v")
        kinds[v & (second == SPACE)] = VERTEX
        kinds[v & (second == ord("t")) & (third == SPACE)] = UV
        kinds[v & (second == ord("n")) & (third == SPACE)] = NORMAL
        kinds[(first == ord("f")) & (second == SPACE)] = FACE
        numeric = self._starts[kinds != OTHER]
        self._bytes[numeric] = self._bytes[numeric + 1] = SPACE
        kinds[(first == ord("u")) | (first == ord("m")) | (first == ord("s"))] = SETTING
        kinds[((first == ord("g")) | (first == ord("o"))) & (second == SPACE)] = NAME
        return kinds

    def others(self) -> list[int]:
        """One OTHER statement for each distinct pair of first bytes."""
        statements = np.flatnonzero(self.kinds == OTHER)
        starts = self._starts[statements]
        pairs = self._bytes[starts].astype(int) << 8 | self._bytes[starts + 1]
        return statements[np.unique(pairs, return_index=True)[1]].tolist()  # type: ignore[no-any-return]

    def error(self, statement: int, message: str) -> SceneError:
        if self.unfinished and statement == len(self.kinds) - 1:
            message = CUT_OFF
        line = int(self.lines[statement])
        return SceneError(message, Place(self.name, line, text=self.text(statement)))

    def text(self, statement: int) -> str:
        """A statement's original text, with its comment."""
        typed = self.data[self._starts[statement] : self._ends[statement]]
        return re.sub(r"\\\s*\n", " ", decode(typed)).strip()

    def vectors(self, kind: int, least: int, wanted: int) -> NDArray[np.float64]:
        """A row of `wanted` numbers for each statement of a kind; NaN where it has fewer."""
        statements = np.flatnonzero(self.kinds == kind)
        sizes = self.sizes[statements]
        values = self._parse(self._select(kind).tobytes(), np.float64, int(sizes.sum()), statements)
        for statement in statements[sizes < least]:
            raise self.error(statement, f"expected {least} numbers, separated by spaces")
        if (sizes == wanted).all():
            return values.reshape(-1, wanted)
        places = (np.cumsum(sizes) - sizes)[:, None] + np.arange(wanted)
        return np.where(
            np.arange(wanted) < sizes[:, None], values.take(places, mode="clip"), np.nan
        )

    def corners(self) -> list[Ints | None]:
        """The v, vt and vn of every face's corners, as typed; 0 or None where one is left out."""
        statements = np.flatnonzero(self.kinds == FACE)
        count, text = int(self.sizes[statements].sum()), self._select(FACE).tobytes()
        if b"/" not in text:
            return [self._indices(text, count, statements), None, None]
        text = text.replace(b"//", b"/0/").replace(b"/ ", b"/0 ")
        codes = np.frombuffer(text, np.uint8)
        words = np.flatnonzero((codes[1:] > SPACE) > (codes[:-1] > SPACE))
        slashes = np.flatnonzero(codes == SLASH)
        before = np.searchsorted(slashes, words)
        fields = np.diff(before, append=len(slashes)) + 1
        values = self._indices(text.replace(b"/", b" "), int(fields.sum()), statements)
        if self.unfinished and self.kinds[-1] == FACE and np.ptp(fields[-self.sizes[-1] :]):
            raise self.error(len(self.kinds) - 1, CUT_OFF)
        first = before + np.arange(count)
        return [values.take(first + i, mode="clip") * (fields > i) for i in range(3)]

    def _indices(self, text: bytes, count: int, statements: Ints) -> Ints:
        values: Ints = self._parse(text, np.int64, count, statements)
        return values.clip(-_LARGEST_INDEX, _LARGEST_INDEX).astype(np.int32)

    def _select(self, kind: int) -> NDArray[np.uint8]:
        """The text of all statements of a kind."""
        chosen = self.kinds == kind
        if not chosen.any():
            return self._bytes[:0]
        text = self._bytes[self._starts[0] :]
        return (
            text
            if chosen.all()
            else text[np.repeat(chosen, np.diff(self._starts, append=len(self._bytes)))]
        )

    def _parse(self, text: bytes, dtype: Any, count: int, statements: Ints) -> NDArray[Any]:
        if (values := numbers_from(text, dtype, count)) is not None:
            return values
        for statement in statements:
            for word in (
                self._bytes[self._starts[statement] : self._ends[statement]].tobytes().split()
            ):
                parts = word.split(b"/") if dtype is np.int64 else [word]
                if not parts[0] or any(
                    numbers_from(part or b"0", dtype, 1) is None for part in parts
                ):
                    raise self.error(statement, not_a_number(decode(word)))
        raise self.error(statements[0], "a face near here is not valid; write v, v/vt or v/vt/vn")
