"""The fraction of the light that a model reflects, by adaptive quadrature over the views.

The hemisphere is mapped to the square of x and y from −1 to 1. V is x · 90° from the normal in the
plane of incidence, and y · 90° out of that plane. At grazing light, y is bent towards y|y|, since
most highlights then grow thin. Cells are quartered while that changes their sum, and always around
the mirror direction and the light, so that the narrowest lobe there is not missed.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytracer.core.color import Encoding
from raytracer.geometry.affine import Array
from raytracer.lighting.model import Model
from raytracer.rendering.lobes import evaluate
from raytracer.scene.material import Material
from raytracer.tools.model_check.directions import NORMAL, towards

Indices = NDArray[np.intp]
_QUARTERS = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) / 4  # their centres, in a cell's sides
_GAUSS = _QUARTERS * 2 / np.sqrt(3)
_SMALLEST = 1.5e-5  # of a cell: about 0.001°
_ERROR = 5e-5  # a fraction of the albedo, for one cell
_CELLS_KEPT = 400  # for each light, so that refining a noisy model ends


def albedo(
    model: Model,
    material: Material,
    angles: ArrayLike,
    azimuths: ArrayLike = 0,
    encoding: Encoding = "srgb",
    cells: int = 12,
) -> Array:
    """∫ (D + S)(N·V) dV / (π |N·L|) in red, green and blue, for each light, given in degrees.

    cells: how many lie along the square's side at first; an even number.
    """
    angles, azimuths = (x.ravel() for x in np.broadcast_arrays(angles, azimuths))
    l, along, across = towards(angles, azimuths), towards(90, azimuths), towards(90, azimuths + 90)

    def density(light: Indices, points: Array) -> Array:
        x, y = points[..., :1], points[..., 1:]
        bend = 1 - np.sqrt(abs(l[light, None, 1:2]))
        a, b = x * np.pi / 2, y * (1 - bend + bend * abs(y)) * np.pi / 2
        nv, slope = np.cos(b) * np.cos(a), np.cos(b) * np.sin(a)
        v = nv * NORMAL + slope * along[light, None] + np.sin(b) * across[light, None]
        diffuse, specular = evaluate(model, material, NORMAL, l[light, None], v, encoding)
        solid_angle = np.cos(b) * (1 - bend + 2 * bend * abs(y)) * (np.pi / 2) ** 2
        reflected = np.nan_to_num(diffuse + specular, posinf=0, neginf=0) * nv * solid_angle
        return np.asarray(reflected / (np.pi * abs(l[light, None, 1:2])))

    with np.errstate(all="ignore"):
        return _integrate(density, angles / 90, cells)


def albedo_all_round(model: Model, material: Material) -> Array:
    """The albedo under uniform light from every side, relative to the light on the front."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    cosines = np.concatenate([nodes - 1, nodes + 1]) / 2
    each = albedo(model, material, np.degrees(np.arccos(cosines)))
    return np.asarray((np.tile(weights, 2) * abs(cosines)) @ each)


def _integrate(density: Callable[[Indices, Array], Array], peaks: Array, cells: int) -> Array:
    """Integrate over the square, for each light. Lobes are expected at x = ±peak and y = 0."""
    side, total = 2 / cells, np.zeros((len(peaks), 3))
    grid = (np.indices((cells, cells)).reshape(2, -1).T + 0.5) * side - 1
    light, centres = np.arange(len(peaks)).repeat(len(grid)), np.tile(grid, (len(peaks), 1))
    sums = _gauss(density, light, centres, side)
    np.add.at(total, light, sums)
    while side > _SMALLEST:
        quarters = (centres[:, None] + _QUARTERS * side).reshape(-1, 2)
        finer = _gauss(density, light.repeat(4), quarters, side / 2).reshape(-1, 4, 3)
        change = finer.sum(axis=1) - sums
        np.add.at(total, light, change)
        error = abs(change).max(axis=1) / np.maximum(abs(total).max(axis=1), 1e-12)[light]
        threshold = np.sort(error)[-_CELLS_KEPT * len(peaks) :][0]
        to_peak = np.maximum(abs(abs(centres[:, 0]) - peaks[light]), abs(centres[:, 1]))
        if not (split := (error > max(threshold, _ERROR)) | (to_peak < side)).any():
            break
        light, centres = light[split].repeat(4), quarters[split.repeat(4)]
        sums, side = finer[split].reshape(-1, 3), side / 2
    return total


def _gauss(
    density: Callable[[Indices, Array], Array], light: Indices, centres: Array, side: float
) -> Array:
    return np.asarray(density(light, centres[:, None] + _GAUSS * side).mean(axis=1) * side**2)
