"""TIFF. Pillow reads its tags and undoes its compression, but keeps only 8 bits of a colour."""

from __future__ import annotations

import io
import itertools
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.formats.images import pillow_formats
from raytracer.formats.images.contents import (
    Contents,
    apply_orientation,
    check_size,
    levels,
    multi_image_warning,
)
from raytracer.formats.images.silence import silenced

if TYPE_CHECKING:
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

Tags = dict[str, Any]  # by their names in the specification
_UNSIGNED, _SIGNED, _FLOAT = 1, 2, 3  # SampleFormat
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB = 0, 1, 2  # PhotometricInterpretation
_PREMULTIPLIED, _STRAIGHT = 1, 2  # ExtraSamples
_DIFFERENCES, _BYTE_DIFFERENCES = 2, 3  # Predictor
_UNCOMPRESSED, _PLANAR = 1, 2
_DEFAULTS = {
    "BitsPerSample": (1,),
    "Compression": _UNCOMPRESSED,
    "ExtraSamples": (_STRAIGHT,),  # writers that leave it out mean alpha
    "Orientation": 1,
    "PhotometricInterpretation": _BLACK_IS_ZERO,
    "PlanarConfiguration": 1,
    "Predictor": 1,
    "RowsPerStrip": 2**32,
    "SampleFormat": (_UNSIGNED,),
    "SamplesPerPixel": 1,
}
_MAX_SAMPLES = 8


def recognises(start: bytes) -> bool:
    return start[:4] in (b"II*\0", b"MM\0*", b"II+\0")


def is_deep(path: Path) -> bool:
    """Whether the TIFF is grey or RGB, in floats or in unsigned integers of over 8 bits."""
    try:
        tags, _ = _tags(path.read_bytes())
        is_plain = tags["PhotometricInterpretation"] <= _RGB and _SIGNED not in tags["SampleFormat"]
        return bool(is_plain and max(tags["BitsPerSample"]) > 8)
    except Exception:  # the reader reports the damage later
        return False


def read(path: Path, place: Place) -> Contents:
    tags, several = _tags(data := path.read_bytes())
    if max(tags["BitsPerSample"]) <= 8 and set(tags["SampleFormat"]) == {_UNSIGNED}:
        return pillow_formats.read(path, place)
    _check(tags, place)
    values = apply_orientation(_colors(_samples(data, tags), tags), tags["Orientation"])
    is_light = tags["SampleFormat"][0] == _FLOAT
    is_straight = is_light and tags["ExtraSamples"][0] == _STRAIGHT
    notes = multi_image_warning(several)
    return Contents(values, is_light, warnings=notes, stored_straight=is_straight)


def _tags(data: bytes) -> tuple[Tags, bool]:
    """The tags of the first image, and whether another image follows."""
    from PIL.TiffTags import lookup

    with warnings.catch_warnings(action="ignore"):
        directory = _first_directory(data)
        tags = {lookup(number).name: directory[number] for number in directory}
    return _DEFAULTS | tags, bool(directory.next)


def _first_directory(data: bytes) -> ImageFileDirectory_v2:
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

    directory = ImageFileDirectory_v2(data[: 16 if data.startswith(b"II+") else 8])
    (stream := io.BytesIO(data)).seek(directory.next)
    directory.load(stream)
    return directory


def _check(tags: Tags, place: Place) -> None:
    check_size(tags["ImageWidth"], tags["ImageLength"], place)
    check_size(tags.get("TileWidth", 1), tags.get("TileLength", 1), place)
    if (
        set(tags["SampleFormat"]) not in ({_UNSIGNED}, {_FLOAT})
        or len(set(tags["BitsPerSample"])) > 1
        or tags["PhotometricInterpretation"] not in (_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB)
        or tags["Predictor"] > _BYTE_DIFFERENCES
        or tags["SamplesPerPixel"] > _MAX_SAMPLES
        or tags.get("FillOrder", 1) != 1
        or (tags["SampleFormat"][0] == _FLOAT and tags["BitsPerSample"][0] not in (16, 32, 64))
    ):
        remedy = "save it as grey or RGB, in unsigned whole numbers or floats"
        raise SceneError(f"this kind of TIFF is not read; {remedy}", place)


@silenced()
def _samples(data: bytes, tags: Tags) -> NDArray[Any]:
    """Height × width × samples, pieced together from strips or tiles."""
    width, height, count = tags["ImageWidth"], tags["ImageLength"], tags["SamplesPerPixel"]
    piece = "Tile" if "TileWidth" in tags else "Strip"
    across = tags["TileWidth"] if piece == "Tile" else width
    down = tags["TileLength" if piece == "Tile" else "RowsPerStrip"]
    depth = 1 if tags["PlanarConfiguration"] == _PLANAR else count
    corners = itertools.product(
        range(count // depth), range(0, height, down), range(0, width, across)
    )
    spans = zip(tags[f"{piece}Offsets"], tags[f"{piece}ByteCounts"], strict=True)
    result = np.empty((height, width, count), np.float32)
    row_bytes = -(-across * depth * tags["BitsPerSample"][0] // 8)
    for (plane, y, x), (offset, size) in zip(corners, spans, strict=True):
        rows = down if piece == "Tile" else min(down, height - y)
        raw = _decompress(data[offset : offset + size], tags["Compression"], rows, row_bytes)
        numbers = _numbers(raw, tags, (rows, across, depth), "<" if data[:2] == b"II" else ">")
        result[y : y + rows, x : x + across, plane : plane + depth] = numbers[
            : height - y, : width - x
        ]
    return result


def _decompress(data: bytes, compression: int, rows: int, row_bytes: int) -> NDArray[np.uint8]:
    """Decompress a strip or tile, by giving it to Pillow as an 8-bit grey TIFF."""
    from PIL import TiffImagePlugin as pillow

    if compression == _UNCOMPRESSED:
        return np.frombuffer(data, np.uint8, rows * row_bytes).reshape(rows, row_bytes)
    directory, stream = pillow.ImageFileDirectory_v2(), io.BytesIO()
    directory[pillow.IMAGEWIDTH], directory[pillow.IMAGELENGTH] = row_bytes, rows
    directory[pillow.BITSPERSAMPLE], directory[pillow.COMPRESSION] = 8, compression
    directory[pillow.PHOTOMETRIC_INTERPRETATION] = _BLACK_IS_ZERO
    directory[pillow.STRIPOFFSETS], directory[pillow.STRIPBYTECOUNTS] = 0, len(data)
    directory.save(stream)  # which moves the strip's offset to its own end
    stream.write(data)
    stream.seek(0)
    with warnings.catch_warnings(action="ignore"), pillow.TiffImageFile(stream) as image:
        return np.asarray(image)


def _numbers(
    raw: NDArray[Any], tags: Tags, shape: tuple[int, int, int], order: str
) -> NDArray[Any]:
    (rows, across, depth), bits = shape, tags["BitsPerSample"][0]
    if bits not in (16, 32, 64):
        digits = np.unpackbits(raw, axis=1, count=across * depth * bits).reshape(*shape, bits)
        return np.asarray(digits @ 2 ** np.arange(bits)[::-1])
    size, predictor = bits // 8, tags["Predictor"] * (tags["Compression"] != _UNCOMPRESSED)
    if predictor == _BYTE_DIFFERENCES:  # a row has all its highest bytes first, then the next
        raw = raw.reshape(rows, -1, depth).cumsum(axis=1, dtype=np.uint8)
        raw, order = raw.reshape(rows, size, -1).swapaxes(1, 2).copy(), ">"
    words = raw.view(f"{order}u{size}").reshape(shape).astype(f"u{size}")
    if predictor == _DIFFERENCES:
        words = words.cumsum(axis=1, dtype=words.dtype)
    return words.view(f"f{size}") if tags["SampleFormat"][0] == _FLOAT else words


def _colors(samples: NDArray[Any], tags: Tags) -> NDArray[Any]:
    kind, is_light = tags["PhotometricInterpretation"], tags["SampleFormat"][0] == _FLOAT
    white = 1 if is_light else 2 ** tags["BitsPerSample"][0] - 1
    count = 3 if kind == _RGB else 1
    colors, alpha = samples[..., :count], samples[..., count : count + 1]
    if kind == _WHITE_IS_ZERO:
        colors = white - colors
    alpha_kind = tags["ExtraSamples"][0] if alpha.size else 0
    if alpha_kind == _STRAIGHT and is_light:
        colors = colors * alpha
    elif alpha_kind == _PREMULTIPLIED and not is_light:
        colors = colors * (white / np.where(alpha > 0, alpha, white))
    values = np.dstack([colors, alpha]) if alpha_kind else colors
    return values if is_light else levels(values, white)
