"""The pixels of P4, P5, P6 and PFM, and how to tell them from text."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, brief
from raytracer.formats.images import rasters
from raytracer.formats.images.contents import multi_image_warning
from raytracer.formats.images.netpbm_text import HEADER_BYTES, KINDS, Header, NetpbmText
from raytracer.util.input_files import decode, wide_encoding

_HEADER_END = re.compile(rb"[ \t]*(#[^\r\n]*)?\r?\n")
_NUMBERS = re.compile(rb"(?:[\s\d.+-]++|e[+-]|nan(?:\(\w*\))?|inf|#[ -~]*+)*+", re.IGNORECASE)
_MESSAGE = re.compile(rb"(?=.*[A-Za-z]{3})[ -~\s]*", re.DOTALL)
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19]")
_LINE_ENDS = (b"", b"\n", b"\r\n")


def binary_samples(
    data: bytes, header: Header, place: Place
) -> tuple[NDArray[Any], tuple[str, ...]]:
    if (rest := _after_header(data, place)) is None:
        remedy = "write the file from your program in binary mode, or write P3"
        raise SceneError(f"binary pixels were saved as text, as by PowerShell's >; {remedy}", place)
    raster, warnings = _exact_raster(rest, _size(header)) or _nearest_raster(rest, header, place)
    if header.kind == "4":
        stride = _size(header) // header.height
        return rasters.pixel_words(raster, header.width, header.height, 1, stride).ravel(), warnings
    return np.frombuffer(raster, _sample_type(header)), warnings


def holds_text(data: bytes, header: Header, place: Place) -> bool:
    """Whether decimal numbers follow this binary header, in place of bytes."""
    count = math.prod(header.shape)
    if (rest := _after_header(data, place)) is None:
        text = decode(data)[header.end :].encode()
        return bool(_NUMBERS.fullmatch(text)) and len(text.split()) == count
    if not (_NUMBERS.fullmatch(rest) and re.match(rb"(?:\s|#.*+)*+[\d-]", rest)):
        return False
    if _exact_raster(rest, _size(header)):  # bytes may happen to be digits and spaces
        return count > 1 and len(rest.split()) == count
    return len(rest) > _size(header) or len(rest.split()) == count


def holds_bytes(data: bytes, header: Header, place: Place) -> bool:
    """Whether a file that claims to be text holds the pixels of the binary `header`."""
    if (rest := _after_header(data, place)) is None:
        return False
    if exact := _exact_raster(rest, _size(header)):
        is_one_word = header.kind != "4" and len(exact[0]) > 5 and len(exact[0].split()) < 2
        return is_one_word or not _NUMBERS.fullmatch(rest)
    start = rest[:1024].rstrip(b"\0")
    if _CONTROL.search(start) or (start.split() and not re.search(rb"[!-~]{2}|\d", start)):
        raise SceneError(
            "the header says that the pixels are text, but they are raw bytes; print each value "
            f"as an int, not as a char, or write P{header.kind} and nothing between the bytes",
            place,
        )
    return False


def _sample_type(header: Header) -> np.dtype[Any]:
    if header.kind in "fF":
        return np.dtype("<f4" if header.maxval < 0 else ">f4")
    return np.dtype("u1" if header.maxval < 256 else ">u2")


def _size(header: Header) -> int:
    row = -(-header.width // 8) if header.kind == "4" else header.width * header.channels
    return header.height * row * _sample_type(header).itemsize


def _after_header(data: bytes, place: Place) -> bytes | None:
    """What follows the header's last digit, or None if the file was saved as Unicode text."""
    head = data[:HEADER_BYTES].decode("latin-1")
    if wide_encoding(data) or not KINDS.match(head):
        return None
    return data[NetpbmText(head, place).header().end :]


def _exact_raster(rest: bytes, size: int) -> tuple[bytes, tuple[str, ...]] | None:
    """The raster and warnings, if its length is right. It may start with bytes like whitespace."""
    ending = _HEADER_END.match(rest)
    if ending and len(rest) - ending.end() == size:
        return rest[ending.end() :], ()
    if (written := rasters.before_text_mode(rest)) and len(written) < len(rest) - bool(ending):
        ending = _HEADER_END.match(written)
        for raster in (written[ending.end() if ending else 1 :], written[1:]):
            if len(raster) >= size and raster[size:] in _LINE_ENDS[:2]:
                return raster[:size], (rasters.TEXT_MODE,)
    raster = _without_ending(rest, size)
    return (raster[:size], ()) if len(raster) >= size and raster[size:] in _LINE_ENDS else None


def _without_ending(rest: bytes, size: int) -> bytes:
    ending = _HEADER_END.match(rest)
    if ending and (ending[1] or ending[0].endswith(b"\r\n")) and len(rest) - ending.end() > size:
        return rest[ending.end() :]
    return rest[1:]


def _nearest_raster(rest: bytes, header: Header, place: Place) -> tuple[bytes, tuple[str, ...]]:
    """The raster and warnings, where more or fewer bytes follow the header than it asks for."""
    size, count = _size(header), header.width * header.height
    if len(raster := _without_ending(rest, size)) < size:
        raise rasters.too_short(len(raster), size, count, place)
    if KINDS.match(raster[size : size + HEADER_BYTES].decode("latin-1")):
        return raster[:size], multi_image_warning(True)
    for pixels, text in ((raster[:size], raster[size:]), (raster[-size:], raster[:-size])):
        if _MESSAGE.fullmatch(text) and (b"\n" in text or b"\r" in text):
            found = f"the text {brief(text.decode().strip())} beside the pixels is left out"
            return pixels, (f"{found}; print messages to standard error (stderr)",)
    advice = "and that one line break ends it"
    return raster[:size], (f"{rasters.too_long(len(raster), size, count)}, {advice}",)
