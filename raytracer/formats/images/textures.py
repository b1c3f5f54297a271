"""Image files as textures."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import Place, SceneError, over_limit, warn
from raytracer.formats.images.contents import apply_orientation
from raytracer.formats.images.opening import open_image
from raytracer.formats.images.pillow_formats import orientation_of, samples_of
from raytracer.scene.patterns import Texels
from raytracer.util import limits
from raytracer.util.input_files import check_readable
from raytracer.util.output_files import display_path

_PNG_AND_JPEG = (b"\x89PNG", b"\xff\xd8")


def read_texture(path: Path, used: set[Path]) -> Texels:
    """Read a texture with its Exif orientation applied, as a photo viewer shows it."""
    return _upright(*read_stored(path))


def read_sky(path: Path, used: set[Path]) -> Texels:
    """Read a sky. It covers nothing, so its light is as stored, and is not divided by alpha."""
    return _upright(*read_stored(path, as_sky=True))


def _upright(texels: Texels, orientation: int) -> Texels:
    return Texels(np.ascontiguousarray(apply_orientation(texels.values, orientation)))


def read_stored(path: Path, *, as_sky: bool = False) -> tuple[Texels, int]:
    """The texels, and the Exif orientation that is still to be applied to them."""
    check_readable(path, limits.MESH_FILE_BYTES)
    place = Place(display_path(path))
    if _needs_own_reader(path):
        return _read_with_own_reader(path, place, as_sky), 1
    with open_image(path, limits.TEXTURE_PIXELS, place) as image:
        return Texels(samples_of(image, path)), orientation_of(image)


def _needs_own_reader(path: Path) -> bool:
    with path.open("rb") as stream:
        if (start := stream.read(1024)).startswith(_PNG_AND_JPEG):
            return False
    from raytracer.formats.images import readers, tiff

    if tiff.recognises(start):
        return tiff.is_deep(path)
    return any(recognises(start) for recognises in readers.READERS)


def _read_with_own_reader(path: Path, place: Place, as_sky: bool) -> Texels:
    from raytracer.formats.images.readers import read_contents

    contents = read_contents(path, place)
    if contents.values[..., 0].size > limits.TEXTURE_PIXELS:
        what = "the image's number of pixels"
        raise SceneError(over_limit(what, limits.TEXTURE_PIXELS, "scale it down"), place)
    for message in contents.warnings:
        warn(message, place)
    if contents.values.dtype == np.uint8:
        return Texels(np.ascontiguousarray(contents.values))
    if not contents.is_light:
        finer = np.nan_to_num(contents.values.astype(np.float32)).clip(0, 255)
        words: NDArray[Any] = np.ascontiguousarray(np.rint(finer * 257), np.uint16)
        return Texels(words)
    with np.errstate(all="ignore"):
        texels = Texels(
            _replace_invalid_texels(np.ascontiguousarray(contents.values, np.float32), place)
        )
        if texels.has_alpha and (contents.stored_straight or not as_sky):
            alpha = texels.values[..., -1:].clip(0, 1, out=texels.values[..., -1:])
            texels.values[..., :-1] /= np.where(alpha > 1e-6, alpha, 1)
    return texels


def _replace_invalid_texels(light: NDArray[np.float32], place: Place) -> NDArray[np.float32]:
    if (valid := np.isfinite(light) & (light >= 0)).all():
        return light
    count, brightest = np.count_nonzero(~valid.all(axis=2)), light.max(where=valid, initial=1)
    warn(
        f"{count:,} of the texels {'is' if count == 1 else 'are'} negative, NaN or infinite; "
        f"infinity is drawn as {brightest:g}, and the others as 0",
        place,
    )
    return np.nan_to_num(light, posinf=brightest).clip(0)
