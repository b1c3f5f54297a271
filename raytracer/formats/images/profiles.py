"""Warns if a texture's file declares a colour space other than sRGB, which is assumed."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import encode
from raytracer.errors import Place, SceneError, brief, warn
from raytracer.formats.images.contents import white_of
from raytracer.formats.images.opening import open_image
from raytracer.scene.patterns import Texels
from raytracer.util import limits

_VISIBLE_DIFFERENCE = 10  # levels; a gamma of 2.2, which stands for sRGB, is up to 9 from it
_SRGB_CHROMATICITY = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)
_SAMPLED = 32  # texels along a side


def warn_unless_srgb(path: Path, texels: Texels, place: Place | None, if_linear: str = "") -> None:
    """Warn if the colour tags would change the texture. `if_linear` is the fix for gamma 1."""
    if texels.values.dtype.kind == "f":
        return
    try:
        with open_image(path, limits.TEXTURE_PIXELS, Place("")) as image:
            tags = image.info
    except SceneError:  # a format that has no such tags
        return
    height, width, channels = texels.values.shape
    sampled = texels.values[:: height // _SAMPLED + 1, :: width // _SAMPLED + 1]
    stored = sampled[..., : 3 if channels > 2 else 1] / white_of(sampled)
    if tag := _visible_tag(tags, stored):
        remedy = if_linear if tag == "gamma of 1" and if_linear else "convert the image to sRGB"
        name = brief(path.name)
        warn(f"the {tag} in {name} is not applied: its colours are read as sRGB; {remedy}", place)


def _visible_tag(tags: dict[Any, Any], stored: NDArray[Any]) -> str | None:
    def differs(intended: NDArray[Any]) -> bool:
        return bool(255 * np.abs(intended - stored).max() > _VISIBLE_DIFFERENCE)

    if profile := tags.get("icc_profile"):
        return "colour profile" if differs(_in_srgb(stored, profile)) else None
    if "srgb" in tags:
        return None
    if (gamma := tags.get("gamma")) and differs(encode(stored ** (1 / gamma), "srgb")):
        return f"gamma of {1 / gamma:.2g}"
    pairs = zip(tags.get("chromaticity", ()), _SRGB_CHROMATICITY, strict=False)
    shifted = any(abs(given - usual) > 0.04 for given, usual in pairs)
    return "choice of primaries" if shifted and np.ptp(stored, axis=2).any() else None


def _in_srgb(stored: NDArray[Any], profile: bytes) -> NDArray[Any]:
    from PIL import Image, ImageCms

    bytes_ = np.rint(255 * stored).astype(np.uint8)
    image = Image.fromarray(bytes_ if bytes_.shape[2] == 3 else bytes_[..., 0])
    if profile[16:20] == b"CMYK":  # Pillow has made RGB of it by a rule of thumb
        image = image.convert("CMYK")
    try:
        source, srgb = io.BytesIO(profile), ImageCms.createProfile("sRGB")
        intended = ImageCms.profileToProfile(image, source, srgb, outputMode="RGB")
    except ImageCms.PyCMSError:  # viewers too ignore a profile that does not fit its image
        return stored
    return np.asarray(np.asarray(intended) / 255)
