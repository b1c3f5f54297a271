"""The known mistakes. Every module here is loaded, so a new one needs only its own function.

A mistake yields its forms for a scene, or none if that scene could not show it.
"""

import functools
import importlib
import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.hypothesis import Hypothesis

# When it acts: on where things are seen, on their light, or on the bytes that are stored.
Phase = Literal["view", "light", "bytes"]
Change = Callable[[Hypothesis], Hypothesis]
Forms = Iterator[tuple[str, Change]]  # each with a sentence that says what happens


@dataclass(frozen=True, eq=False)
class Mistake:
    id: str
    advice: str  # what to look at in one's code
    phase: Phase
    forms: Callable[[PreparedScene], Forms]
    is_convention: bool = False  # another right way, which is mentioned and not counted
    claims_absence: bool = False  # so it is refuted by the faintest trace of what is missing
    repeats: bool = False  # two of its forms may come together
    order: int = 0  # low ones act first, and win a tie


@dataclass(frozen=True, eq=False)
class MistakeVariant:
    mistake: Mistake
    says: str
    change: Change


_MISTAKES: list[Mistake] = []


def mistake(
    id: str, phase: Phase = "light", **traits: Any
) -> Callable[[Callable[[PreparedScene], Forms]], None]:
    """The function's docstring is the advice."""

    def register(forms: Callable[[PreparedScene], Forms]) -> None:
        advice = " ".join((forms.__doc__ or "").split())
        _MISTAKES.append(Mistake(id, advice, phase, forms, **traits))

    return register


@functools.cache
def all_mistakes() -> list[Mistake]:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return sorted(_MISTAKES, key=lambda each: (each.order, each.id))


def forms_for(prepared: PreparedScene) -> list[MistakeVariant]:
    return [MistakeVariant(each, *form) for each in all_mistakes() for form in each.forms(prepared)]


def change(method: Callable[..., Hypothesis], *arguments: object, **keywords: object) -> Change:
    """A call of one of Trial's methods, kept for later."""
    return lambda trial: method(trial, *arguments, **keywords)
