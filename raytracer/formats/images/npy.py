"""NumPy arrays as images: floats are linear radiance, and integers are encoded values."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.formats.images.contents import Contents, check_size, levels


def recognises(start: bytes) -> bool:
    return start.startswith(np.lib.format.MAGIC_PREFIX)


def read(path: Path, place: Place) -> Contents:
    return from_array(np.load(path, "r", allow_pickle=False), place)


def from_array(values: NDArray[Any], place: Place) -> Contents:
    values, kind = values[..., None] if values.ndim == 2 else values, values.dtype.kind
    if values.ndim != 3 or values.shape[2] not in (1, 3, 4) or kind not in "uif":
        raise SceneError(f"expected numbers in height x width x 3, not {values.shape}", place)
    check_size(values.shape[1], values.shape[0], place)
    if kind == "u" and values.itemsize == 2:
        return Contents(levels(values, 65_535))
    return Contents(np.array(values), kind == "f")  # a copy, so that the file can be closed
