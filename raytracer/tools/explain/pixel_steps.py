"""The worked calculation from the eye ray's light to the bytes of the picture."""

import numpy as np

from raytracer.core.color import LIFT, tone_mapped
from raytracer.scene.settings import ImageSettings
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.worksheet import Worksheet

_TONE_MAPS = {
    "reinhard": "x / (1 + x)",
    "exponential": "1 - exp(-x)",
    "max-channel": "x / max(largest, 1)",
    "aces": "x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)",
}
_LINEAR_UP_TO = 0.0031308  # in sRGB


def work_pixel(sheet: Worksheet, explanation: Record, givens: Record) -> None:
    color = explanation["color"]
    if givens["image"].transparent and explanation["ray"]["hit"] is None:
        sheet.say("The image is transparent, so the background is left out.")
    if cue := explanation["depth_cue"]:
        sheet.values |= givens["depth_cue"] | {"I_1": explanation["ray"]["color"]}
        sheet.give("Depth along the camera's axis", z=cue["depth"])
        sheet.work("Place in the depth cue", "t", "min(max((z - near) / (far - near), 0), 1)")
        eased = "(3 * t**2 - 2 * t**3)" if sheet.values["curve"] == "smooth" else "t"
        sheet.work(
            "Its scale", "s", f"near_scale + (far_scale - near_scale) * {eased}", cue["scale"]
        )
        sheet.work("Light, with the depth cue", "I", "s * I_1 + (1 - s) * color", color)
    terms = {name: value for name, value in explanation["terms"].items() if any(value)}
    sheet.values |= explanation["terms"]
    sheet.work("**Sum of the terms**", "I", " + ".join(terms) or "ambient", color)
    image = givens["image"]
    shown = _tone_mapped(sheet, color, image)
    stored = explanation["bytes"]
    for channel, light, byte in zip(("red", "green", "blue"), shown, stored, strict=False):
        sheet.values["c"] = light
        sheet.work(
            f"Byte for {channel}, whose light is $c$", channel, _encoding(light, image), byte
        )
    curve = image.encoding if isinstance(image.encoding, str) else f"gamma {image.encoding:g}"
    digits = "".join(f"{byte:02x}" for byte in stored)
    sheet.note(f"**Bytes**, in the {curve} encoding", f"{tuple(stored)}, or `#{digits}`")


def _tone_mapped(sheet: Worksheet, color: list[float], image: ImageSettings) -> list[float]:
    exposed: list[float] = tone_mapped(np.array(color), image.exposure, "none").tolist()
    if image.exposure or image.tone_map != "none":
        sheet.values |= {"exposure": image.exposure, "largest": max(exposed)}
        sheet.work("Exposed", "x", "I * 2**exposure", exposed)
    if image.tone_map == "none":
        return exposed
    mapped: list[float] = tone_mapped(np.array(color), image.exposure, image.tone_map).tolist()
    sheet.work(f"Tone map `{image.tone_map}`", "c", _TONE_MAPS[image.tone_map], mapped)
    return mapped


def _encoding(light: float, image: ImageSettings) -> str:
    """The formula for one channel's byte, from its light c."""
    curve = "min(c, 1)" if light > 1 else "max(c, 0)" if light < 0 else "c"
    if image.encoding == "srgb" and light <= _LINEAR_UP_TO:
        curve = f"12.92 * {curve}"
    elif image.encoding == "srgb":
        curve = f"(1.055 * {curve} ** (1 / 2.4) - 0.055)"
    elif image.encoding != "linear":
        curve = f"{curve} ** (1 / {image.encoding})"
    if image.rounding == "down":
        return f"floor(255 * {curve} + {LIFT['down']})"
    return f"round(255 * {curve})"
