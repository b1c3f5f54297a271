"""The general formulas of Monte Carlo sampling. A *density* is a probability per solid angle."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, total, where
from raytracer.jit.structs import Table


@compiled
def brightness(light: Vec3) -> float:
    return total(light) / 3.0


@compiled
def pick(cumulative: Table[float], first: int, count: int, u: float) -> tuple[int, float]:
    """Choose one of `count` items by bisection, with a number u that is between 0 and 1.

    From `first` on, the table runs from 0 to 1, and rises by each item's probability.
    Return the item, and how far u lies through the item's share, which is uniform again.
    """
    index = where(u >= 0.0, first, first)  # one for each lane
    while count > 1:
        half = count >> 1
        index = where(cumulative[index + half] <= u, index + half, index)
        count -= half
    below, above = cumulative[index], cumulative[index + 1]
    return index - first, (u - below) / (above - below)


@compiled
def power_heuristic(own: float, other: float) -> float:
    """The weight of a sample that two methods could have drawn, from their densities (Veach 1995).

    The two weights of one direction add up to 1, so that its light is counted once.
    """
    return where(own > 0.0, 1.0 / (1.0 + (other / own) ** 2), 0.0)
