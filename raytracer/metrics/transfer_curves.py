"""Transfer curves from linear light to stored values, both correct and mistaken ones."""

from collections.abc import Callable

from raytracer.core.color import Encoding, Floats, decode, encode

CURVES: dict[str, Callable[[Floats], Floats]] = {
    "no curve": lambda light: light,
    "the sRGB curve": lambda light: encode(light, "srgb"),
    "a gamma of 2.2": lambda light: light ** (1 / 2.2),
    "a gamma of 2": lambda light: light**0.5,
    "the sRGB curve twice": lambda light: encode(encode(light, "srgb"), "srgb"),
    "a gamma of 2.2 twice": lambda light: light ** (1 / 2.2**2),
    "the sRGB curve backwards": lambda light: decode(light, "srgb"),
    "a gamma of 2.2 backwards": lambda light: light**2.2,
    "a gamma of 2 backwards": lambda light: light**2,
}
UNDOING = {
    "the sRGB curve": "the sRGB curve backwards",
    "no curve": "no curve",
    "a gamma of 2.2": "a gamma of 2.2 backwards",
    "a gamma of 2": "a gamma of 2 backwards",
}
_GAMMA = "a gamma of "


def curve_name(encoding: Encoding) -> str:
    names: dict[Encoding, str] = {"linear": "no curve", "srgb": "the sRGB curve"}
    return names.get(encoding, f"{_GAMMA}{encoding}")


def apply_curve(name: str, light: Floats) -> Floats:
    """Apply one of CURVES, or the curve of any encoding, by its `curve_name`."""
    if name in CURVES:
        return CURVES[name](light)
    return encode(light, float(name.removeprefix(_GAMMA)))
