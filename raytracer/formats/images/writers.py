"""Writes images. The file's suffix picks the format."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, extra, over_limit
from raytracer.formats.images.encoding import ENCODING_KEYWORD, SRGB_GAMMA, LinearImage, to_pillow
from raytracer.util.output_files import check_writable, display_path, writing

WEBP_SIDE = 16_383
_PNG_RGB, _PNG_RGBA = 2, 6
_PNG_NO_FILTER = b"\0"


def write_png(image: LinearImage, stream: BinaryIO) -> None:
    """Write without Pillow, which has no 16-bit colour, and whose row filters triple the time."""
    import png

    values = image.stored(image.bit_depth)
    height, width, channels = values.shape
    color_type = _PNG_RGBA if channels == 4 else _PNG_RGB
    header = b"IHDR", struct.pack(">IIBB3x", width, height, image.bit_depth, color_type)
    data = ((b"IDAT", part) for part in _compressed_rows(values) if part)
    png.write_chunks(stream, [header, *_encoding_chunks(image), *data, (b"IEND", b"")])


def _compressed_rows(values: NDArray[Any]) -> Iterator[bytes]:
    # Hard compression would take about as long as tracing a large image did.
    compressor = zlib.compressobj(6 if values.size < 1_000_000 else 1)
    big_endian = values.dtype.newbyteorder(">")
    for row in values:
        yield compressor.compress(_PNG_NO_FILTER + row.astype(big_endian, copy=False).tobytes())
    yield compressor.flush()


def _encoding_chunks(image: LinearImage) -> list[tuple[bytes, bytes]]:
    def gamma_chunk(gamma: float) -> tuple[bytes, bytes]:
        return b"gAMA", struct.pack(">I", round(100_000 / gamma))

    note = b"tEXt", f"{ENCODING_KEYWORD}\0{image.encoding}".encode()
    if not image.gamma_tag:
        return [note]
    if image.encoding == "srgb":
        return [(b"sRGB", b"\0"), gamma_chunk(SRGB_GAMMA)]
    if image.encoding == "linear":
        return [gamma_chunk(1)]
    return [gamma_chunk(image.encoding), note]  # the note tells a plain 2.2 from sRGB


def _write_jpeg(image: LinearImage, stream: BinaryIO) -> None:
    to_pillow(image.stored(with_alpha=False)).save(stream, "JPEG", quality=95, subsampling=0)


def _write_webp(image: LinearImage, stream: BinaryIO) -> None:
    to_pillow(image.stored()).save(stream, "WEBP", lossless=True, method=1, quality=30)


def _write_ppm(image: LinearImage, stream: BinaryIO) -> None:
    values = image.stored(with_alpha=False)
    stream.write(b"P6\n%d %d\n255\n" % (values.shape[1], values.shape[0]))
    stream.write(values.data)


def _write_npy(image: LinearImage, stream: BinaryIO) -> None:
    np.save(stream, image.pixels)


def _write_exr(image: LinearImage, stream: BinaryIO) -> None:
    exr = extra("OpenEXR", "exr", "OpenEXR files")
    channels = {"RGB": np.ascontiguousarray(image.pixels)}
    if image.alpha is not None:
        channels = {"RGBA": np.dstack([image.pixels, image.alpha])}
    header = {"compression": exr.ZIP_COMPRESSION, "type": exr.scanlineimage}
    # In memory first: the library writes as it closes, where it cannot report a failure.
    exr.File(header, channels).write(whole := io.BytesIO())
    stream.write(whole.getbuffer())


WRITERS: dict[str, Callable[[LinearImage, BinaryIO], None]] = {
    ".png": write_png,
    ".jpg": _write_jpeg,
    ".jpeg": _write_jpeg,
    ".webp": _write_webp,
    ".ppm": _write_ppm,
    ".npy": _write_npy,
    ".exr": _write_exr,
}
FLOAT_SUFFIXES = (".npy", ".exr")


def check_output(path: Path, size: tuple[int, int] = (1, 1)) -> None:
    """Raise a SceneError, before rendering, if an image of this size cannot be saved at `path`."""
    suffix, place = path.suffix.lower(), Place(display_path(path))
    if suffix not in WRITERS and not path.is_dir():
        raise SceneError(f"unknown image format; end the name in {', '.join(WRITERS)}", place)
    if suffix == ".exr":
        extra("OpenEXR", "exr", "OpenEXR files")
    if suffix == ".webp" and max(size) > WEBP_SIDE:
        raise SceneError(over_limit("the side of a WebP image", WEBP_SIDE, "use .png"), place)
    check_writable(path)


def save(image: LinearImage, path: Path) -> None:
    check_output(path, image.pixels.shape[1::-1])
    with writing(path) as stream:
        WRITERS[path.suffix.lower()](image, stream)
