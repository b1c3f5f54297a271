"""Radiance HDR: three 8-bit mantissas and a shared exponent for each pixel."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.formats.images.contents import Contents, check_size

_END_OF_HEADER = re.compile(rb"\n\r?\n([-+])([XY]) +(\d+) +([-+])(?!\2)[XY] +(\d+) *\r?\n")
_FACTORS = re.compile(rb"^(?:EXPOSURE|COLORCORR) *=(.*)", re.MULTILINE)
_BIAS = 128 + 8  # of the exponent, and the mantissa's bits
_RUN = 128  # a count above this repeats one byte
_REPEAT = b"\1\1\1"  # in the older encoding, this pixel repeats the one before it


def recognises(start: bytes) -> bool:
    return start.startswith(b"#?")


def read(path: Path, place: Place) -> Contents:
    data = path.read_bytes()
    if not (end := _END_OF_HEADER.search(data)):
        raise EOFError
    header, (outer, axis, count, inner, length) = data[: end.start()], end.groups()
    if re.search(rb"^FORMAT *= *32-bit_rle_xyze", header, re.MULTILINE):
        raise SceneError("an HDR file in XYZ is not read; save it as RGB", place)
    check_size(int(length), int(count), place)
    stored = _scanlines(data, end.end(), int(count), int(length))
    scales = np.append(0, 2.0 ** (np.arange(1, 256) - _BIAS)).astype(np.float32)
    light = stored[..., :3] * scales[stored[..., 3:]]
    for factors in _FACTORS.findall(header):  # each says what the light was multiplied by
        if not ((factor := np.array(factors.split(), float)) > 0).all():
            raise SceneError("EXPOSURE and COLORCORR must be above 0; correct the header", place)
        light /= factor
    if axis == b"X":
        light, outer, inner = light.swapaxes(0, 1), inner, outer
    return Contents(light[:: 1 if outer == b"-" else -1, :: 1 if inner == b"+" else -1], True)


def _scanlines(data: bytes, at: int, count: int, length: int) -> NDArray[np.uint8]:
    lines = np.empty((count, length, 4), np.uint8)
    for line in lines:
        if 8 <= length < 2**15 and data[at : at + 4] == b"\2\2" + length.to_bytes(2):
            planes, at = _byte_runs(data, at + 4, 4 * length)
            line[:] = np.frombuffer(planes, np.uint8).reshape(4, length).T
        else:
            pixels, at = _pixel_runs(data, at, 4 * length)
            line[:] = np.frombuffer(pixels, np.uint8).reshape(length, 4)
    return lines


def _byte_runs(data: bytes, at: int, size: int) -> tuple[bytearray, int]:
    found = bytearray()
    while len(found) < size:
        if (count := data[at]) > _RUN:
            found += data[at + 1 : at + 2] * (count - _RUN)
            at += 2
        else:
            found += data[at + 1 : at + 1 + count]
            at += 1 + count
    return found, at


def _pixel_runs(data: bytes, at: int, size: int) -> tuple[bytearray, int]:
    if _REPEAT not in (plain := data[at : at + size]):
        return bytearray(plain), at + size
    found, shift = bytearray(), 0
    while len(found) < size:
        if data[at : at + 3] == _REPEAT:  # several in a row are the digits of one count
            found += found[-4:] * min(data[at + 3] << shift, size)
            shift = min(shift + 8, 32)
        else:
            found += data[at : at + 3] + bytes([data[at + 3]])
            shift = 0
        at += 4
    return found, at
