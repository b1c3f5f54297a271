"""OpenEXR: the colour layer, as seen through the display window."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, brief, extra
from raytracer.formats.images.contents import Contents, check_size
from raytracer.formats.images.silence import silenced

_BEAUTY_PASS = re.compile(r"(.*\.)?(combined|beauty|rgba?|colou?r)", re.IGNORECASE)


class _Layer(NamedTuple):
    name: str
    part: Any
    channels: dict[str, Any]  # by the last word of their names, in capitals

    @property
    def colors(self) -> list[str]:
        if self.channels.keys() >= set("RGB"):
            return list("RGB")
        rest = [name for name in self.channels if name != "A"] or ["A"]
        if set(rest) == set("RG"):  # as for texture coordinates; an absent channel is 0
            return list("RGB")
        return rest if len(rest) == 1 else ["Y"] if "Y" in rest and "X" not in rest else []

    @property
    def rank(self) -> int:
        """A lower rank means that the layer is more likely the beauty pass."""
        if not (len(self.colors) == 3 or self.colors == ["Y"]):
            return 3
        return 0 if not self.name else 1 if _BEAUTY_PASS.fullmatch(self.name) else 2


def recognises(start: bytes) -> bool:
    return start.startswith(b"\x76\x2f\x31\x01")


@silenced()
def read(path: Path, place: Place) -> Contents:
    exr = extra("OpenEXR", "exr", "OpenEXR files")
    with exr.File(str(path), header_only=True) as file:
        count = len(file.parts)
        for part in file.parts:
            for window in ("dataWindow", "displayWindow"):
                check_size(*_size(part.header[window]), place)
    with exr.File(str(path), separate_channels=True) as file:
        if not 0 < count == len(file.parts):  # the library leaves out a part that it cannot read
            raise EOFError
        layer = _choose(_layers(file.parts), place)
        return Contents(
            _crop_to_display_window(_data(layer, place), layer.part.header), is_light=True
        )


def _size(window: Any) -> tuple[int, int]:
    (left, top), (right, bottom) = (map(int, corner) for corner in window)
    return right - left + 1, bottom - top + 1


def _layers(parts: list[Any]) -> Iterable[_Layer]:
    for part in parts:
        grouped: dict[str, dict[str, Any]] = defaultdict(dict)
        for name, channel in part.channels.items():
            prefix, _, last = name.rpartition(".")
            grouped[prefix or (part.name() if len(parts) > 1 else "")][last.upper()] = channel
        yield from (_Layer(name, part, channels) for name, channels in grouped.items())


def _choose(layers: Iterable[_Layer], place: Place) -> _Layer:
    usable = [layer for layer in layers if layer.colors]
    if not usable:
        raise SceneError("no layer has the channels R, G and B, or Y; save it as RGB", place)
    rank = min(layer.rank for layer in usable)
    best = [layer for layer in usable if layer.rank == rank]
    if len(best) > 1:
        names = ", ".join(brief(layer.name) for layer in best[:10])
        raise SceneError(f"any of the layers {names} could be the image; save one alone", place)
    return best[0]


def _data(layer: _Layer, place: Place) -> NDArray[np.float32]:
    channels, shape = layer.channels, _size(layer.part.header["dataWindow"])[::-1]
    names = layer.colors + ["A"] * ("A" in channels and len(channels) > 1)
    planes = [channels[name].pixels if name in channels else np.zeros(shape) for name in names]
    if "RY" in channels or any(p.shape != shape or p.dtype == object for p in planes):
        raise SceneError("deep, subsampled and chroma channels are not read; save it as RGB", place)
    return np.dstack(planes).astype(np.float32)


def _crop_to_display_window(data: NDArray[np.float32], header: Any) -> NDArray[np.float32]:
    """Crop the data window to the display window, and fill missing pixels with 0."""
    width, height = _size(header["displayWindow"])
    result = np.zeros((height, width, data.shape[2]), np.float32)
    x, y = (np.int64(header["dataWindow"][0]) - header["displayWindow"][0]).tolist()
    target, source = result[max(y, 0) :, max(x, 0) :], data[max(-y, 0) :, max(-x, 0) :]
    down, across, _ = map(min, target.shape, source.shape)
    target[:down, :across] = source[:down, :across]
    return result
