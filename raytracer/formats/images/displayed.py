"""Reads an image from any renderer as display values from 0 to 255, for comparison."""

from __future__ import annotations

import dataclasses
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding, encode
from raytracer.errors import Place, SceneError, brief, warn
from raytracer.formats.images.contents import FULL, Contents, check_size, levels
from raytracer.formats.images.encoding import LinearImage
from raytracer.formats.images.npy import from_array
from raytracer.formats.images.pillow_formats import from_pillow
from raytracer.formats.images.readers import read_contents
from raytracer.util import limits
from raytracer.util.input_files import check_readable
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    import PIL.Image

ImageSource: TypeAlias = "str | os.PathLike[str] | LinearImage | PIL.Image.Image | NDArray[Any]"
# Height × width × 3 or 4, from 0 to 255: bytes, or floats where the file is finer.
DisplayValues = NDArray[Any]


class Coding(NamedTuple):
    """How the display values of two images stand for light."""

    encoding: Encoding = "srgb"
    is_light: bool = False  # both held float light, so the values are neither clamped nor rounded


def read_display_values(path: Path) -> DisplayValues:
    return _as_shown(load(path), "srgb", clamp=True)


def read_pair(
    first: ImageSource, second: ImageSource, encoding: Encoding | None = None
) -> tuple[DisplayValues, DisplayValues]:
    return shown_pair(load(first), load(second), encoding)[:2]


def shown_pair(
    a: Contents, b: Contents, encoding: Encoding | None = None
) -> tuple[DisplayValues, DisplayValues, Coding]:
    """Show two images alike. Floats take the other's encoding; two floats are not clamped."""
    chosen, clamp = encoding or a.encoding or b.encoding or "srgb", not (a.is_light and b.is_light)
    return _as_shown(a, chosen, clamp), _as_shown(b, chosen, clamp), Coding(chosen, not clamp)


def _as_shown(image: Contents, encoding: Encoding, clamp: bool) -> DisplayValues:
    if not image.is_light:
        return image.values
    light, alpha = image.values[..., :3], image.values[..., 3:].clip(0, 1)
    with np.errstate(all="ignore"):
        light = light / np.where(alpha > 0, alpha, 1) if alpha.size else light
        values = encode(light.clip(0, 1) if clamp else light, encoding)
        return np.asarray(np.dstack([values, alpha]) * FULL, np.float32)


def _in_memory(source: object, place: Place) -> Contents:
    """Convert an in-memory image as if it were saved as PNG, or an array as .npy."""
    import PIL.Image

    if isinstance(source, LinearImage):
        image, depth = source._visible(), source.bit_depth
        return Contents(levels(image.stored(depth), 2**depth - 1), encoding=image.encoding)
    if isinstance(source, np.ndarray):
        return from_array(source, place)
    if not isinstance(source, PIL.Image.Image):
        kinds = "a path, an Image, a Pillow image or a NumPy array"
        raise SceneError(f"expected {kinds}, not {brief(source)}", place)
    check_size(*source.size, place)
    if source.mode == "F":
        return from_array(np.asarray(source), place)
    return from_pillow(source)


def load(source: ImageSource) -> Contents:
    """Read a file or an in-memory image as RGB or RGBA, and emit its warnings."""
    if isinstance(source, str | os.PathLike):
        check_readable(path := Path(source), limits.IMAGE_PIXELS * 32)
        image = read_contents(path, place := Place(display_path(path)))
    else:
        image = _in_memory(source, place := Place("the image"))
    for message in image.warnings:
        warn(message, place)
    values = image.values
    if values.shape[2] < 3:
        values = values[..., [0, 0, 0, 1][: values.shape[2] + 2]]
    if image.undeclared_alpha:
        problem = "the pixels' spare bits vary, but the header declares no alpha bits"
        remedy = "for alpha, add their number to the descriptor byte"
        warn(f"{problem}, so they are read as opaque; {remedy}", place)
        values = values[..., :3]
    if values.shape[2] == 4:
        _warn_of_hidden_colors(values, image.is_light, place)
    return dataclasses.replace(image, values=values)


def _warn_of_hidden_colors(values: NDArray[Any], is_light: bool, place: Place) -> None:
    colors, alpha = values[..., :3], values[..., 3]
    if alpha.max() <= (0 if is_light else 1) and colors.any():  # left unset, or not scaled
        found = "at most 1 of 255" if alpha.any() else "0"
        remedy = f"write {1 if is_light else FULL} for opaque, or save it without alpha"
        warn(f"alpha is {found} in every pixel, so the image is transparent; {remedy}", place)
    elif is_light and colors[alpha <= 0].any():
        warn("light in pixels whose alpha is 0 is not compared; save it without alpha", place)
