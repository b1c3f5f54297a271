"""Gives the verdict on an image, with its causes, its notes and a pixel to check."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from raytracer.metrics.difference import worst
from raytracer.tools.diagnose.acne import specks_alone
from raytracer.tools.diagnose.edges import softness
from raytracer.tools.diagnose.effect import Effect, rounding_of
from raytracer.tools.diagnose.evidence import Match, PixelMask, count, distance, spread
from raytracer.tools.diagnose.finding import Cause, Pictures, Verdict
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, Guess, size_of
from raytracer.tools.diagnose.judge import Judge, conventions
from raytracer.tools.diagnose.localize import likely_area, localize
from raytracer.tools.diagnose.mirror_acne import mirror_specks
from raytracer.tools.diagnose.mistakes import MistakeVariant
from raytracer.tools.diagnose.remainder import Remainder, Standard
from raytracer.tools.diagnose.search import Search

Located = tuple[Cause, PixelMask]  # with the pixels where it acts
_SOFTNESS = {
    1: "Its edges are softer than this scene's, as with soft shadows, a blur or a filter. "
    "If you added one, that is no mistake; turn it off to check the rest.",
    -1: "Its edges are sharper than this scene's. Check for an area light, a lens or a filter.",
}


def decide_verdict(search: Search, standard: Standard) -> dict[str, Any]:
    """The fields of a `Finding`."""
    judge = Judge(search, standard)
    named, others = _simplest(judge, judge.named())
    accounted, left = judge.explains(named), judge.left(named)
    causes, habits = _causes(judge, named, others), list(_habits(judge, named))
    soft = 0 if accounted else _softness(left)
    acne = [] if accounted or left.match.speckled else list(_acne_alone(judge, named))
    causes += acne + (habits if standard.strict else [])
    shown = named if accounted or causes or soft else _guess(judge, named)
    guesses = _causes(judge, shown, {}) if shown != named else []
    right = _as_asked(judge) if standard.strict else judge.left(conventions(named))
    left, shown_right = judge.left(shown), right if standard.strict else judge.left(NO_MISTAKES)
    theirs = search.evidence.theirs.round().clip(0, 255).astype(np.uint8)
    ours, reproduction = (x.stored.astype(np.uint8) for x in (shown_right, left))
    differing = _differences(right)
    if standard.strict and any(habit.id == "rounding" for habit, _ in habits):
        differing = differing | (theirs != ours).any(axis=2)
    regions = tuple(region for _, region in causes or guesses)
    notes = [] if standard.strict else [habit.says for habit, _ in habits]
    fields = {
        "verdict": _verdict(accounted, bool(causes)),
        "causes": tuple(cause for cause, _ in causes),
        "guesses": tuple(cause for cause, _ in guesses),
        "alternatives": tuple(says for cause, _ in causes for says in cause.alternatives),
        "percent_differing": _percent(differing),
        "percent_left": _percent(_differences(left) & ~(acne[0][1] if acne else np.False_)),
        "notes": (*notes, *_strays(left)),
        "pictures": Pictures(theirs, ours, reproduction, regions),
    }
    if not left.is_nothing and not (accounted and left.match.speckled):
        fields |= _whereabouts(left, accounted, soft)
    return fields | ({"pixel": clearest_pixel(right)} if causes or not accounted else {})


def _as_asked(judge: Judge) -> Remainder:
    """What the right image leaves if it has all of the scene's samples, as the search's has not."""
    plain, samples = judge.left(NO_MISTAKES), judge.renderer.prepared.scene.image.samples
    if samples == plain.hypothesis.samples:
        return plain
    smooth = plain.hypothesis.but(samples=samples)
    match = Match(plain.match.evidence, smooth.levels(judge.renderer.light(smooth)), False)
    return dataclasses.replace(plain, hypothesis=smooth, match=match)


def _verdict(accounted: bool, has_causes: bool) -> Verdict:
    if accounted:
        return "explained" if has_causes else "right"
    return "partly-explained" if has_causes else "unexplained"


def _simplest(judge: Judge, guess: Guess) -> tuple[Guess, dict[str, tuple[str, ...]]]:
    """The guess with the simplest of each set of equal mistakes, and the others by its id."""
    others = {}
    for variant in judge.mistakes(guess):
        first, *rest = judge.equals(guess, variant)
        guess = guess - {variant} | {first}
        others[first.mistake.id] = tuple(other.says for other in rest)
    return guess, others


def _softness(left: Remainder) -> int:
    """Edges can be too sharp only where the scene blurs some."""
    soft = softness(left.match.evidence.theirs, left.match.ours, left.wrong)
    return soft if left.renderer.is_random else max(soft, 0)


def _guess(judge: Judge, named: Guess) -> Guess:
    """The nearest guess, unless it has no mistake, or leaves more than the right image does."""
    guess = judge.guessed()
    found, left = (count(_differences(judge.left(x))) for x in (named, guess))
    return guess if size_of(guess) and left < found else named


def _causes(judge: Judge, guess: Guess, others: dict[str, tuple[str, ...]]) -> list[Located]:
    """The largest first. Variants of one mistake make one cause."""
    by_id: dict[str, list[MistakeVariant]] = {}
    for variant in judge.mistakes(guess):
        by_id.setdefault(variant.mistake.id, []).append(variant)
    causes = [_cause(judge, guess, own, others.get(name, ())) for name, own in by_id.items()]
    return sorted(causes, key=lambda located: -located[0].percent)


def _cause(
    judge: Judge, guess: Guess, own: list[MistakeVariant], others: tuple[str, ...] = ()
) -> Located:
    effect = Effect(judge.search.match(guess.difference(own)), judge.search.match(guess))
    says, mistake = " ".join(dict.fromkeys(variant.says for variant in own)), own[0].mistake
    cause = Cause(mistake.id, says, mistake.advice, _percent(effect.mended), own[0].area, others)
    return cause, effect.acts


def _acne_alone(judge: Judge, guess: Guess) -> Iterator[Located]:
    """Its own test can name acne, even where nothing accounts for the shading around it."""
    renderer = judge.renderer
    for name, find in (("acne", specks_alone), ("mirror-acne", mirror_specks)):
        variant = next((x for x in renderer.variants if x.mistake.id == name), None)
        if variant and not any(x.mistake.id == name for x in guess):
            specks = find(renderer, renderer.hypothesis(guess), judge.search.match(guess))
            if specks.any():
                advice = variant.mistake.advice
                yield Cause(name, variant.says, advice, _percent(specks), variant.area), specks
                return


def _habits(judge: Judge, guess: Guess) -> Iterator[Located]:
    """How the image's program differs from the scene in ways that count only when strict."""
    left, image = judge.left(guess), judge.renderer.prepared.scene.image
    match = left.match
    for variant in judge.renderer.in_order(conventions(guess)):
        if variant.mistake.id != "sampling" or image.samples == 1:
            yield _cause(judge, guess, [variant])
    if image.samples > left.hypothesis.samples and not left.is_resampled:
        says = f"It is not anti-aliased, and this scene asks for {image.samples} samples."
        smooth = left.hypothesis.but(samples=image.samples)
        edges = distance(smooth.levels(judge.renderer.light(smooth)), match.ours) > 1
        advice = "Average several rays, through different points of each pixel."
        if edges.any():
            yield Cause("sampling", says, advice, _percent(edges), "camera"), edges
    lift = rounding_of(match, ~match.differing)
    if lift is not None and bool(lift) == (image.rounding == "down"):
        says = f"Its bytes are {'rounded, not truncated' if lift else 'truncated, not rounded'}."
        off = worst(np.abs(np.floor(match.ours + 0.5) - np.floor(match.ours))) > 0
        advice = "To round, add 0.5 before you drop the fraction; to truncate, add nothing."
        # Where both ways give the same bytes, the image does not tell which it took.
        if (off & ~match.differing).any():
            yield Cause("rounding", says, advice, _percent(off), "output"), off


def _strays(left: Remainder) -> Iterator[str]:
    many = left.forgiven
    if many > left.amount and not left.match.speckled and not left.renderer.is_random:
        yield f"{many:,} stray pixel{'s' * (many > 1)} on edges differ{'s' * (many == 1)}."


def _whereabouts(left: Remainder, accounted: bool, soft: int) -> dict[str, Any]:
    known = left.renderer, left.hypothesis, left.judged
    where = localize(*known)
    if accounted:
        return {"where": where[:1]}
    if soft:
        return {"where": (where[0], _SOFTNESS[soft])}
    only_edges = count(left.match.wrong) < count(left.wrong) / 2
    moved = ("Its edges all lie to one side of this scene's.",) * (only_edges and left.is_shifted)
    return {"where": (*where, *moved), "area": likely_area(*known)}


def _differences(left: Remainder) -> PixelMask:
    return left.differing | left.wrong


def _percent(pixels: PixelMask) -> float:
    return 100 * float(pixels.mean())


def clearest_pixel(right: Remainder) -> tuple[int, int]:
    """The middle of a patch that differs much, so that rounding cannot confuse a check by hand."""
    match: Match = right.match
    errors = distance(match.evidence.theirs, match.ours)
    score = spread(errors, 1, np.minimum) + spread(errors, 2, np.minimum) + 0.01 * errors
    score *= distance(match.evidence.theirs, right.stored) > 0.5
    y, x = np.unravel_index(score.argmax(), score.shape)
    return int(x), int(y)
