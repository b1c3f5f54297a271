"""The header and the tables of a PLY file, text or binary."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, brief, warn
from raytracer.formats.meshes.numbers import CUT_OFF, not_a_number, numbers_from
from raytracer.util.input_files import decode, wide_encoding
from raytracer.util.output_files import display_path

_C_NAMES = ("char", "uchar", "short", "ushort", "int", "uint", "float", "double")
_SIZED_NAMES = ("int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64")
_TYPES = dict(zip(_C_NAMES + _SIZED_NAMES, _SIZED_NAMES * 2, strict=True))
_TYPES |= {"int64": "int64", "uint64": "uint64"}  # not in the format, but NumPy's users write them
_ORDERS: dict[str, Any] = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}


class Property(NamedTuple):
    name: str
    value: np.dtype[Any]
    size: np.dtype[Any] | None  # of a list's length
    is_byte: bool = False


@dataclass
class Element:
    count: int
    line: int  # of its first row, in a text file; else 0
    properties: list[Property] = field(default_factory=list)
    values: dict[str, NDArray[Any]] = field(default_factory=dict)  # lists are run together
    sizes: dict[str, NDArray[Any]] = field(default_factory=dict)


class PlyFile:
    def __init__(self, path: Path) -> None:
        self.name, data = display_path(path), path.read_bytes().removeprefix(codecs.BOM_UTF8)
        if wide_encoding(data) or b"\rformat ascii" in data[:100]:
            data = decode(data).encode()
        if data.lstrip()[:3].lower() != b"ply":
            raise SceneError("this is not a PLY file, which begins with 'ply'; check its format")
        if not (end := re.search(rb"^[ \t]*end_header[ \t]*\r?\n", data, re.MULTILINE)):
            raise SceneError(CUT_OFF)
        self.elements: dict[str, Element] = {}
        self.textures: list[str] = []
        self._format = ""
        header = decode(data[: end.end()]).split("\n")
        self._read_header(header)
        body = memoryview(data)[end.end() :]
        # Text becomes a run of doubles, and is then read as if it had been binary.
        self._data = self._numbers(bytes(body), len(header)) if self._format == "ascii" else body
        self._at = 0
        for element in self.elements.values():
            if element.count and element.properties and not self._read_fixed_size_rows(element):
                self._read_variable_size_rows(element)
            if self._format == "ascii":
                _restore_bytes(element)
        self._warn_of_extra_data()

    def _warn_of_extra_data(self) -> None:
        rest, is_text = bytes(self._data[self._at :]), self._format == "ascii"
        if rest if is_text else rest.strip(b"\0\x1a \r\n"):
            amount = f"{len(rest) // 8:,} numbers" if is_text else f"{len(rest):,} bytes"
            message = f"{amount} follow what the header declares, and are left out"
            warn(f"{message}; correct its counts and properties", Place(self.name))

    def _read_header(self, lines: list[str]) -> None:
        row = len(lines)
        for number, line in enumerate(lines, 1):
            try:
                match line.lower().split():
                    case ["format", name, *_] if name in _ORDERS:
                        self._format = name
                    case ["comment", "texturefile", _, *_]:
                        self.textures.append(line.split(maxsplit=2)[2].strip())
                    case ["element", name, count] if self._format and count.isdecimal():
                        self.elements[name] = last = Element(
                            int(count), row * (self._format == "ascii")
                        )
                        row += last.count
                    case ["property", "list", size, value, name]:
                        last.properties.append(Property(name, self._type(value), self._type(size)))
                    case ["property", value, name]:
                        is_byte = _TYPES[value] == "uint8"
                        last.properties.append(Property(name, self._type(value), None, is_byte))
                    case ["format" | "element" | "property", *_]:
                        raise ValueError
            except (KeyError, ValueError, UnboundLocalError):
                message = f"{brief(line.strip())} is not valid in a PLY header; export it again"
                raise SceneError(message, Place(self.name, number)) from None

    def _type(self, name: str) -> np.dtype[Any]:
        declared = np.dtype(_TYPES[name]).newbyteorder(_ORDERS[self._format])
        return np.dtype(float) if self._format == "ascii" else declared

    def _numbers(self, text: bytes, first_line: int) -> memoryview:
        try:
            return np.fromstring(text.strip(b"\0\x1a \r\n"), float, sep=" ").data.cast("B")
        except (ValueError, TypeError):
            for number, line in enumerate(text.split(b"\n"), first_line):
                if numbers_from(line, float, len(line.split())) is None:
                    word = next(w for w in line.split() if numbers_from(w, float, 1) is None)
                    raise SceneError(not_a_number(decode(word)), Place(self.name, number)) from None
            raise SceneError(CUT_OFF) from None

    def _take(self, dtype: np.dtype[Any], count: Any) -> NDArray[Any]:
        if not 0 <= count * dtype.itemsize <= len(self._data) - self._at:
            raise SceneError(CUT_OFF)
        values = np.frombuffer(self._data, dtype, int(count), self._at)
        self._at += values.nbytes
        return values

    def _row(self, element: Element) -> list[NDArray[Any]]:
        return [
            self._take(p.value, 1 if p.size is None else self._take(p.size, 1).item())
            for p in element.properties
        ]

    def _read_fixed_size_rows(self, element: Element) -> bool:
        """Read all rows at once, if each list is as long in every row as it is in the first."""
        start, fields = self._at, list[Any]()
        lengths, self._at = [len(values) for values in self._row(element)], start
        for index, (p, length) in enumerate(zip(element.properties, lengths, strict=True)):
            fields += [(f"size{index}", p.size)] * (p.size is not None)
            fields.append((f"values{index}", p.value, (length,)))
        lists = {i: p.name for i, p in enumerate(element.properties) if p.size is not None}
        if lists and np.dtype(fields).itemsize * element.count > len(self._data) - start:
            return False
        rows = self._take(np.dtype(fields), element.count)
        if any((rows[f"size{index}"] != lengths[index]).any() for index in lists):
            self._at = start
            return False
        element.sizes = {
            name: rows[f"size{index}"].astype(np.int32) for index, name in lists.items()
        }
        element.values = {
            p.name: rows[f"values{i}"].reshape(-1) for i, p in enumerate(element.properties)
        }
        return True

    def _read_variable_size_rows(self, element: Element) -> None:
        columns = zip(*(self._row(element) for _ in range(element.count)), strict=True)
        for p, column in zip(element.properties, columns, strict=True):
            element.values[p.name] = np.concatenate(column)
            if p.size is not None:
                element.sizes[p.name] = np.fromiter(map(len, column), np.int32)


def _restore_bytes(element: Element) -> None:
    """Restore the uchar type of ASCII values, so that a colour of 1 is nearly black."""
    typed = {p.name: element.values.get(p.name) for p in element.properties if p.is_byte}
    stored = {name: values.astype(np.uint8) for name, values in typed.items() if values is not None}
    if all(np.array_equal(values, element.values[name]) for name, values in stored.items()):
        element.values |= stored
