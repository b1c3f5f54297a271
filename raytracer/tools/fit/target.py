"""The image to match, and how far a render is from it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats, encode, tone_mapped
from raytracer.errors import Place, SceneError, warn
from raytracer.formats.images.contents import FULL, Contents
from raytracer.scene.settings import ImageSettings
from raytracer.tools.fit.parameters import Array

_MOST_PIXELS = 120_000  # of a larger image an even grid is compared, which bounds the memory
_KNEE = 10  # levels
_ROUNDING = 0.35  # rounding to whole levels leaves an RMS error of up to about 1/√12


class Target:
    """The image to match. Errors are in display levels from 0 to 255, as the eye weighs them.

    An integer image is clipped: white means "at least", and black "at most". A float image is not.
    """

    def __init__(self, contents: Contents, settings: ImageSettings, place: Place) -> None:
        self._is_light, self._exposure = contents.is_light, settings.exposure
        self._stride = math.ceil(math.sqrt(contents.values[..., 0].size / _MOST_PIXELS))
        values = self._subsampled(contents.values).astype(float)
        opaque = values[..., 3:] >= (1 if contents.is_light else FULL)
        self._known = np.isfinite(values[..., :3]) & opaque.all(axis=2, keepdims=True)
        if not self._known.any():
            raise SceneError("no pixel is opaque and finite; give another image", place)
        if not contents.is_light and contents.encoding not in (None, settings.encoding):
            fix = f"if the tag is right, add --set image.encoding={contents.encoding}"
            tag = "linear" if contents.encoding == "linear" else f"gamma {contents.encoding}"
            problem = f"this image is tagged {tag}, but read in the scene's encoding"
            warn(f"{problem}; {fix}", place)
        values = np.where(self._known, values[..., :3], 0)
        self._levels = self._encoded(values, settings) if contents.is_light else values
        step = 1 if not contents.is_light and (values % 1 == 0).all() else 1 / 257
        self.noise = _ROUNDING * max(step, 0.05)  # an error that a right scene may have
        self._least = np.where(self._levels >= FULL, FULL - step / 2, self._levels)
        self._most = np.where(self._levels <= 0, step / 2, self._levels)
        if contents.is_light:
            self._least = self._most = self._levels
        else:
            self._least[self._levels <= 0], self._most[self._levels >= FULL] = -np.inf, np.inf
        self._least[~self._known], self._most[~self._known] = -np.inf, np.inf

    def levels(self, light: Floats, settings: ImageSettings) -> Array:
        """Convert a render to the target's levels, without rounding or clipping.

        Above white the levels rise logarithmically. The search then has a gradient to follow, and
        yet a highlight that would be clipped cannot outweigh the rest of the image.
        """
        levels = self._encoded(np.nan_to_num(self._subsampled(light)).astype(float), settings)
        if not self._is_light:
            over = levels > FULL
            levels[over] = FULL + _KNEE * np.log1p((levels[over] - FULL) / _KNEE)
        return levels

    def residuals(self, levels: Array) -> Array:
        residual: Array = levels - np.clip(levels, self._least, self._most)
        return residual

    def sensitive(self, levels: Array) -> NDArray[np.bool_]:
        """The mask of the values at which a small change of the render changes its error."""
        return ~((self._least < levels) & (levels < self._most))

    def error(self, levels: Array) -> float:
        """The RMS error of a render's `levels`."""
        shown = levels if self._is_light else levels.clip(0, FULL)
        return math.sqrt(np.square(self.residuals(shown)).sum() / self._known.sum())

    def _encoded(self, light: Array, settings: ImageSettings) -> Array:
        if self._is_light:  # a file of light has no exposure or tone map of its own
            return FULL * encode(tone_mapped(light, self._exposure, "none"), "srgb")
        return FULL * encode(
            tone_mapped(light, settings.exposure, settings.tone_map), settings.encoding
        )

    def _subsampled(self, values: Floats) -> Floats:
        return values[:: self._stride, :: self._stride]
