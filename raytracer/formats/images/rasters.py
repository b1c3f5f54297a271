"""Rows of raw pixels, as BMP, TGA and Netpbm store them, and the usual bugs in writing them."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError
from raytracer.formats.images.contents import FULL, Contents

TEXT_MODE = (
    "the file was written in text mode: each byte of 10 has a 13 before it, which is left out "
    'here; open the file in binary mode ("wb") to write it'
)
MASKS_555 = 0x7C00, 0x03E0, 0x001F


class Decoded(NamedTuple):
    contents: Contents
    fits: bool  # the header accounts for the length of the file


def before_text_mode(data: bytes) -> bytes | None:
    """The bytes that a program wrote, if Windows' text mode could have made `data` of them."""
    return data.replace(b"\r\n", b"\n") if 0 < data.count(b"\r\n") == data.count(b"\n") else None


def decode_either_mode(
    decode: Callable[[bytes, Place], Decoded], data: bytes, place: Place
) -> Contents:
    """Decode a file, undoing text mode if that gives it just the length that its header needs."""
    if written := before_text_mode(data):
        with contextlib.suppress(SceneError):
            contents, fits = decode(written, place)
            if fits:
                return dataclasses.replace(contents, warnings=(TEXT_MODE, *contents.warnings))
    return decode(data, place).contents


def struct_padding(count: int) -> str:
    return (
        f"the header has {count} bytes of struct padding, which are left out here; "
        "write it field by field, or declare the struct under #pragma pack(1)"
    )


def too_short(found: int, wanted: int, pixels: int, place: Place) -> SceneError:
    sizes = f"the header asks for {wanted:,} bytes of pixels, but there are {found:,}"
    remedy = "correct the header, or write the whole file and close it"
    return SceneError(f"{sizes}{_per_pixel(found, pixels)}; {remedy}", place)


def too_long(found: int, wanted: int, pixels: int) -> str:
    return (
        f"{found - wanted:,} bytes after the last pixel are left out: there are {found:,}"
        f"{_per_pixel(found, pixels)}; check the header's kind, size and depth"
    )


def _per_pixel(found: int, pixels: int) -> str:
    return f", which is {found // pixels} for each pixel" if found and not found % pixels else ""


def padded(row: int) -> int:
    """The length of a row of bytes, rounded up to a multiple of 4."""
    return row + -row % 4


def pixel_words(data: bytes, width: int, height: int, bits: int, stride: int) -> NDArray[Any]:
    """Each pixel as one little-endian integer. Rows start `stride` bytes apart."""
    rows = np.frombuffer(data, np.uint8, height * stride).reshape(height, stride)
    if bits < 8:
        shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
        return np.asarray(rows[..., None] >> shifts & 2**bits - 1).reshape(height, -1)[:, :width]
    size = -(-bits // 8)
    words = np.zeros((height, width, 4 if size == 3 else size), np.uint8)
    words[..., :size] = rows[:, : width * size].reshape(height, width, size)
    return words.view(f"<u{words.shape[2]}")[..., 0]


def channels(words: NDArray[Any], masks: Sequence[int]) -> NDArray[Any]:
    """The bits under each mask, from 0 to 255: as bytes, unless a channel is finer than that."""
    return np.stack([_channel(words, mask) for mask in masks], axis=-1)


def _channel(words: NDArray[Any], mask: int) -> NDArray[Any]:
    shift = max((mask & -mask).bit_length() - 1, 0)
    white, samples = mask >> shift, (words & mask) >> shift
    if white in (0, FULL):
        return np.asarray(samples, np.uint8)
    scaled = samples * (FULL / white)
    return np.asarray(scaled, np.float32) if white > FULL else np.asarray(scaled.round(), np.uint8)


def looked_up(
    indices: NDArray[Any], palette: NDArray[Any], first: int = 0
) -> tuple[NDArray[Any], tuple[str, ...]]:
    """The colours at `indices` of a palette that starts at index `first`, and any warning."""
    low, high, last = int(indices.min()), int(indices.max()), first + len(palette) - 1
    colors = np.pad(palette, [(first, max(high - last, 0)), (0, 0)])[indices]
    if first <= low and high <= last:
        return colors, ()
    return colors, (
        f"pixels use the colours {low} to {high} of a palette that has {first} to {last}; "
        "the others are read as black, so correct the palette's length",
    )


def varies(samples: NDArray[Any]) -> bool:
    return bool(samples.min() != samples.max())
