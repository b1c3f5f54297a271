"""The directions in which a model is tried. The normal is +y, and azimuths run from +x to +z."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from raytracer.geometry.affine import Array

NORMAL = (0.0, 1.0, 0.0)
_FLATTEST = 89.9  # degrees; nearer the horizon, a model's guards against 0 would count as faults
_EACH_KIND = 4096


class Pairs(NamedTuple):
    """Unit vectors towards the light and the eye, a row for each pair."""

    l: Array
    v: Array


class Direction(NamedTuple):
    """A direction as two angles, in degrees."""

    angle: float  # from the normal
    azimuth: float

    @classmethod
    def of(cls, vector: Array) -> "Direction":
        x, y, z = vector
        angle, azimuth = math.atan2(math.hypot(x, z), y), math.atan2(z, x)
        return cls(math.degrees(angle), math.degrees(azimuth) % 360)

    def __str__(self) -> str:
        return f"{round(self.angle, 2):g}° from the normal, at azimuth {round(self.azimuth, 2):g}°"


def towards(angle: ArrayLike, azimuth: ArrayLike = 0) -> Array:
    tilt, turn = np.broadcast_arrays(np.radians(angle), np.radians(azimuth))
    return np.stack([np.sin(tilt) * np.cos(turn), np.cos(tilt), np.sin(tilt) * np.sin(turn)], -1)


def joined(*kinds: Pairs) -> Pairs:
    return Pairs(*map(np.concatenate, zip(*kinds, strict=True)))


def below(vectors: Array) -> Array:
    return vectors * (1, -1, 1)


@functools.cache
def scattered() -> Pairs:
    """Random pairs over the hemisphere, denser at the horizon, the highlight and the light."""
    random = np.random.default_rng(0)

    def around(angles: Array) -> Array:
        return towards(angles, random.uniform(0, 360, _EACH_KIND))

    def anywhere() -> Array:
        return around(random.uniform(0, _FLATTEST, _EACH_KIND))

    def grazing() -> Array:
        return around(90 - random.permutation(np.geomspace(90 - _FLATTEST, 20, _EACH_KIND)))

    def near(vectors: Array) -> Array:
        spread = np.geomspace(1e-5, 0.3, _EACH_KIND)[:, None]
        moved = vectors + spread * random.normal(size=vectors.shape)
        return np.asarray(moved / np.linalg.norm(moved, axis=1, keepdims=True))

    kinds = [Pairs(anywhere(), anywhere()) for _ in range(4)]
    for l in (anywhere(), grazing()):
        views = anywhere(), grazing(), near(-below(l)), near(l)
        kinds += [Pairs(l, v) for v in views]
    l, v = joined(*kinds)
    return Pairs(*(x[v[:, 1] >= towards(_FLATTEST)[1]] for x in (l, v)))


@functools.cache
def regular() -> Pairs:
    """Round angles, among which L or V is exactly N, and V is exactly L or its mirror image."""
    angles = np.array([*range(0, 90, 10), 45, 85, 89, _FLATTEST])
    l = towards(angles[:, None], np.arange(0, 360, 90)).reshape(-1, 1, 3)
    v = towards(angles[:, None], np.arange(0, 360, 30)).reshape(1, -1, 3)
    return Pairs(*(x.reshape(-1, 3) for x in np.broadcast_arrays(l, v)))


@functools.cache
def silhouette() -> Pairs:
    """The eye on the horizon or just under it, as at the outline of a smooth mesh."""
    l = towards(np.arange(0, 90, 10)[:, None], np.arange(0, 360, 30)).reshape(-1, 1, 3)
    v = np.array([[(1, 0, 0), *towards([91, 95, 105])]])
    return Pairs(*(x.reshape(-1, 3) for x in np.broadcast_arrays(l, v)))
