"""PPM, PGM, PBM and PFM, which learners write with their own code and their shell's `>`."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, brief, warn
from raytracer.formats.images.contents import Contents, check_size, levels
from raytracer.formats.images.netpbm_binary import binary_samples, holds_bytes, holds_text
from raytracer.formats.images.netpbm_text import HEADER_BYTES, KINDS, Header, NetpbmText
from raytracer.util.input_files import decode

_TWINS = dict(zip("123456", "456123", strict=True))  # the text and binary forms of each kind
_INT_OF_NAN = -(2**31)  # what a cast gives on x86


def recognises(start: bytes) -> bool:
    return bool(KINDS.match(decode(start)))


def read(path: Path, place: Place) -> Contents:
    data = path.read_bytes()
    text = NetpbmText(decode(data[:HEADER_BYTES]), place)
    header = text.header()
    check_size(header.width, header.height, place)
    header = _with_true_kind(data, header, place)
    if header.kind in "123":
        text = NetpbmText(decode(data), place)
        samples, warnings = text.samples(header)
    else:
        samples, warnings = binary_samples(data, header, place)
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


def _with_true_kind(data: bytes, header: Header, place: Place) -> Header:
    """The header, with P3 for P6 or the reverse if the pixels are of the other kind."""
    says = f"the header says P{header.kind}"
    if header.kind in "123":
        binary = header._replace(kind=_TWINS[header.kind])
        if holds_bytes(data, binary, place):
            remedy = f"write P{binary.kind}, or print each value as an int, not as a char"
            warn(f"{says}, which is text, but the pixels are binary; {remedy}", place)
            return binary
    elif holds_text(data, header, place):
        problem = f"{says}, which is binary, but the pixels are text"
        if not (kind := _TWINS.get(header.kind)):
            raise SceneError(f"{problem}; write the 4 bytes of each float", place)
        warn(f"{problem}; write P{kind}, or write each value as a byte", place)
        return header._replace(kind=kind)
    return header


def _invalid_samples(samples: NDArray[Any], white: int) -> list[tuple[NDArray[np.bool_], str]]:
    found = [(samples > white, f"over the maximum of {white}, and read as {white}; clamp them")]
    if samples.dtype.kind == "f":
        cast = f"{_INT_OF_NAN} is NaN or infinity as an int, so look for 0/0"
        remedy = cast if _INT_OF_NAN in samples else "clamp them"
        found += [
            (samples < 0, f"negative, and read as 0; {remedy}"),
            (np.isnan(samples), "not a number, and unlike any number; look for 0/0"),
            (samples > np.floor(samples), f"not whole; scale them to 0..{white}, and round them"),
        ]
    return found


def _pfm_contents(samples: NDArray[Any], header: Header, warnings: tuple[str, ...]) -> Contents:
    """A PFM's rows run from the bottom up."""
    if not math.isclose(scale := abs(header.maxval), 1):
        warnings += (
            f"the light is multiplied by the scale, {brief(scale)}; programs differ, so write 1",
        )
    with np.errstate(all="ignore"):
        return Contents(samples.reshape(header.shape)[::-1] * scale, True, warnings=warnings)
