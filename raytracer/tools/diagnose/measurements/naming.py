"""Gives a measured value its mistake, and a round number."""

import math
from collections.abc import Callable, Iterable

from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.mistakes import Mistake, Phase, all_mistakes

# A slip in a formula tends to give one of these factors.
USUAL_FACTORS = (1, 0, 2, 1 / 2, 3, 1 / 3, 4, 1 / 4, math.pi, 1 / math.pi)
_FACTOR_WORDS = {2: "twice", 1 / 2: "half", math.pi: "π times", 1 / math.pi: "1/π times"}
_FACTOR_WORDS |= {1 / 3: "a third", 1 / 4: "a quarter"}


def measured(id: str, area: Area, advice: str, phase: Phase = "light") -> Mistake:
    """A mistake that lists no variants, since each is made from a measurement."""
    return Mistake(id, area, advice, phase, lambda prepared: iter(()), repeats=phase == "light")


def listed(id: str) -> Mistake:
    return next(mistake for mistake in all_mistakes() if mistake.id == id)


def roundest(value: float, fits: Callable[[float], bool], usual: Iterable[float] = ()) -> float:
    """The first usual number that fits, or else `value` with the fewest digits that do."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 6))
    return next((number for number in (*usual, *rounded) if fits(number)), value)


def rounded_within(value: float, slack: float, usual: Iterable[float] = ()) -> float:
    return roundest(value, lambda number: abs(number - value) <= slack, usual)


def times(factor: float) -> str:
    """The words before "as strong" or "as large"."""
    return _FACTOR_WORDS.get(factor, f"{factor:.4g} times")


def triple(values: Iterable[float]) -> str:
    return f"({', '.join(f'{round(value, 3) + 0.0:g}' for value in values)})"
