"""From a scene to bytes: the camera, the curve, and the nuisances that are not mistakes."""

import io

import numpy as np
import PIL.Image

from benchmarks.learner.scenes import Keys
from benchmarks.learner.shapes import Array, unit
from benchmarks.learner.tracer import Tracer

NUISANCES = (
    "truncated",
    "stray pixels",
    "2×2 samples",
    "jittered",
    "JPEG 75",
    "JPEG 85",
    "JPEG 95",
)


def draw(scene: Keys, bugs: frozenset[str], habit: int = 0, nuisance: str = "") -> PIL.Image.Image:
    tracer, random = Tracer(scene, bugs, habit), np.random.default_rng(habit)
    shape = scene["image"]["height"], scene["image"]["width"]
    with np.errstate(all="ignore"):
        samples = [_sample(tracer, shape, *at) for at in _offsets(nuisance, shape, random)]
        levels = 255 * _curved(tracer, np.mean(samples, axis=0))
    if "noise" in bugs:
        levels += random.normal(0, 6, levels.shape)
    whole = np.floor(levels + (0 if nuisance == "truncated" else 0.5)).astype(int)
    stored = (whole % 256 if "bytes wrap" in bugs else whole.clip(0, 255)).astype(np.uint8)
    if "height - i" in bugs:  # in a file whose row 0 is the lowest, which is then never written
        stored = np.concatenate([stored[1:], np.zeros_like(stored[:1])])
    if nuisance == "stray pixels":
        _scatter(stored, random)
    turned = {"rows reversed": 0, "columns reversed": 1, "BGR": 2}
    picture = PIL.Image.fromarray(np.flip(stored, [turned[bug] for bug in bugs & set(turned)]))
    if not nuisance.startswith("JPEG"):
        return picture
    picture.save(stream := io.BytesIO(), "JPEG", quality=int(nuisance.split()[1]))
    return PIL.Image.open(stream)


def _offsets(nuisance: str, shape: tuple[int, int], random: np.random.Generator) -> Array:
    if nuisance == "jittered":
        return random.uniform(-0.5, 0.5, (4, 2, *shape))
    if nuisance == "2×2 samples":
        return [(x, y) for x in (-0.25, 0.25) for y in (-0.25, 0.25)]
    return [(0, 0)]


def _scatter(stored: Array, random: np.random.Generator) -> None:
    """One in twenty of the pixels on an edge falls on its other side, and five are black."""
    beside = np.roll(stored, 1, axis=1)
    on_edge = np.abs(stored.astype(int) - beside).max(axis=2) > 20
    chosen = on_edge & (random.random(on_edge.shape) < 0.05)
    stored[chosen] = beside[chosen]
    stored.reshape(-1, 3)[random.integers(on_edge.size, size=5)] = 0


def _sample(tracer: Tracer, shape: tuple[int, int], dx: Array, dy: Array) -> Array:
    (height, width), camera, (row, column) = shape, tracer.scene["camera"], np.indices(shape)
    corners = {"top left": (0, 0), "bottom left": (0, 1), "bottom right": (1, 1)}
    across, down = tracer.either((0.5, 0.5), corners)
    x, y = (column + across + dx) / width, (row + down + dy) / height
    if "i / (width - 1)" in tracer.bugs:
        x, y = (column + dx) / (width - 1), (row + dy) / (height - 1)
    forward = unit(np.subtract(camera["look_at"], camera["position"]))
    right = unit(np.cross(forward, camera["up"]))
    wide, high = _window(tracer, camera["fov"], width / height)
    x, y = wide * (2 * x.reshape(-1, 1) - 1), high * (1 - 2 * y.reshape(-1, 1))
    up = tracer.either(np.cross(right, forward), {"up as given": unit(np.array(camera["up"]))})
    rays = forward + x * right + y * up
    rays = tracer.either(unit(rays), {"rays not normalised": rays})
    moves = {"camera moved": [0.2, 0.1, 0], "from eye - centre": np.negative(camera["look_at"])}
    eye = np.add(camera["position"], tracer.either(0, moves))
    return tracer.trace(np.broadcast_to(eye, rays.shape), rays).reshape(*shape, 3)


def _window(tracer: Tracer, degrees: float, aspect: float) -> tuple[float, float]:
    angle = np.radians(degrees)
    zooms = {
        "horizontal angle": np.tan(angle / 2) / aspect,
        "angle not halved": np.tan(angle),
        "no tangent": angle / 2,
        "degrees as radians": np.tan(degrees / 2),
    }
    high = tracer.either(np.tan(angle / 2), zooms)
    wide = tracer.either(high * aspect, {"angle times aspect": np.tan(angle * aspect / 2)})
    windows = {
        "aspect left out": (high, high),
        "aspect inverted": (high / aspect, high),
        "aspect on y": (high, high * aspect),
    }
    window: tuple[float, float] = tracer.either((wide, high), windows)
    return window


def _curved(tracer: Tracer, light: Array) -> Array:
    def srgb(x: Array) -> Array:
        return np.where(x <= 0.0031308, 12.92 * x, 1.055 * x ** (1 / 2.4) - 0.055)

    x = np.maximum(np.nan_to_num(light), 0)
    right = srgb(x) if tracer.scene["image"]["encoding"] == "srgb" else x
    curves = {"no curve": x, "square root": x**0.5, "gamma 2.2": x ** (1 / 2.2)}
    return tracer.either(right, curves | {"one more sRGB": srgb(right), "power 2.2": x**2.2})
