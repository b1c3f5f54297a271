"""Windows and OS/2 bitmaps: palettes, bit fields and run lengths."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.formats.images import rasters
from raytracer.formats.images.bmp_header import RLE4, RLE8, Header, read_header
from raytracer.formats.images.contents import Contents

_END_OF_ROW, _END_OF_IMAGE, _MOVE = range(3)  # what follows a run length of 0
_UNUSED_BYTE = (
    "the pixels' fourth byte varies, but the header declares no alpha, so they are read as "
    "opaque; for alpha, write a V4 header with bit masks"
)


def recognises(start: bytes) -> bool:
    return start.startswith(b"BM") and b"\0" in start[:18]


def read(path: Path, place: Place) -> Contents:
    data = path.read_bytes()
    if int.from_bytes(data[2:6], "little") == len(data):  # so text mode has added nothing
        return _decode(data, place).contents
    return rasters.decode_either_mode(_decode, data, place)


def _decode(data: bytes, place: Place) -> rasters.Decoded:
    data, header, warnings = read_header(data, place)
    raster, fits = data[header.offset :], header.file_size == len(data)
    if header.compression in (RLE4, RLE8):
        words, faults = _expand_runs(raster, header, place)
        warnings += faults
    else:
        stride, faults = _stride(len(raster), header, fits, place)
        size = stride * header.height
        words = rasters.pixel_words(
            raster.ljust(size, b"\0"), header.width, header.height, header.bits, stride
        )
        fits |= len(raster) == size
        warnings += faults or _wrong_sizes(header, len(data))
    values, faults = _colors(words, data, header, place)
    upright = values[:: 1 if header.signed_height < 0 else -1]
    return rasters.Decoded(Contents(upright, warnings=warnings + faults), fits)


def _stride(
    found: int, header: Header, is_whole: bool, place: Place
) -> tuple[int, tuple[str, ...]]:
    """The distance between rows that take `found` bytes in all, and warnings."""
    row, wanted, count = header.row_bytes, header.raster_bytes, header.width * header.height
    stride, rule = rasters.padded(row), "pad each row to a multiple of 4 bytes"
    if row < stride and found == row * header.height:
        return row, (f"the rows are not padded; {rule}, here from {row:,} to {stride:,}",)
    if found < wanted - (stride - row):  # the last row's padding is not needed
        raise rasters.too_short(found, wanted, count, place)
    if is_whole and (header.may_have_profile or header.image_size == wanted):
        return stride, ()
    if row == stride and found == (row + 4) * header.height:
        return row + 4, (f"each row has 4 bytes of padding, where it needs none; {rule}",)
    is_rounded_up = is_whole and found < wanted + 4  # some editors pad the file too
    return stride, () if found <= wanted or is_rounded_up else (
        rasters.too_long(found, wanted, count),
    )


def _wrong_sizes(header: Header, length: int) -> tuple[str, ...]:
    """Warnings about sizes that reading does not need. A size of 0 is not stated."""
    warnings: tuple[str, ...] = ()
    if header.file_size not in (0, length):
        stated = f"the header gives the file's size (bfSize) as {header.file_size:,}"
        warnings += (f"{stated}; write {length:,}, which counts the headers and the padding",)
    if header.image_size not in (0, header.raster_bytes, length - header.offset):
        stated = f"the header gives the pixels' size (biSizeImage) as {header.image_size:,}"
        warnings += (f"{stated}; write {header.raster_bytes:,}, which counts the padding",)
    return warnings


def _colors(
    words: NDArray[Any], data: bytes, header: Header, place: Place
) -> tuple[NDArray[Any], tuple[str, ...]]:
    if header.bits <= 8:
        table = data[header.palette_start : min(header.palette_end, header.offset)]
        count = len(table) // header.color_bytes
        palette = np.frombuffer(table, np.uint8, count * header.color_bytes)
        return rasters.looked_up(words, palette.reshape(count, header.color_bytes)[:, 2::-1])
    masks = header.masks(data)
    if any(mask >> header.bits or "0" in f"{mask:b}".strip("0") for mask in masks):
        listed = ", ".join(f"{mask:#x}" for mask in masks)
        remedy = f"give each channel adjacent bits among the {header.bits}, or write compression 0"
        raise SceneError(f"the bit masks cannot be {listed}; {remedy}", place)
    is_ignored = header.bits == 32 and not header.mask_count and rasters.varies(words >> 24)
    return rasters.channels(words, masks), (_UNUSED_BYTE,) * is_ignored


def _expand_runs(
    data: bytes, header: Header, place: Place
) -> tuple[NDArray[np.uint8], tuple[str, ...]]:
    """The palette indices of RLE4 or RLE8, and any warning. A pixel that is skipped has index 0."""
    per_byte = 8 // header.bits
    indices = np.zeros((header.height, rasters.padded(header.row_bytes) * per_byte), np.uint8)
    x = y = at = widest = 0
    while at + 2 <= len(data) and y < header.height:
        count, code = data[at : at + 2]
        at += 2
        if count or code > _MOVE:
            if count:
                run = bytes([code]) * count
            else:
                count, size = code, -(-code // per_byte)
                run, at = data[at : at + size], at + size + size % 2
            if len(run) * per_byte < count:
                break
            pixels = np.frombuffer(run, np.uint8)
            if per_byte == 2:
                pixels = np.stack([pixels >> 4, pixels & 15], axis=1).ravel()
            target = indices[y, x : x + count]
            target[:] = pixels[: len(target)]
            x += count
            widest = max(widest, x)
        elif code == _END_OF_ROW:
            x, y = 0, y + 1
        elif code == _END_OF_IMAGE:
            y = header.height
        else:
            right, up = data[at : at + 2].ljust(2, b"\0")
            x, y, at = x + right, y + up, at + 2
    remedy = "keep each run within its row, end a row with 0 0, and the image with 0 1"
    if (y, x) < (header.height - 1, header.width):
        raise SceneError(f"the run lengths end at pixel {x} of stored row {y}; {remedy}", place)
    overrun = f"run lengths pass the end of a row, where they are cut off; {remedy}"
    return indices[:, : header.width], (overrun,) * (widest > indices.shape[1])
