"""A BMP's headers, in every version, and the usual bugs in writing them."""

import struct
from typing import NamedTuple

from raytracer.errors import Place, SceneError
from raytracer.formats.images import rasters
from raytracer.formats.images.contents import check_size

PLAIN, RLE8, RLE4, _BITFIELDS, _ALPHA_BITFIELDS = 0, 1, 2, 3, 6  # biCompression
_DEPTHS = {
    PLAIN: (1, 2, 4, 8, 16, 24, 32),
    RLE8: (8,),
    RLE4: (4,),
    _BITFIELDS: (16, 24, 32),
    _ALPHA_BITFIELDS: (16, 32),
}
_FILE_HEADER = struct.Struct("<2xI4xII")  # bfSize, bfOffBits, and the next header's biSize
_FILE_BYTES, _CORE, _INFO, _V3, _OS2, _V5 = 14, 12, 40, 56, 64, 124
_SIZES = (_CORE, 16, _INFO, 52, _V3, _OS2, 108, _V5)
_MASKS_START = _FILE_BYTES + _INFO
_PADDING = 2  # that a C compiler puts after "BM"


class Header(NamedTuple):
    file_size: int
    offset: int  # of the pixels
    size: int  # of the second header
    width: int
    signed_height: int  # negative if the rows run from the top down
    planes: int
    bits: int
    compression: int = PLAIN
    image_size: int = 0
    colors: int = 0

    @property
    def height(self) -> int:
        return abs(self.signed_height)

    @property
    def row_bytes(self) -> int:
        return -(-self.width * self.bits // 8)

    @property
    def raster_bytes(self) -> int:
        return rasters.padded(self.row_bytes) * self.height

    @property
    def mask_count(self) -> int:
        if self.compression not in (_BITFIELDS, _ALPHA_BITFIELDS):
            return 0
        return 4 if self.compression == _ALPHA_BITFIELDS or self.size >= _V3 else 3

    @property
    def palette_start(self) -> int:
        masks_end = _MASKS_START + 4 * self.mask_count if self.mask_count else 0
        return max(_FILE_BYTES + self.size, masks_end)

    @property
    def color_bytes(self) -> int:
        return 3 if self.size == _CORE else 4

    @property
    def palette_end(self) -> int:
        count = self.colors or 2**self.bits if self.bits <= 8 else 0
        return self.palette_start + count * self.color_bytes

    @property
    def may_have_profile(self) -> bool:
        """Whether a colour profile may follow the pixels."""
        return self.size == _V5

    def masks(self, data: bytes) -> tuple[int, ...]:
        """Where red, green, blue and any alpha lie in a pixel."""
        given = struct.unpack_from(
            f"<{self.mask_count}I", data, _MASKS_START * (self.mask_count > 0)
        )
        if not any(given[:3]):
            return rasters.MASKS_555 if self.bits == 16 else (0xFF0000, 0xFF00, 0xFF)
        return given if any(given[3:]) else given[:3]


def read_header(data: bytes, place: Place) -> tuple[bytes, Header, tuple[str, ...]]:
    """The file without any struct padding, its corrected header, and a warning for each bug."""
    warnings: tuple[str, ...] = ()
    header = _unpack(data)
    if header.size not in _SIZES and _unpack(packed := data[:2] + data[4:]).size in _SIZES:
        data, header = packed, _unpack(packed)
        offset = max(header.offset - _PADDING, header.palette_end)
        header = header._replace(offset=offset, file_size=0)
        warnings += (rasters.struct_padding(_PADDING),)
    if _has_wrong_size(header, len(data)):
        warnings += (f"the info header's size (biSize) is {header.size:,}; write {_INFO}",)
        header = _unpack(data, _INFO)
    _check(header, place)
    if _has_wrong_offset(header, len(data)):
        warnings += (
            f"the header gives the pixels' offset (bfOffBits) as {header.offset:,}; "
            f"write {header.palette_end:,}, the size of the headers and any palette",
        )
        header = header._replace(offset=header.palette_end)
    return data, header, warnings


def _unpack(data: bytes, size: int | None = None) -> Header:
    start = data[:_MASKS_START].ljust(_MASKS_START, b"\0")
    file_size, offset, stated = _FILE_HEADER.unpack_from(start)
    layout = {_CORE: "<HHHH", 16: "<iiHH"}.get(size or stated, "<iiHHII8xI")
    fields = struct.unpack_from(layout, start, _FILE_HEADER.size)
    return Header(file_size, offset, size or stated, *fields)


def _has_wrong_size(header: Header, length: int) -> bool:
    if header.size not in _SIZES or (header.size == _CORE and not header.signed_height):
        return True
    has_room = length >= header.palette_start + header.raster_bytes
    return header.size > _INFO and header.offset == _MASKS_START and not has_room


def _has_wrong_offset(header: Header, length: int) -> bool:
    if header.offset < header.palette_start + (header.bits <= 8):
        return True
    pixels_follow = length - header.palette_end == header.raster_bytes
    is_plain = header.compression not in (RLE4, RLE8)
    return is_plain and pixels_follow and header.offset != header.palette_end


def _check(header: Header, place: Place) -> None:
    if header.bits in (3, 4) and header.compression == PLAIN and header.offset == _MASKS_START:
        remedy = f"if that is a count of bytes, write {8 * header.bits}"
        raise SceneError(
            f"a pixel has {header.bits} bits, but there is no palette; {remedy}", place
        )
    if header.bits not in _DEPTHS.get(header.compression, ()) or (
        header.size == _OS2 and header.mask_count
    ):
        raise SceneError(
            f"a BMP of {header.bits} bits with compression {header.compression} is not read; save "
            "it with 24 bits and compression 0. If the header should say that, write its fields "
            "little-endian, without padding, and in 2 or 4 bytes (a long may have 8)",
            place,
        )
    check_size(header.width, header.height, place)
