"""Student's t-test of whether the mean difference is 0, in blocks of every size."""

import math
from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.metrics.light import Plane
from raytracer.metrics.noisy.cells import Shape, cell_sums, covered, enlarged, window_sums
from raytracer.metrics.noisy.noise import Noise

# The chance of a false alarm in all blocks of one shape and size, in one plane. An image has
# some 50 such sets, whose blocks overlap.
_RISK = 2e-5
# A block that happens to lack its bright samples is darker, and looks less noisy too. So the
# threshold is this much higher on the side where the noisier image is darker.
_LOPSIDED = 0.4


class Sums(NamedTuple):
    """For each cell or block."""

    total: Plane  # of the differences
    squares: Plane
    darker: Plane  # how far below 0 the total may lie although nothing has changed
    brighter: Plane  # and how far above


class Ladder(NamedTuple):
    """Blocks that double in size. Each is a window of one or two cells on each side."""

    cell: Shape  # of the smallest blocks, in pixels
    window: Shape = (2, 2)
    growth: Shape = (2, 2)
    rungs: int = 99

    def cells(self, image: Shape) -> Iterator[Shape]:
        """The cell of each rung, until one block holds the image."""
        cell = self.cell
        for _ in range(self.rungs):
            yield cell
            sides = zip(self.block(cell, image), image, self.growth, strict=True)
            if all(side == whole or growth == 1 for side, whole, growth in sides):
                return
            cell = cell[0] * self.growth[0], cell[1] * self.growth[1]

    def block(self, cell: Shape, image: Shape) -> Shape:
        return min(cell[0] * self.window[0], image[0]), min(cell[1] * self.window[1], image[1])


def critical_t(block: Shape, blocks: int, noise: Noise) -> float:
    """The t that noise alone passes in one of so many `blocks` with a chance of `_RISK`."""
    freedom = (math.prod(block) - noise.inflation(block)) / noise.inflation(block, 2)
    if freedom < 3:
        return math.inf
    z = NormalDist().inv_cdf(_RISK / blocks / 2)
    return math.sqrt(freedom * math.expm1(z**2 / (freedom - 0.5)))  # Wallace's approximation


def standard_error(sums: Sums, block: Shape, noise: Noise) -> Plane:
    """Of each block's total."""
    count, inflation = math.prod(block), noise.inflation(block)
    # The floor is above float32's rounding.
    scatter = np.maximum(sums.squares - sums.total**2 / count, 1e-4 * sums.squares)
    return np.asarray(np.sqrt(scatter * (count * inflation / max(count - inflation, 1))))


def least_seen(sums: Sums, block: Shape, blocks: int, noise: Noise) -> Plane:
    """The change of each block's total that would be found nine times in ten, with either sign."""
    t = critical_t(block, blocks, noise) * (1 + _LOPSIDED * abs(noise.imbalance))
    margin = (t + 1.3) * standard_error(sums, block, noise)
    return np.asarray(margin + np.maximum(sums.darker, sums.brighter))


def significant(sums: Sums, ladder: Ladder, image: Shape, noise: Noise) -> NDArray[np.int8] | None:
    """For each pixel, 1 or -1 if it lies in a block whose mean is above or below 0; or None.

    What a small block finds is left out of the larger ones, so that it does not mark them too.
    """
    signs = None
    for cell in ladder.cells(image):
        blocks = Sums(*(window_sums(each, ladder.window) for each in sums))
        block = ladder.block(cell, image)
        if math.isfinite(t := critical_t(block, blocks.total.size, noise)):
            margin = t * standard_error(blocks, block, noise)
            above = margin * (1 + _LOPSIDED * max(-noise.imbalance, 0)) + blocks.brighter
            below = -margin * (1 + _LOPSIDED * max(noise.imbalance, 0)) - blocks.darker
            for sign, found in ((1, blocks.total > above), (-1, blocks.total < below)):
                if found.any():
                    cells = covered(found, sums.total.shape)
                    signs = np.zeros(image, np.int8) if signs is None else signs
                    marked = enlarged(cells & (sign * sums.total > 0), cell, image)
                    signs[marked & (signs == 0)] = sign
                    sums = Sums(*(each * ~cells for each in sums))
        sums = Sums(*(cell_sums(each, ladder.growth) for each in sums))
    return signs
