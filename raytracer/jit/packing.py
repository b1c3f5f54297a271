"""Fills structs from Python, and keeps alive whatever they point to."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.vector import Vec3
from raytracer.jit.deferred import address_or_placeholder, watch
from raytracer.jit.kernel import Kernel
from raytracer.jit.structs import CACHE_LINE, Layout, fields_of, layout_of


def allocate(hint: Any, count: int) -> NDArray[Any]:
    """Allocate `count` zeroed entries, aligned to a cache line. Untouched pages cost nothing."""
    dtype = layout_of(hint).dtype
    raw = np.zeros(count * dtype.itemsize + CACHE_LINE, np.uint8)
    return np.ndarray(count, dtype, raw, offset=-raw.ctypes.data % CACHE_LINE)


def first_of(mask: Any) -> int:
    """Return the lowest lane of a stored mask."""
    return (int(mask) & -int(mask)).bit_length() - 1


class Packed:
    """An array of one kind of struct. `packed["field"]` is that field's column."""

    def __init__(self, struct: type, count: int = 1) -> None:
        self.struct = struct
        self.rows = allocate(struct, count)
        self._alive: dict[int, object] = {}
        watch(struct, self.rows)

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
        return column

    def set(self, at: Any = slice(None), /, **values: Any) -> Packed:
        """Write fields of the rows `at`. Numbers and vectors broadcast as NumPy's do."""
        for name, value in values.items():
            self[name][at] = self._encode(fields_of(self.struct)[name], value)
        return self

    def copy(self) -> Packed:
        """Return structs of the same values, which keep alive all that these point to."""
        own = Packed(self.struct, len(self))
        own.rows.view(np.uint8)[:] = self.rows.view(np.uint8)  # quicker than field by field
        own.keep(self)
        return own

    def inside(self, name: str) -> Packed:
        """Return the struct in a field of the first row."""
        part = copy.copy(self)
        part.struct, part.rows = fields_of(self.struct)[name].target, self.rows[name][:1]
        return part

    def lanes(self, name: str) -> dict[str, NDArray[Any]]:
        """Return the arrays of an SoA field of the first row, each indexed first by lane."""
        columns = self.rows[name][0]
        return {field: columns[field].T for field in columns.dtype.names}

    def lane(self, name: str, lane: int = 0) -> SimpleNamespace:
        """Return one lane of an SoA field, as Python's numbers and Vec3."""
        values = {field: column[lane].tolist() for field, column in self.lanes(name).items()}
        return SimpleNamespace(**{k: Vec3(*v) if type(v) is list else v for k, v in values.items()})

    def keep(self, owner: object) -> None:
        """Keep alive an object whose address is stored in these structs."""
        self._alive[id(owner)] = owner

    def _encode(self, layout: Layout, value: Any) -> Any:
        if layout.kind in ("value", "fixed"):
            return value
        if layout.kind == "table":
            return self._encode_table(layout.target, value)
        if value is None:
            return 0
        self.keep(value)
        if layout.kind == "callback" and isinstance(value, Kernel):
            return address_or_placeholder(value, self.rows)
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
    """Pack one struct. Fields that are left out are zero."""
    return Packed(struct).set(**values)


def pack_rows(struct: type, rows: Sequence[Mapping[str, Any]]) -> Packed:
    """Pack a table of structs from mappings that all have the same keys."""
    packed = Packed(struct, len(rows))
    for name in rows[0] if rows else ():
        layout = fields_of(struct)[name]
        packed[name][:] = [packed._encode(layout, row[name]) for row in rows]
    return packed
