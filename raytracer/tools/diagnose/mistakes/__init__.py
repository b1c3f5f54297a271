"""The known mistakes. Every module here is loaded, so a new one needs only its own function.

A mistake yields its variants for a scene, or none if that scene could not show it.
"""

import functools
import importlib
import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.injection import BugValue

# When it acts: on where things are seen, on their light, or on the bytes that are stored.
Phase = Literal["view", "light", "bytes"]
Change = Callable[[Hypothesis], Hypothesis]
# Each has a sentence that describes it, and an area if that is not its mistake's.
Variants = Iterator[tuple[str, Change] | tuple[str, Change, Area]]


@dataclass(frozen=True, eq=False)
class Mistake:
    id: str
    area: Area
    advice: str  # what to look at in one's code
    phase: Phase
    variants: Callable[[PreparedScene], Variants]
    is_convention: bool = False  # another right way, which is mentioned and not counted
    claims_absence: bool = False  # so it is refuted by the faintest trace of what is missing
    repeats: bool = False  # two of its variants may come together
    order: int = 0  # low ones act first, and win a tie


@dataclass(frozen=True, eq=False)
class MistakeVariant:
    mistake: Mistake
    says: str
    change: Change
    own_area: Area | None = None

    @property
    def area(self) -> Area:
        return self.own_area or self.mistake.area


_MISTAKES: list[Mistake] = []


def mistake(
    id: str, area: Area, phase: Phase = "light", **traits: Any
) -> Callable[[Callable[[PreparedScene], Variants]], None]:
    """Register a function that yields a mistake's variants. Its docstring is the advice."""

    def register(variants: Callable[[PreparedScene], Variants]) -> None:
        advice = " ".join((variants.__doc__ or "").split())
        _MISTAKES.append(Mistake(id, area, advice, phase, variants, **traits))

    return register


@functools.cache
def all_mistakes() -> list[Mistake]:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return sorted(_MISTAKES, key=lambda each: (each.order, each.id))


def variants_for(prepared: PreparedScene) -> list[MistakeVariant]:
    return [
        MistakeVariant(each, *variant)
        for each in all_mistakes()
        for variant in each.variants(prepared)
    ]


def change(method: Callable[..., Hypothesis], *arguments: object, **keywords: object) -> Change:
    """A Change that calls one of Hypothesis's methods with these arguments."""
    return lambda hypothesis: method(hypothesis, *arguments, **keywords)


def bugs(**flags: BugValue) -> Change:
    """A Change that no scene can describe: see `Hypothesis.with_bugs`."""
    return change(Hypothesis.with_bugs, **flags)
