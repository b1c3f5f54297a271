"""PPM, PGM, PBM and PFM, which learners write with their own code and their shell's `>`."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, brief, warn
from raytracer.formats.images.contents import Contents, check_size, levels, multi_image_warning
from raytracer.formats.images.netpbm_text import MAGIC, WHITESPACE, Header, NetpbmText
from raytracer.util.input_files import decode, wide_encoding

_KINDS = re.compile(WHITESPACE + MAGIC)
_HEADER_BYTES = 2**16


def recognises(start: bytes) -> bool:
    return bool(_KINDS.match(decode(start)))


def read(path: Path, place: Place) -> Contents:
    data = path.read_bytes()
    text = NetpbmText(decode(data[:_HEADER_BYTES]), place)
    header = text.header()
    check_size(header.width, header.height, place)
    if header.kind in "123":
        text = NetpbmText(decode(data), place)
        samples, warnings = text.samples(header)
    elif wide_encoding(data) or not _KINDS.match(data[:_HEADER_BYTES].decode("latin-1")):
        remedy = "write the file from your program in binary mode, or write P3"
        raise SceneError(f"binary pixels were saved as text, as by PowerShell's >; {remedy}", place)
    else:
        samples, warnings = _binary_samples(data, header, place)
    if header.kind in "fF":
        return _pfm_contents(samples, header, warnings)
    white = int(header.maxval)
    for invalid, what in _invalid_samples(samples, white):
        if count := np.count_nonzero(invalid):
            first = int(invalid.argmax())
            y, x = divmod(first // header.channels, header.width)
            where = text.place_of_sample(header, first) if header.kind in "123" else place
            total = f"{count:,} of the values {'is' if count == 1 else 'are'}"
            warn(f"{total} {what} (the first is {samples[first]:.10g}, at pixel {x}, {y})", where)
    samples = samples.clip(0, white)
    if header.kind in "14":  # in a bitmap, 1 is black
        samples = 1 - samples
    return Contents(levels(samples, white).reshape(header.shape), warnings=warnings)


def _invalid_samples(samples: NDArray[Any], white: int) -> list[tuple[NDArray[np.bool_], str]]:
    found = [(samples > white, f"over the maximum of {white}, and read as {white}; clamp them")]
    if samples.dtype.kind == "f":
        found += [
            (samples < 0, "negative, and read as 0; clamp them"),
            (np.isnan(samples), "not a number, and unlike any number; look for 0/0"),
            (samples > np.floor(samples), f"not whole; scale them to 0..{white}, and round them"),
        ]
    return found


def _binary_samples(
    data: bytes, header: Header, place: Place
) -> tuple[NDArray[Any], tuple[str, ...]]:
    kind: np.dtype[Any] = np.dtype("u1" if header.maxval < 256 else ">u2")
    if header.kind in "fF":
        kind = np.dtype("<f4" if header.maxval < 0 else ">f4")
    row = -(-header.width // 8) if header.kind == "4" else header.width * header.channels
    raster, warnings = _raster(data, header.height * row * kind.itemsize, place)
    samples = np.frombuffer(raster, kind)
    if header.kind == "4":
        samples = np.unpackbits(samples.reshape(-1, row), axis=1, count=header.width).ravel()
    return samples, warnings


def _raster(data: bytes, size: int, place: Place) -> tuple[bytes, tuple[str, ...]]:
    """The raster's bytes, and warnings. The first bytes may look like the header's whitespace."""
    head = data[:_HEADER_BYTES].decode("latin-1")
    end = NetpbmText(head, place).header().end
    rest = data[end + 1 :]
    if ending := re.compile(r"[ \t]*(#[^\r\n]*)?\r?\n").match(head, end):
        after = data[ending.end() :]
        if len(after) == size:
            return after, ()
        if ending[0].endswith("\r\n") and len(repaired := after.replace(b"\r\n", b"\n")) == size:
            return repaired, (
                "each byte of 10 has a 13 before it, which is left out here; "
                'open the file in binary mode ("wb") to write it',
            )
        if ending[1] or ending[0].endswith("\r\n"):
            rest = after if len(after) > size else rest
    if len(rest) < size:
        found = f"the header asks for {size:,} bytes of pixels, but there are {len(rest):,}"
        raise SceneError(f"{found}; correct the header, or write the whole file", place)
    if (more := rest[size:]) in (b"", b"\n", b"\r\n"):
        return rest[:size], ()
    if _KINDS.match(more[:_HEADER_BYTES].decode("latin-1")):
        return rest[:size], multi_image_warning(True)
    advice = "check the header's kind, size and maximum, and that one line break ends it"
    return rest[:size], (f"{len(more):,} bytes after the last pixel are left out; {advice}",)


def _pfm_contents(samples: NDArray[Any], header: Header, warnings: tuple[str, ...]) -> Contents:
    """A PFM's rows run from the bottom up."""
    if not math.isclose(scale := abs(header.maxval), 1):
        warnings += (
            f"the light is multiplied by the scale, {brief(scale)}; programs differ, so write 1",
        )
    with np.errstate(all="ignore"):
        return Contents(samples.reshape(header.shape)[::-1] * scale, True, warnings=warnings)
