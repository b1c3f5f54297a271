"""Material parameters, each a factor times an optional texture, and formulas over them."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytracer.core.color import Encoding, decode, encode
from raytracer.formats.images.contents import white_of
from raytracer.scene.patterns import ImagePattern, Texels

Values = NDArray[Any]  # the last axis has one channel or three
_BAND = 2**15  # texels worked on at once
_NOISE = 0.03
_STEPS = 2**14 - 1  # enough to tell the darkest sRGB bytes apart
_BYTES = np.rint(255 * encode(np.arange(_STEPS + 1) / _STEPS, "srgb")).astype(np.uint8)


class Parameter(NamedTuple):
    factor: tuple[float, ...]
    pattern: ImagePattern | None = None

    @staticmethod
    def of(factor: ArrayLike, pattern: ImagePattern | None = None) -> "Parameter":
        values = tuple(np.array(factor, float, ndmin=1).tolist())
        return Parameter(values, pattern if any(values) else None)

    @property
    def material_value(self) -> float | tuple[float, ...]:
        """The factor as a material's key takes it: one number, or three."""
        return self.factor if len(self.factor) > 1 else self.factor[0]

    def mean(self) -> Values:
        if self.pattern is None:
            return np.array(self.factor)
        grid = _centers(64)
        mean: Values = self.at(grid, grid).mean(axis=(0, 1), dtype=float)
        return mean

    def varies(self) -> bool:
        """Whether the texture changes the value by more than an image's compression might."""
        if self.pattern is None:
            return False
        grid = _centers(512)
        return bool(np.ptp(self.at(grid, grid), axis=(0, 1)).max() > _NOISE)

    def at(self, down: Values, across: Values) -> Values:
        """Sample the parameter on a grid of texture coordinates from 0 to 1."""
        assert self.pattern and self.pattern.data
        texels, channel = self.pattern.data, self.pattern.channel
        height, width, channels = texels.values.shape
        rows = texels.values.take((down * height).astype(int), axis=0)
        stored = rows.take((across * width).astype(int), axis=1)
        if channel == "alpha":
            stored = stored[..., -1:] if texels.has_alpha else np.full((1, 1, 1), 255, np.uint8)
        elif channels < 3:
            stored = stored[..., :1]
        else:
            stored = stored[..., {None: [0, 1, 2], "red": [0], "green": [1], "blue": [2]}[channel]]
        light = _decoding_table(white_of(stored), "linear" if channel else "srgb")
        values: Values = light.take(stored) * np.array(self.factor, np.float32)
        return values


def bake(formula: Callable[..., Values], given: tuple[Parameter, ...], side: int) -> Parameter:
    """Bake `formula` into a texture of at most `side` × `side` texels, with values from 0 to 1.

    A texture whose UV mapping differs from the first texture's is replaced by its mean.
    """
    means = [parameter.mean() for parameter in given]
    typical = formula(*means).clip(0, 1)
    if not (first := next((q.pattern for q in given if q.pattern), None)):
        return Parameter.of(typical)
    varying = [
        q.pattern is not None and _uv_mapping(q.pattern) == _uv_mapping(first) for q in given
    ]
    sizes = [q.pattern.data.values.shape[:2] for q in given if q.pattern and q.pattern.data]
    down, across = (_centers(min(size, side)) for size in np.max(sizes, axis=0))
    stored = np.empty((len(down), len(across), len(typical)), np.uint8)
    for top in range(0, len(down), step := _BAND // len(across) + 1):
        values = [
            q.at(down[top : top + step], across) if varies else mean.astype(np.float32)
            for q, varies, mean in zip(given, varying, means, strict=True)
        ]
        levels = (formula(*values) * _STEPS + 0.5).astype(np.intp)
        stored[top : top + step] = _BYTES.take(levels, mode="clip")
    changes = {"data": Texels(stored), "channel": None, "encoding": "srgb"}
    return Parameter((1.0,), first.model_copy(update=changes))


@functools.cache
def _decoding_table(white: int, encoding: Encoding) -> Values:
    return decode(np.arange(white + 1) / white, encoding).astype(np.float32)


def _uv_mapping(pattern: ImagePattern) -> tuple[Any, ...]:
    return pattern.uv_set, pattern.repeat, pattern.rotate, pattern.offset, pattern.wrap


def _centers(count: int) -> Values:
    return (np.arange(count) + 0.5) / count
