"""Recognises a value that was written in another unit, and says what to write instead."""

import math
import re
from typing import Any

FULL_TURN = 6.3  # 2π, however it is rounded
_ROUND_ANGLES = (15, 5, 22.5, 18)  # degrees, whose multiples people write as fractions of π


def radians_meant(angle: float) -> float | None:
    """Return `angle` in degrees if it looks like a round angle written in radians, else None."""
    if abs(angle) >= FULL_TURN or angle % 0.25 == 0:
        return None
    decimals = len(f"{angle:.5f}".rstrip("0").partition(".")[2])
    for step in _ROUND_ANGLES[: 1 if decimals == 2 else None] if decimals > 1 else ():
        degrees = step * round(math.degrees(angle) / step)
        if degrees and abs(math.radians(degrees) - angle) < 10**-decimals:
            return degrees
    return None


def in_degrees(key: str, angle: float) -> str:
    degrees = radians_meant(angle) or math.degrees(angle)
    return f"{key} is in degrees; {angle:g} looks like radians, so write {degrees:.4g}"


def looks_scaled(channels: tuple[float, ...], least: float) -> bool:
    """Whether a colour looks like another unit: whole numbers from `least` up, or far above it."""
    top = max(channels)
    return top > 4 * least or (top >= least and all(x % 1 == 0 for x in channels))


def in_range(channels: Any, typed: str) -> str:
    """Return the fix for a colour or fraction far above 1. `typed` is its text in the file."""
    top, is_list = max(channels), typed.startswith(("[", "-")) or len(set(channels)) > 1
    spelt = re.match(r"(?i)(?:0x)?([\da-f]{6}|(?<=x)[\da-f]{3})(?![\w.])", typed)
    is_hex = spelt or typed[:2].lower() == "0x" or 0xFFFF < top <= 0xFFFFFF
    if is_hex and not is_list and top % 1 == 0:
        digits = spelt[1].lower() if spelt else f"{int(top):06x}"[-6:]
        read = f"the one number {top:,.0f}, where 1 is full strength"
        return f'a hex colour needs a # and quotes: this is read as {read}; write "#{digits}"'
    if not is_list and top <= 100:
        return f"{top:g} looks like a percentage, but 1 is full strength; write {top / 100:g}"
    scaled = [f"{channel / max(top, 255):.3g}" for channel in channels]
    value = f"[{', '.join(scaled)}]" if is_list else scaled[0]
    unit = "0-255" if top <= 256 else "another unit"
    return f"this looks like {unit}, but 1 is full strength; write {value}"
