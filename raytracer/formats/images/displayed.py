"""Reads a picture from any renderer as what it shows, for comparing."""

from __future__ import annotations

import dataclasses
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding, encode
from raytracer.errors import Place, SceneError, brief, warn
from raytracer.formats.images.contents import FULL, Contents, check_size, levels
from raytracer.formats.images.encoding import Picture
from raytracer.formats.images.npy import of_array
from raytracer.formats.images.pillow_formats import of_pillow
from raytracer.formats.images.readers import read_contents
from raytracer.util import limits
from raytracer.util.input_files import check_readable
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    import PIL.Image

PictureSource: TypeAlias = "str | os.PathLike[str] | Picture | PIL.Image.Image | NDArray[Any]"
# Height × width × 3 or 4, from 0 to 255: bytes, or floats where the file is finer.
Shown = NDArray[Any]


def read_shown(path: Path) -> Shown:
    return _as_shown(load(path), "srgb", clamp=True)


def read_pair(
    first: PictureSource, second: PictureSource, encoding: Encoding | None = None
) -> tuple[Shown, Shown]:
    """A file of light is encoded as the other file's tag says. Two of them are not clamped."""
    a, b = load(first), load(second)
    chosen, clamp = encoding or a.encoding or b.encoding or "srgb", not (a.is_light and b.is_light)
    return _as_shown(a, chosen, clamp), _as_shown(b, chosen, clamp)


def _as_shown(picture: Contents, encoding: Encoding, clamp: bool) -> Shown:
    if not picture.is_light:
        return picture.values
    light, alpha = picture.values[..., :3], picture.values[..., 3:].clip(0, 1)
    with np.errstate(all="ignore"):
        light = light / np.where(alpha > 0, alpha, 1) if alpha.size else light
        values = encode(light.clip(0, 1) if clamp else light, encoding)
        return np.asarray(np.dstack([values, alpha]) * FULL, np.float32)


def _in_memory(source: object, place: Place) -> Contents:
    """What the file would hold, if it were saved as a PNG, or an array as .npy."""
    import PIL.Image

    if isinstance(source, Picture):
        picture, depth = source._visible(), source.bit_depth
        return Contents(levels(picture.stored(depth), 2**depth - 1), encoding=picture.encoding)
    if isinstance(source, np.ndarray):
        return of_array(source, place)
    if not isinstance(source, PIL.Image.Image):
        kinds = "a path, an Image, a Pillow image or a NumPy array"
        raise SceneError(f"expected {kinds}, not {brief(source)}", place)
    check_size(*source.size, place)
    if source.mode == "F":
        return of_array(np.asarray(source), place)
    return of_pillow(source)


def load(source: PictureSource) -> Contents:
    """Always in RGB or RGBA."""
    if isinstance(source, str | os.PathLike):
        check_readable(path := Path(source), limits.IMAGE_PIXELS * 32)
        picture = read_contents(path, place := Place(display_path(path)))
    else:
        picture = _in_memory(source, place := Place("the picture"))
    for doubt in picture.doubts:
        warn(doubt, place)
    values = picture.values
    if values.shape[2] < 3:
        values = values[..., [0, 0, 0, 1][: values.shape[2] + 2]]
    if picture.is_light and values.shape[2] == 4 and values[values[..., 3] <= 0, :3].any():
        warn("light in pixels whose alpha is 0 is not compared; save it without alpha", place)
    return dataclasses.replace(picture, values=values)
