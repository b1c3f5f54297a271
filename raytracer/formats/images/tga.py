"""Truevision TGA: palette, true colour and grey, each plain or run-length encoded."""

import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.formats.images import rasters
from raytracer.formats.images.contents import FULL, Contents, check_size

_PACKED = struct.Struct("<BBBHHBHHHHBB")
_ALIGNED = struct.Struct("<BBBxHHBxHHHHBB")  # the same fields, as a C compiler lays them out
_PALETTE, _COLOR, _GREY, _RUN_LENGTH = 1, 2, 3, 8
_DEPTHS = {_PALETTE: (8, 16), _COLOR: (15, 16, 24, 32), _GREY: (1, 8, 16)}
_RGB = 0xFF0000, 0xFF00, 0xFF
_COLOR_MASKS = {
    15: rasters.MASKS_555,
    16: (*rasters.MASKS_555, 0x8000),
    24: _RGB,
    32: (*_RGB, 0xFF000000),
}
_GREY_MASKS = {1: (1,), 8: (0xFF,), 16: (0xFF, 0xFF00)}
_ALPHA_BITS, _RIGHT_TO_LEFT, _TOP_DOWN = 0x0F, 0x10, 0x20  # in the descriptor
_SIGNATURE, _FOOTER_BYTES, _EXTENSION_BYTES = b"TRUEVISION-XFILE", 26, 495
_STRAIGHT, _PREMULTIPLIED = 3, 4  # the extension's attributes type; a lower one is not alpha


class _Header(NamedTuple):
    id_length: int
    has_palette: int
    image_type: int
    first_color: int
    colors: int
    color_bits: int
    left: int
    bottom: int
    width: int
    height: int
    bits: int
    descriptor: int

    @property
    def kind(self) -> int:
        return self.image_type & ~_RUN_LENGTH

    @property
    def row_bytes(self) -> int:
        return -(-self.width * (16 if self.bits == 15 else self.bits) // 8)

    @property
    def is_plausible(self) -> bool:
        has_depth = self.bits in _DEPTHS.get(self.kind, ())
        return has_depth and self.has_palette < 2 and self.width * self.height > 0


def recognises(start: bytes) -> bool:
    """A TGA has no signature at its start, so the header must make sense."""
    return any(_header(data) for data in (start, start.replace(b"\r\n", b"\n")))


def read(path: Path, place: Place) -> Contents:
    return rasters.decode_either_mode(_decode, path.read_bytes(), place)


def _header(data: bytes) -> tuple[_Header, int] | None:
    """The header, and its length."""
    for layout in (_PACKED, _ALIGNED):
        if len(data) >= layout.size and (header := _Header(*layout.unpack_from(data))).is_plausible:
            return header, layout.size
    return None


def _decode(data: bytes, place: Place) -> rasters.Decoded:
    if not (found := _header(data)):
        raise SceneError('the header is damaged; write the file in binary mode ("wb")', place)
    header, length = found
    check_size(header.width, header.height, place)
    palette_start = length + header.id_length
    start = palette_start + header.has_palette * header.colors * -(-header.color_bits // 8)
    words, fits, warnings = _pixels(data[start:], header, place)
    if length > _PACKED.size:
        warnings += (rasters.struct_padding(length - _PACKED.size),)
    if header.kind == _PALETTE:
        palette = _palette(data[palette_start:start], header, place)
        values, missing = rasters.looked_up(words, palette, header.first_color)
        warnings += missing
    else:
        masks = _GREY_MASKS if header.kind == _GREY else _COLOR_MASKS
        values = rasters.channels(words, masks[header.bits])
    values, undeclared = _with_alpha(_upright(values, header), header, _attributes_type(data))
    return rasters.Decoded(Contents(values, warnings=warnings, undeclared_alpha=undeclared), fits)


def _pixels(
    data: bytes, header: _Header, place: Place
) -> tuple[NDArray[Any], bool, tuple[str, ...]]:
    """The pixels, whether the file ends as it should after them, and warnings."""
    has_footer, stride = _SIGNATURE in data[-_FOOTER_BYTES:], header.row_bytes
    found, count = len(data) - _FOOTER_BYTES * has_footer, header.width * header.height
    end = size = stride * header.height
    warnings: tuple[str, ...] = ()
    if header.image_type & _RUN_LENGTH:
        data, end = _expand_runs(data[:found], size, -(-header.bits // 8), place)
    elif found < size:
        raise rasters.too_short(max(found, 0), size, count, place)
    elif size < found == rasters.padded(stride) * header.height and not has_footer:
        stride, end = rasters.padded(stride), found
        warnings += ("the rows are padded to a multiple of 4 bytes; a TGA's rows have no padding",)
    if found > end and not has_footer:
        warnings += (rasters.too_long(found, end, count),)
    words = rasters.pixel_words(data, header.width, header.height, header.bits, stride)
    return words, found - end in (0, _EXTENSION_BYTES * has_footer), warnings


def _expand_runs(data: bytes, size: int, pixel: int, place: Place) -> tuple[bytes, int]:
    """`size` bytes of pixels, and the length of their packets. A packet may span rows."""
    found, at = bytearray(), 0
    while len(found) < size and at < len(data):
        repeats, count = data[at] >> 7, (data[at] & 0x7F) + 1
        start, at = at + 1, at + 1 + (pixel if repeats else pixel * count)
        found += data[start:at] * count if repeats else data[start:at]
    if len(found) != size or at > len(data):
        raise SceneError(
            f"the run-length packets hold {len(found) // pixel:,} pixels, but the header asks for "
            f"{size // pixel:,}; store each packet's count less 1, and write the whole file. "
            "Pixels without packets need image type 1, 2 or 3",
            place,
        )
    return bytes(found), at


def _palette(data: bytes, header: _Header, place: Place) -> NDArray[Any]:
    if not data or header.color_bits not in _COLOR_MASKS:
        remedy = "write a palette of 15, 16, 24 or 32 bits, or image type 2 (colour) or 3 (grey)"
        raise SceneError(f"image type {header.image_type} needs a palette; {remedy}", place)
    words = rasters.pixel_words(data, header.colors, 1, header.color_bits, len(data))
    return rasters.channels(words[0], _COLOR_MASKS[header.color_bits])


def _upright(values: NDArray[Any], header: _Header) -> NDArray[Any]:
    if passes := {1: 2, 2: 4}.get(header.descriptor >> 6):  # the first edition interleaves rows
        stored = np.argsort(np.arange(header.height) % passes, kind="stable")
        values = values[np.argsort(stored)]
    down = 1 if header.descriptor & _TOP_DOWN else -1
    return values[::down, :: -1 if header.descriptor & _RIGHT_TO_LEFT else 1]


def _attributes_type(data: bytes) -> int | None:
    """What the extension area says that the spare bits hold, if the file has that area."""
    if _SIGNATURE not in (footer := data[-_FOOTER_BYTES:]):
        return None
    start = int.from_bytes(footer[:4], "little")
    area = data[start : start + _EXTENSION_BYTES]
    return area[-1] if start and len(area) == _EXTENSION_BYTES else None


def _with_alpha(
    values: NDArray[Any], header: _Header, attributes: int | None
) -> tuple[NDArray[Any], bool]:
    """The pixels without spare bits that are not alpha, and whether those kept are undeclared."""
    if values.shape[2] not in (2, 4):
        return values, False
    colors, spare = values[..., :-1], values[..., -1:]
    if attributes == _PREMULTIPLIED:
        straight = (colors * (FULL / np.maximum(spare, 1))).round().clip(0, FULL)
        return np.dstack([straight.astype(np.uint8), spare]), False
    if attributes is not None:
        return values if attributes == _STRAIGHT else colors, False
    bits = header.color_bits if header.kind == _PALETTE else header.bits
    is_declared = bool(header.descriptor & _ALPHA_BITS)
    if not rasters.varies(spare):  # programs disagree on which value of a single bit is opaque
        is_one_bit = bits == 16 and header.kind != _GREY
        return values if is_declared and not is_one_bit else colors, False
    # The descriptor counts a pixel's bits, so writers leave it at 0 for a palette with alpha.
    return values, not (is_declared or (header.kind == _PALETTE and bits == 32))
