"""The sentences that keep a comparison from being misread. Every output prints them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from raytracer.errors import warn

if TYPE_CHECKING:
    from raytracer.tools.compare.comparison import Outcome, Variant

_MOST_LISTED = 8


def listed(names: Iterable[str]) -> str:
    """Such as "a, b and c". A long list ends with the number of names that are left out."""
    shown = list(names)
    if len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED - 1 :] = [f"{len(shown) - _MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def notes_on(outcomes: Sequence[Outcome]) -> tuple[str, ...]:
    reasons: dict[str, list[str]] = {}
    for outcome in outcomes:
        if outcome.why_identical:
            reasons.setdefault(outcome.why_identical, []).append(f'"{outcome.variant.caption}"')
    identical = (
        f"The image of {listed(labels)} is identical to the first, {reason}."
        for reason, labels in reasons.items()
    )
    return (*_on_own_models(outcomes), *identical)


def warn_if_all_alike(outcomes: Sequence[Outcome]) -> None:
    if len(outcomes) > 1 and not any(x.difference.rmse or x.variant.matched for x in outcomes):
        is_explained = all(outcome.why_identical for outcome in outcomes[1:])
        hint = "see the note" if is_explained else "is what you vary in use, and in view?"
        warn(f"every variant gives the same image; {hint}")


def _on_own_models(outcomes: Sequence[Outcome]) -> list[str]:
    """Name the materials that some variant's label would credit to the wrong model."""
    if not names_models(variants := [outcome.variant for outcome in outcomes]):
        return []
    kept: dict[str, dict[str, None]] = {}
    for outcome in outcomes:
        for name, model in outcome.own_models.items():
            if model is not outcome.variant.model:
                kept.setdefault(model.name, {})[name] = None
    notes = [
        f"One material keeps its own model, {model}, whatever the label says: {listed(names)}."
        if len(names) == 1
        else f"{len(names):,} materials keep their own model, {model}, whatever the label says: "
        f"{listed(names)}."
        for model, names in kept.items()
    ]
    if kept and variants[0].matched is not None and compares_models(variants):
        notes.append("Materials that keep their own model are left out of the match.")
    return notes


def compares_models(variants: Sequence[Variant]) -> bool:
    return len({variant.model for variant in variants}) > 1


def names_models(variants: Sequence[Variant]) -> bool:
    """Whether a reader would take each image to show one model: it was chosen, or is the label."""
    choices = variants[0].choices
    is_label = not choices or any(choice.is_model for choice in choices)
    return is_label or variants[0].job.model is not None or compares_models(variants)


def why_identical(variant: Variant, first: Variant) -> str:
    """What the materials show of why two variants gave one image, or "" if they show nothing."""
    ours, theirs = variant.materials(), first.materials()
    if variant.model is first.model:
        changed = [x for name, x in ours.items() if theirs.get(name) != x]
        if changed and all(x.model is not variant.model for x in changed):
            names = listed(f"{x.name} ({x.model.name})" for x in changed)
            return f"and it changes only materials that keep their own model: {names}"
        return ""
    kept = [x for name, x in ours.items() if name in theirs and x.model is theirs[name].model]
    shiny = [x for x in ours.values() if x.has_highlight]
    if kept and len(kept) == len(ours):
        return "only because every material keeps its own model"
    if ours and not shiny:
        return "but every material here has a specular of 0, so no highlights were compared"
    if shiny and all(x.keeps_model for x in shiny):
        return "but every material that has a highlight keeps its own model"
    return "but that says nothing of the materials that keep their own model" if kept else ""
