"""Computes the skies in this folder. `python scenes/skies/make_sky.py` writes them again.

A sky is a gradient, haze, a glow at the horizon and the sun's disc, above a plain ground. The
formulas are chosen for their look, and are no model of the atmosphere. An image is equirectangular,
with −z in its middle and +x to the right of that.
"""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Color = tuple[float, float, float]

WIDTH, HEIGHT = 512, 256


@dataclass(frozen=True)
class Sky:
    """Colours are linear radiance, and angles are in degrees."""

    zenith: Color
    horizon: Color
    ground: Color
    haze: Color  # added beside the sun
    glow: Color  # added along the horizon, most of all below the sun
    sunlight: Color  # what the sun alone gives a white matte surface that faces it
    azimuth: float  # of the sun, from −z towards +x
    elevation: float
    sun_radius: float  # the real sun's is 0.27; a larger one casts softer shadows


SKIES = {
    "afternoon": Sky(
        zenith=(0.1, 0.2, 0.46),
        horizon=(0.56, 0.6, 0.66),
        ground=(0.24, 0.21, 0.18),
        haze=(0.9, 0.6, 0.3),
        glow=(0, 0, 0),
        sunlight=(1.25, 0.98, 0.66),
        azimuth=-120,
        elevation=28,
        sun_radius=2.5,
    ),
    "evening": Sky(
        zenith=(0.04, 0.075, 0.145),
        horizon=(0.06, 0.085, 0.14),
        ground=(0.06, 0.08, 0.12),
        haze=(0.16, 0.1, 0.05),
        glow=(1.5, 0.56, 0.1),
        sunlight=(2.3, 1.3, 0.5),
        azimuth=-38,
        elevation=21,
        sun_radius=1.1,
    ),
}


def direction(azimuth: Array | float, elevation: Array | float) -> Array:
    """Return unit vectors, along the last axis."""
    a, e = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.sin(a) * np.cos(e), np.sin(e), -np.cos(a) * np.cos(e)], axis=-1)


def mix(start: Array | Color, end: Array | Color, share: Array) -> Array:
    return np.asarray((1 - share) * start + share * end)


def radiance(sky: Sky) -> Array:
    """Return the sky's light, as rows of RGB texels from the zenith down."""
    azimuth = 360 * (np.arange(WIDTH) + 0.5) / WIDTH - 180
    elevation = 90 - 180 * (np.arange(HEIGHT)[:, None] + 0.5) / HEIGHT
    directions = direction(azimuth, elevation)
    up = directions[..., 1:2]
    cosine = directions @ direction(sky.azimuth, sky.elevation)
    from_sun = np.degrees(np.arccos(cosine.clip(-1, 1)))[..., None]

    air = mix(sky.zenith, sky.horizon, np.exp(-4 * up.clip(0))) + np.exp(-from_sun / 20) * sky.haze
    air += np.exp(-abs(up) * 18 - (from_sun / 60) ** 2) * sky.glow
    # The ground fades into the air at the horizon, as distant land does.
    light = mix(sky.ground, air, np.exp(12 * up.clip(max=0)))

    # The disc's edge is one texel wide. Its radiance L makes (1/π) ∫ L dω equal to `sunlight`.
    disc = ((sky.sun_radius - from_sun) * HEIGHT / 180 + 0.5).clip(0, 1)
    solid_angles = np.sqrt(1 - up**2) * (2 * np.pi / WIDTH) * (np.pi / HEIGHT)
    return np.asarray(light + np.pi * disc / (disc * solid_angles).sum() * sky.sunlight)


def hdr_file(light: Array) -> bytes:
    """Return a Radiance file, in which a texel is three 8-bit mantissas and their exponent."""
    _, exponent = np.frexp(light.max(axis=-1, keepdims=True))
    mantissas = np.ldexp(light, 8 - exponent).round().clip(max=255)
    texels = np.concatenate([mantissas, exponent + 128], axis=-1).astype(np.uint8)
    data = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {HEIGHT} +X {WIDTH}\n".encode()
    for row in texels:
        data += b"\2\2" + WIDTH.to_bytes(2) + b"".join(runs(plane.tobytes()) for plane in row.T)
    return data


def runs(values: bytes) -> bytes:
    """Encode each run of up to 127 equal bytes as 128 plus its length, then the byte."""
    encoded = bytearray()
    for value, run in groupby(values):
        for left in range(len(list(run)), 0, -127):
            encoded += bytes([128 + min(left, 127), value])
    return bytes(encoded)


def write_skies(folder: Path) -> None:
    for name, sky in SKIES.items():
        (folder / f"{name}.hdr").write_bytes(hdr_file(radiance(sky)))


if __name__ == "__main__":
    write_skies(Path(__file__).parent)
