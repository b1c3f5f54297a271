"""Fills structs from Python, and keeps alive whatever they point to."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.jit.structs import Layout, fields_of, layout_of
from raytracer.vector import Vec3

CACHE_LINE = 64


def allocate(hint: Any, count: int) -> NDArray[Any]:
    """`count` zeroed entries, starting on a cache line. Pages cost memory only once touched."""
    dtype = layout_of(hint).dtype
    raw = np.zeros(count * dtype.itemsize + CACHE_LINE, np.uint8)
    return np.ndarray(count, dtype, raw, offset=-raw.ctypes.data % CACHE_LINE)


class Packed:
    """An array of one kind of struct. `packed["field"]` is that field's column."""

    def __init__(self, struct: type, count: int = 1) -> None:
        self.struct = struct
        self.rows = allocate(struct, count)
        self._alive: dict[int, object] = {}

    @property
    def address(self) -> int:
        return self.rows.ctypes.data

    @property
    def addresses(self) -> NDArray[np.int64]:
        return self.address + np.arange(len(self), dtype=np.int64) * self.rows.itemsize

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> NDArray[Any]:
        column: NDArray[Any] = self.rows[name]
        return column[..., :3] if fields_of(self.struct)[name].target is Vec3 else column

    def set(self, at: Any = slice(None), /, **values: Any) -> Packed:
        """Write fields of the rows `at`. Numbers and vectors broadcast as NumPy's do."""
        for name, value in values.items():
            self[name][at] = self._encode(fields_of(self.struct)[name], value)
        return self

    def inside(self, name: str) -> Packed:
        """The struct, or the fixed table of structs, in a field of the first row."""
        layout, part = fields_of(self.struct)[name], copy.copy(self)
        part.struct = layout.target.target if layout.kind == "fixed" else layout.target
        part.rows = self.rows[name][:1].reshape(-1)
        return part

    def share_out(self, name: str, entries: NDArray[Any]) -> None:
        """Give each row's table an equal part of `entries`."""
        self.keep(entries)
        each = len(entries) // len(self)
        self[name][:, 0] = entries.ctypes.data + np.arange(len(self)) * each * entries.itemsize
        self[name][:, 1] = each

    def keep(self, owner: object) -> None:
        """Hold on to something whose address is stored here."""
        self._alive[id(owner)] = owner

    def _encode(self, layout: Layout, value: Any) -> Any:
        if layout.kind in ("number", "vector", "fixed"):
            return value
        if layout.kind == "table":
            return self._encode_table(layout.target, value)
        if value is None:
            return 0
        self.keep(value)
        return value.rows[0] if layout.kind == "struct" else value.address

    def _encode_table(self, entry: Layout, value: Any) -> tuple[int, int]:
        if value is None:
            return 0, 0
        self.keep(value)
        array = value.rows if isinstance(value, Packed) else value
        if array.dtype.names is None and entry.kind == "struct":  # plain rows, a field per column
            array = array.view(entry.dtype).reshape(-1)
        shape = array.shape[1:]
        if not array.flags.c_contiguous or (array.dtype, shape) != (
            entry.dtype.base,
            entry.dtype.shape,
        ):
            raise TypeError(f"a table of {entry.dtype} cannot hold {array.dtype} {array.shape}")
        return array.ctypes.data, len(array)


def pack(struct: type, /, **values: Any) -> Packed:
    """One struct. Fields that are left out are zero."""
    return Packed(struct).set(**values)


def pack_rows(struct: type, rows: Sequence[Mapping[str, Any]]) -> Packed:
    """A table of structs from mappings that all have the same keys."""
    packed = Packed(struct, len(rows))
    for name in rows[0] if rows else ():
        layout = fields_of(struct)[name]
        packed[name][:] = [packed._encode(layout, row[name]) for row in rows]
    return packed
