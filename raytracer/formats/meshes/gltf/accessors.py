"""The arrays of numbers in a glTF file's buffers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError, over_limit
from raytracer.formats.meshes.gltf.container import Container
from raytracer.formats.meshes.gltf.json_object import JsonObject
from raytracer.util import limits

_UNSIGNED = {5121: "u1", 5123: "<u2", 5125: "<u4"}
_COMPONENTS = {5120: "i1", 5122: "<i2", 5124: "<i4", 5126: "<f4"} | _UNSIGNED
# MAT2 and MAT3 are absent because nothing that is drawn can have them.
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
Rows = NDArray[np.integer[Any]] | slice
ALL = slice(None)


def count_of(accessor: JsonObject) -> int:
    if (count := accessor.integer("count")) > (most := 3 * limits.GLTF_TRIANGLES):
        raise SceneError(over_limit(f"{accessor.path}.count", most, "simplify the model"))
    return count


def floats(
    file: Container, accessor: JsonObject, *types: str, rows: Rows = ALL
) -> NDArray[np.float32]:
    """An accessor's elements as rows of floats. The result may be a read-only view."""
    values = _stored(file, accessor, types)[rows]
    if values.dtype.kind != "f" and accessor.flag("normalized"):
        return np.maximum(values.astype(np.float32) / np.iinfo(values.dtype).max, -1)
    return values.astype(np.float32, copy=False)


def indices(file: Container, accessor: JsonObject, kind: str, count: int) -> NDArray[Any]:
    """An accessor's elements as indices, each checked to be below `count`."""
    values = _stored(file, accessor, (kind,))
    _check_indices(accessor, values, count)
    return values.astype(np.int32)


def _check_indices(owner: JsonObject, values: NDArray[Any], count: int) -> None:
    for index in (values.min(), values.max()) if values.size else ():
        if not 0 <= index < count:
            raise owner.error(f"holds the index {index}, which is out of range: there are {count}")


def _stored(file: Container, accessor: JsonObject, types: tuple[str, ...]) -> NDArray[Any]:
    dtype = np.dtype(_COMPONENTS[accessor.choice("componentType", _COMPONENTS)])
    shape = count_of(accessor), _WIDTHS[accessor.choice("type", types)]
    plain = "bufferView" in accessor
    values = _viewed(file, accessor, shape, dtype) if plain else np.zeros(shape, dtype)
    if sparse := accessor.child("sparse"):
        count, places = sparse.integer("count"), sparse.child("indices")
        index_type = np.dtype(_UNSIGNED[places.choice("componentType", _UNSIGNED)])
        rows = _viewed(file, places, (count, 1), index_type)[:, 0]
        _check_indices(places, rows, len(values))
        values = values.copy() if plain else values
        values[rows] = _viewed(file, sparse.child("values"), (count, shape[1]), dtype)
    return values


def _viewed(
    file: Container, owner: JsonObject, shape: tuple[int, int], dtype: np.dtype[Any]
) -> NDArray[Any]:
    data = file.bytes_in(view := owner.follow("bufferView", "bufferViews"))
    count, size = shape[0], shape[1] * dtype.itemsize
    start, stride = owner.integer("byteOffset", 0), view.integer("byteStride", 0) or size
    if not size <= stride <= limits.MESH_FILE_BYTES:
        raise view.error(f"does not suit elements of {size} bytes", "byteStride")
    if not count:
        return np.zeros(shape, dtype)
    if (end := start + stride * (count - 1) + size) > len(data):
        raise owner.error(f"ends at byte {end:,} of a view of {len(data):,}")
    return np.ndarray(shape, dtype, data, start, (stride, dtype.itemsize))
