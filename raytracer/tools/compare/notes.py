"""The sentences that keep a comparison from being misread. Every output prints them."""

from collections.abc import Sequence

from raytracer.errors import warn
from raytracer.reports.result import in_words
from raytracer.tools.compare.comparison import Outcome
from raytracer.tools.compare.variants import compares_models, names_models


def notes_on(outcomes: Sequence[Outcome]) -> tuple[str, ...]:
    reasons: dict[str, list[str]] = {}
    for outcome in outcomes:
        if outcome.why_identical:
            reasons.setdefault(outcome.why_identical, []).append(f'"{outcome.variant.caption}"')
    identical = (
        f"The image of {in_words(labels)} is identical to the first, {reason}."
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
        f"One material keeps its own model, {model}, whatever the label says: {in_words(names)}."
        if len(names) == 1
        else f"{len(names):,} materials keep their own model, {model}, whatever the label says: "
        f"{in_words(names)}."
        for model, names in kept.items()
    ]
    if kept and variants[0].matched is not None and compares_models(variants):
        notes.append("Materials that keep their own model are left out of the match.")
    return notes
