"""Validates an inline mesh's long lists: in bulk, and row by row only to locate an error."""

import contextlib
import itertools
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from raytracer.errors import brief, over_limit
from raytracer.scene.base import Invalid
from raytracer.scene.values import NUMBER_SCHEMA, SEQUENCES, checked, numbers_in
from raytracer.util import limits


def _each_row(value: Any, read: Callable[[Any], Any]) -> tuple[Any, ...]:
    if not isinstance(value, SEQUENCES):
        raise ValueError(f"expected a list of lists, not {brief(value)}")
    if len(value) and not any(isinstance(row, SEQUENCES) for row in value):
        raise ValueError(
            "each entry needs square brackets of its own, as in [[0, 0, 0], [1, 0, 0]]"
        )
    rows, faults = [], []
    for index, row in enumerate(value):
        try:
            rows.append(read(row))
        except ValueError as error:
            faults.append(Invalid(str(error), index))
    Invalid.raise_any(faults)
    return tuple(rows)


def _survey(value: Any) -> tuple[list[Any], set[type], set[int]]:
    """All the items in a table, their types, and the lengths of its rows."""
    rows = set(map(type, value)) if isinstance(value, SEQUENCES) else {object}
    if not all(issubclass(kind, SEQUENCES) for kind in rows):
        return [], set(), set()
    flat = list(itertools.chain.from_iterable(value))
    return flat, set(map(type, flat)), set(map(len, value))


def _is_array(value: Any, kind: str, columns: int) -> bool:
    """Whether `value` is a 2D array of this dtype kind and width, within the coordinate limit."""
    if type(value) is not np.ndarray or (value.dtype.kind, value.shape[1:]) != (kind, (columns,)):
        return False
    return bool(value.size and np.abs(value).max() <= limits.COORDINATE)


def _tuples(array: Any) -> tuple[Any, ...]:
    return tuple(zip(*array.T.tolist(), strict=True))


def _rows_of(size: int) -> tuple[Any, Any]:
    def read(value: Any) -> tuple[Any, ...]:
        if _is_array(value, "f", size):
            return _tuples(value)
        with contextlib.suppress(ValueError, TypeError, OverflowError):
            flat, kinds, sizes = _survey(value)
            if kinds <= {int, float, np.float64} and sizes == {size}:
                array = np.fromiter(flat, float, len(flat))
                if np.abs(array).max() <= limits.COORDINATE:
                    rows = value if kinds == {float} else array.reshape(-1, size).tolist()
                    return tuple(map(tuple, rows))
        return _each_row(value, lambda row: numbers_in(row, size))

    row = {"type": "array", "items": NUMBER_SCHEMA, "minItems": size, "maxItems": size}
    return checked(read, {"type": "array", "items": row})


def _face(row: Any) -> tuple[int, ...]:
    if not isinstance(row, SEQUENCES) or len(row) < 3:
        raise ValueError("a face needs three or more vertex numbers with commas, as in [0, 1, 2]")
    if len(row) > limits.POLYGON_CORNERS:
        raise ValueError(over_limit("a face's corner count", limits.POLYGON_CORNERS, "split it"))
    face: tuple[Any, ...] = tuple(row.tolist() if isinstance(row, np.ndarray) else row)
    if set(map(type, face)) != {int} or min(face) < 0:
        raise ValueError(f"vertex numbers are whole and count from 0; found {brief(list(face))}")
    return face


def _faces(value: Any) -> tuple[Any, ...]:
    if _is_array(value, "i", 3) and value.min() >= 0:
        return _tuples(value)
    flat, kinds, sizes = _survey(value)
    if (
        kinds == {int}
        and min(flat) >= 0
        and 3 <= min(sizes) <= max(sizes) <= limits.POLYGON_CORNERS
    ):
        return tuple(map(tuple, value))
    return _each_row(value, _face)


_FACE_SCHEMA = {"type": "array", "items": {"type": "integer", "minimum": 0}, "minItems": 3}

Pairs = Annotated[tuple[tuple[float, float], ...], *_rows_of(2)]
Triples = Annotated[tuple[tuple[float, float, float], ...], *_rows_of(3)]
Faces = Annotated[
    tuple[tuple[int, ...], ...],
    *checked(_faces, {"type": "array", "items": _FACE_SCHEMA}),
]
