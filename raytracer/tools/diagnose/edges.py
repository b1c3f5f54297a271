"""Finds a scene's edges, and measures how an image's edges differ from a render's."""

import math
from typing import Any

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import FULL, worst
from raytracer.scene.lights import AreaLight, Light, PointLight, SurroundingLight
from raytracer.scene.material import Material
from raytracer.scene.values import grey
from raytracer.tools.diagnose.evidence import PixelMask, spread
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import HypothesisRenderer

_LEAST_JUMP = {"object": 0.5, "normal": 0.1, "image": 1.0}  # in each layer's own units
_CROSS = np.array([[0, 0, 0, -1, 1], [0, -1, 1, 0, 0]])[..., None]  # offsets of rows, and columns
_BLURRED = 0.85  # of its squared slopes, the most that a blurred edge keeps; a moved one keeps all
_FEWEST_PIXELS = 20  # of full contrast, or their equal: fewer edges cannot show a shift
_FULL_CONTRAST = 16  # levels for each pixel: a steeper slope counts no more
_BLUR_RADII = 1, 3, 7, 15  # pixels: from a filter to a wide penumbra


def scene_edges(renderer: HypothesisRenderer, hypothesis: Hypothesis, near: PixelMask) -> PixelMask:
    """Those of the pixels `near` that are on an outline, a crease, or any other jump in the light.

    The other jumps are the borders of shadows, of texels, and of what mirrors and glass show.
    They are found with all that is steep but smooth taken away: highlights, penumbras and grain.
    """
    plain = (
        hypothesis.but(samples=1, lights=tuple(_even(x, hypothesis) for x in hypothesis.lights))
        .with_render(ambient_light="constant")
        .with_materials(_smooth)
    )
    wanted, edges = np.ascontiguousarray(spread(near, 2)), np.zeros_like(near)
    y, x = np.nonzero(spread(near, 1))
    crosses = np.ravel_multi_index((y + _CROSS[0], x + _CROSS[1]), near.shape, mode="clip")
    for layer, least in _LEAST_JUMP.items():
        values = renderer.light(plain, wanted, layer)
        values = values.reshape(-1, 3).take(crosses, axis=0)
        if layer == "image":  # like levels, but an edge is not hidden by clipping
            values = FULL * np.sqrt(np.abs(np.nan_to_num(values)))
        here, left, right, above, below = values
        edges[y, x] |= _jumps(left, here, right, least) | _jumps(above, here, below, least)
    return np.asarray(spread(edges, 1) & near)


def _even(light: Light, hypothesis: Hypothesis) -> Light:
    """A light with no penumbra and no grain. One at the eye stands in for the sky or emitters."""
    if isinstance(light, SurroundingLight):
        eye = hypothesis.scene.camera.position
        return PointLight.model_construct(position=eye, casts_shadow=False)
    keys = {"casts_shadow": False, "jitter": False} if isinstance(light, AreaLight) else {}
    return light.model_copy(update=keys)


def _smooth(material: Material) -> dict[str, Any]:
    """Keys for no sharp highlight and no grain. What a blurred surface shows has no edges."""
    keys: dict[str, Any] = {"shininess": 1, "roughness": None, "normal_noise": 0}
    is_blurred = material.uses("blur") and material.blur
    return keys | (dict.fromkeys(("reflectivity", "transparency"), grey(0)) if is_blurred else {})


def _jumps(a: Floats, b: Floats, c: Floats, least: float) -> PixelMask:
    """Whether the two steps along three pixels are unlike, which on a slope they are not."""
    before, after = b - a, c - b
    larger = np.maximum(np.abs(before), np.abs(after))
    return np.asarray(worst(np.abs(after - before) - np.maximum(least, larger / 2)) > 0)


def shift(theirs: Floats, ours: Floats) -> float:
    """By how many pixels the edges of `theirs` lie to one side of those of `ours`.

    A shift by s changes each pixel by s times the slope, and s is found by least squares. The
    line that differs most is left out, since one edge may run exactly through its pixels' centres.
    """
    if min(ours.shape[:2]) < 2:
        return 0
    grey, gaps = ours @ np.ones(3, np.float32), (theirs - ours) @ np.ones(3, np.float32)
    shifts = []
    for axis in (0, 1):
        slopes = np.gradient(grey, axis=axis)
        weights = np.tanh(slopes / _FULL_CONTRAST)  # so that no bright edge decides alone
        moved, whole = (gaps * weights).sum(axis=1 - axis), (slopes * weights).sum()
        enough = np.abs(weights).sum() >= _FEWEST_PIXELS
        shifts.append((moved.sum() - moved[np.abs(moved).argmax()]) / whole if enough else 0)
    return math.hypot(*shifts)


def softness(theirs: Floats, ours: Floats, zone: PixelMask) -> int:
    """1 if `theirs` is in this zone a blurred copy of `ours`, -1 for the reverse, and else 0."""
    for sign, soft, sharp in ((1, theirs, ours), (-1, ours, theirs)):
        is_flatter = _steepness(soft, zone) < _BLURRED * _steepness(sharp, zone)
        if is_flatter and _is_blur(soft, sharp, zone):
            return sign
    return 0


def _steepness(levels: Floats, zone: PixelMask) -> float:
    grey, around = worst(levels), spread(zone, 1)
    return float(sum(np.square(grey - np.roll(grey, 1, axis))[around].sum() for axis in (0, 1)))


def _is_blur(soft: Floats, sharp: Floats, zone: PixelMask) -> bool:
    """Whether some blur of `sharp` accounts for half of the squared difference."""
    grey = sharp.sum(axis=2)
    gaps = (soft.sum(axis=2) - grey)[zone]
    for radius in _BLUR_RADII:
        sums = spread(np.pad(grey, radius, "symmetric"), radius, np.add)
        change = sums[radius:-radius, radius:-radius][zone] / (2 * radius + 1) ** 2 - grey[zone]
        if gaps @ change > np.sqrt(0.5 * (gaps @ gaps) * (change @ change)):
            return True
    return False
