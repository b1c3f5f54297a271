"""Colours as users write them, and the encodings between light and bytes."""

import functools
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytracer.errors import brief

Encoding: TypeAlias = Literal["srgb", "linear"] | float  # a number is a plain gamma
ToneMap: TypeAlias = Literal["none", "reinhard", "aces", "exponential", "max-channel"]
Rounding: TypeAlias = Literal["nearest", "down"]
Triple: TypeAlias = tuple[float, float, float]
Floats: TypeAlias = NDArray[np.floating[Any]]

# What is added to a level before it is cut off. The 1e-4 keeps float32's k/255 from being k - 1.
LIFT: dict[Rounding, float] = {"nearest": 0.5, "down": 1e-4}
LARGEST_GAMMA = 5  # the least is 1: below it, two bytes could begin in one row of `_byte_table`


def as_encoding(value: Any) -> Encoding:
    """Read "srgb", "linear", or a gamma as a number or as text. Raise ValueError for the rest."""
    text = str(value).strip().lower()
    if text in ("srgb", "linear"):
        return "srgb" if text == "srgb" else "linear"
    try:
        gamma = float(text)
    except ValueError:
        forms = "'srgb', 'linear', or a gamma such as 2.2"
        raise ValueError(f"expected {forms}, not {brief(value)}") from None
    if not 1 <= gamma <= LARGEST_GAMMA:
        inverted = 1 / LARGEST_GAMMA <= gamma < 1
        hint = f"; for light to the power of {gamma:g}, write {1 / gamma:.3g}" if inverted else ""
        raise ValueError(f"a gamma runs from 1 to {LARGEST_GAMMA}, not {gamma:g}{hint}")
    return "linear" if gamma == 1 else int(gamma) if gamma.is_integer() else gamma


def decode(values: ArrayLike, encoding: Encoding) -> NDArray[np.float64]:
    """Convert encoded values, from 0 to 1, to linear light."""
    v = np.asarray(values, np.float64)
    if encoding == "linear":
        return v
    if encoding != "srgb":
        return _signed_power(v, encoding)
    return np.where(v <= 0.04045, v / 12.92, ((np.maximum(v, 0) + 0.055) / 1.055) ** 2.4)


def encode(light: ArrayLike, encoding: Encoding) -> NDArray[np.float64]:
    """Convert linear light to encoded values. Light from 0 to 1 gives values from 0 to 1."""
    v = np.asarray(light, np.float64)
    if encoding == "linear":
        return v
    if encoding != "srgb":
        return _signed_power(v, 1 / encoding)
    return np.where(v <= 0.0031308, v * 12.92, 1.055 * np.maximum(v, 0) ** (1 / 2.4) - 0.055)


def _signed_power(values: NDArray[np.float64], exponent: float) -> NDArray[np.float64]:
    """Negative light stays negative, as under the other encodings, and does not become NaN."""
    return np.copysign(np.abs(values) ** exponent, values)


def tone_mapped(light: Floats, stops: float, curve: ToneMap) -> Floats:
    """Apply exposure, then a tone map, to colours whose channels are the last axis.

    The maps are x/(1 + x), 1 − exp(−x), x/max(1, r, g, b) and Narkowicz's fit to ACES.
    """
    if stops:
        with np.errstate(over="ignore"):
            light = light * 2**stops
    if curve == "none":
        return light
    x = np.clip(light, 0, 1e6)
    if curve == "exponential":
        return -np.expm1(-x)
    if curve == "max-channel":
        largest: Floats = np.fmax.reduce(x, axis=-1, keepdims=True, initial=1)
        return x / largest
    if curve == "reinhard":
        return x / (1 + x)
    return x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)


def to_bytes(
    light: Floats, encoding: Encoding, rounding: Rounding = "nearest"
) -> NDArray[np.uint8]:
    """round(255 · encode(light)), by table: quicker than a power, and alike on every CPU."""
    if light.dtype != np.float32:
        steps = _steps(encoding, rounding)
        return np.searchsorted(steps, np.fmax(light, 0), "right").astype(np.uint8)
    # The upper half of a float32 is so fine that the lower half changes the byte once at most.
    bits = light.view(np.uint32)
    sums: NDArray[np.uint32] = _byte_table(encoding, rounding).take(bits >> 16, mode="wrap")
    sums += bits
    sums >>= 16
    return sums.astype(np.uint8)


def _steps(encoding: Encoding, rounding: Rounding) -> NDArray[np.float64]:
    """The light at which each byte from 1 to 255 begins."""
    return decode((np.arange(1, 256) - LIFT[rounding]) / 255, encoding)


@functools.cache
def _byte_table(encoding: Encoding, rounding: Rounding) -> NDArray[np.uint32]:
    """By a float32's upper half, what to add to its bits for its byte to stand in that half."""
    exact = _steps(encoding, rounding)
    near = exact.astype(np.float32)
    # Past infinity's bits lie NaN and the negative numbers. A 256th step makes them 0.
    steps = np.append(near.view(np.uint32) + (near < exact), 0x7F800001)
    upper, lower = np.divmod(steps, 2**16)
    passed = np.bincount(upper + 1, minlength=2**16).cumsum()
    table: NDArray[np.int64] = (passed - np.arange(2**16)) << 16
    table[upper] += 2**16 - lower  # carries from the step on
    return table.astype(np.uint32)


def css_names() -> list[str]:
    from PIL import ImageColor

    return list(ImageColor.colormap)


def linear(color: Triple | str, encoding: Encoding) -> Triple:
    """Convert a colour to linear light. Only CSS names and "#rrggbb" depend on the encoding."""
    return _named(color, encoding) if isinstance(color, str) else color


@functools.lru_cache(maxsize=1024)
def _named(color: str, encoding: Encoding) -> Triple:
    r, g, b = decode(np.array(_bytes_of(color)) / 255, encoding).tolist()
    return r, g, b


def _bytes_of(color: str) -> tuple[int, ...]:
    if color.startswith("#") and len(color) == len("#rrggbb"):
        return tuple(bytes.fromhex(color[1:]))  # Pillow is slow to import
    from PIL import ImageColor

    return ImageColor.getrgb(color)[:3]
