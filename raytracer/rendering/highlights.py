"""Finds the width and the strength of each material's highlight, by trying out its model.

The sky light and the emission light draw some of their directions around the highlight. A poor
choice here only adds noise, so both numbers are rounded, and no platform's last bit changes them.
"""

import contextlib
import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding
from raytracer.errors import SceneError
from raytracer.geometry.affine import Array
from raytracer.lighting.microfacet import ggx, smith
from raytracer.lighting.model import Model
from raytracer.rendering.lobes import evaluate_each
from raytracer.scene.material import Material

_NORMAL = np.array([0.0, 1.0, 0.0])
_VIEWS, _RINGS, _AZIMUTHS = (20, 65), 32, 4  # degrees from the normal; a polar grid of half vectors
_WIDTHS = 2.0 ** (-np.arange(27) / 2)
_PLAIN = math.radians(20)  # half vectors that lean further show the diffuse part
_GAIN = 0.6  # a highlight gets directions of its own if they leave this much of its mean square
_STEPS = 8  # shares are whole eighths
_AT_ONCE = 4096  # materials


class _Directions(NamedTuple):
    l: Array
    v: Array
    solid_angles: Array
    is_plain: NDArray[np.bool_]
    densities: Array  # for each width, that of L


def fit_highlights(
    materials: Sequence[Material], models: Sequence[Model], encoding: Encoding
) -> Array:
    """Return two rows: each material's share of the directions, and its width."""
    found, (l, v, *_) = np.zeros((2, len(materials))), _directions()
    for model in dict.fromkeys(models):
        rows = [row for row, own in enumerate(models) if own is model]
        for some in (rows[i : i + _AT_ONCE] for i in range(0, len(rows), _AT_ONCE)):
            # If the model raises in the scene too, the render says so, and names the pixel.
            with contextlib.suppress(SceneError), np.errstate(all="ignore"):
                chosen = [materials[row] for row in some]
                terms = evaluate_each(model, chosen, _NORMAL, l, v, encoding, quiet=True)
                found[:, some] = _fit(np.nan_to_num(terms, posinf=0).clip(0).sum(axis=(1, 3)))
    return found


def _fit(reflected: Array) -> tuple[Array, Array]:
    """`reflected` holds D + S for each material and direction."""
    l, _, solid_angles, is_plain, densities = _directions()
    cosines = l[:, 1]
    ordered = np.sort((reflected / cosines)[:, is_plain], axis=1)
    diffuse = ordered[:, [ordered.shape[1] // 2]] * cosines
    highlight = np.maximum(reflected - 1.01 * diffuse, 0)
    squares = highlight**2 * solid_angles  # the noise of an estimate grows with ∫ f² / density
    by_cosine = squares @ (math.pi / cosines)
    by_width = squares @ (1 / (0.5 * densities + 0.5 * cosines / math.pi)).T
    specular, matte = (np.sqrt(part @ solid_angles) for part in (highlight, diffuse))
    steps = np.round(_STEPS * specular / (specular + matte)).clip(1, _STEPS - 1)
    helps = by_width.min(axis=1) < _GAIN * by_cosine
    return np.where(helps, steps / _STEPS, 0), _WIDTHS[by_width.argmin(axis=1)]


@functools.cache
def _directions() -> _Directions:
    """Return mirror images of the views in half vectors, which are densest near the normal."""
    edges = np.geomspace(_WIDTHS[-1] / 4, math.pi / 2, _RINGS + 1)
    view, tilt, turn = np.meshgrid(
        np.radians(_VIEWS),
        np.sqrt(edges[1:] * edges[:-1]),
        np.arange(_AZIMUTHS) * 2 * math.pi / _AZIMUTHS,
        indexing="ij",
    )
    v = np.stack([np.sin(view), np.cos(view), 0 * view], axis=-1)
    h = np.stack([np.sin(tilt) * np.cos(turn), np.cos(tilt), np.sin(tilt) * np.sin(turn)], axis=-1)
    vh = (v * h).sum(axis=-1)
    l = 2 * vh[..., None] * h - v
    solid_angles = 4 * vh * -np.diff(np.cos(edges))[:, None] * 2 * math.pi / _AZIMUTHS
    masking = [[[[smith(math.cos(math.radians(x)), a * a)]] for x in _VIEWS] for a in _WIDTHS]
    densities = np.vectorize(ggx)(h[..., 1], _WIDTHS[:, None, None, None] ** 2) * masking / 2
    above = l[..., 1] > 0.05
    return _Directions(
        l[above], v[above], solid_angles[above], tilt[above] > _PLAIN, densities[:, above]
    )
