"""Gives the verdict on an image, with its causes, its notes and a pixel to check.

The rules for naming a mistake:

- Its render must agree with the image on pixels that are not black or clipped. It must leave next
  to no difference, or else be exact where it acts and spoil next to nothing elsewhere.
- A listed mistake of the camera is also named, whatever the colours, if it puts nine tenths of the
  edges of two or more objects within a pixel or so of the image's, and at most half lay there.
- A second mistake that helps only together with the first is named only if the two leave next to
  no difference. Otherwise it might merely make up for an unlisted form of the first.
- A light's shadows are not called missing if that light has a shadow somewhere else.
- A measured value is rounded as far as the image allows, and takes a listed mistake's id if it is
  one. A factor such as 1.37 is not named from one flat colour, which any mistake could give. An
  object is blamed only where other objects are right.

A guess always reduces the difference. The verdict is `partly-explained` if the named mistakes leave
more than stray pixels, and a quarter of the pixels that differed still do. The area of what is left
is `camera` if the outlines have moved together, and `geometry` if only some objects have lost
theirs. If it lies only in shadows, reflections, highlights or textures, the area is theirs.
"""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.metrics.difference import FULL, worst
from raytracer.tools.diagnose.acne import specks_alone
from raytracer.tools.diagnose.alternatives import equal_mistakes, nearest_guess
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
from raytracer.tools.diagnose.thresholds import is_minor

Located = tuple[Cause, PixelMask]  # with the pixels where it acts
_SOFTNESS = {
    1: "Its edges are softer than this scene's, as with soft shadows, a blur or a filter. "
    "If you added one, that is no mistake; turn it off to check the rest.",
    -1: "Its edges are sharper than this scene's. "
    "Check for an area, sky or emission light, a material's blur, a lens or a filter.",
}
_TIE_BREAK = 0.01  # the weight of a pixel's own error, beside that of the patch around it


@dataclasses.dataclass(frozen=True, eq=False)
class _Account:
    """What can be said of an image for certain."""

    named: Guess
    is_complete: bool  # whether `named` explains the whole image
    causes: list[Located]
    notes: list[str]
    specks: PixelMask  # of acne that is among the causes, and that `named` does not draw
    softness: int  # of the image's edges: a key of `_SOFTNESS`, or 0


def decide_verdict(search: Search, standard: Standard) -> dict[str, Any]:
    """The fields of a `Finding`."""
    judge = Judge(search, standard)
    account = _account(judge)
    shown = _shown(judge, account)
    guesses = _causes(judge, shown, {}) if shown != account.named else []
    right = _as_asked(judge) if standard.strict else judge.left(conventions(account.named))
    left, verdict = judge.left(shown), _verdict(account)
    return {
        "verdict": verdict,
        "causes": tuple(cause for cause, _ in account.causes),
        "guesses": tuple(cause for cause, _ in guesses),
        "alternatives": tuple(says for cause, _ in account.causes for says in cause.alternatives),
        "percent_differing": _percent(_counted_differences(right, account)),
        "percent_left": _percent(_differences(left) & ~account.specks),
        "notes": (*account.notes, *_strays(left)),
        "pictures": _pictures(judge, right, left, account.causes or guesses),
        "pixel": None if verdict == "right" else clearest_pixel(right),
        **_whereabouts(left, account),
    }


def _account(judge: Judge) -> _Account:
    named, others = _simplest(judge, judge.named())
    is_complete, left = judge.explains(named), judge.left(named)
    acne = [] if is_complete or left.match.speckled else list(_acne_alone(judge, named))
    habits, strict = list(_habits(judge, named)), judge.standard.strict
    return _Account(
        named,
        is_complete,
        causes=_causes(judge, named, others) + acne + (habits if strict else []),
        notes=[] if strict else [habit.says for habit, _ in habits],
        specks=acne[0][1] if acne else np.zeros_like(left.differing),
        softness=0 if is_complete else _softness(left),
    )


def _shown(judge: Judge, account: _Account) -> Guess:
    """What is named. If nothing else can be said, the nearest guess, provided that it helps."""
    if account.is_complete or account.causes or account.softness:
        return account.named
    guess = nearest_guess(judge)
    found, left = (count(_differences(judge.left(x))) for x in (account.named, guess))
    return guess if size_of(guess) and left < found else account.named


def _counted_differences(right: Remainder, account: _Account) -> PixelMask:
    """Where rounding is a cause, even one level is a difference."""
    if any(cause.id == "rounding" for cause, _ in account.causes):
        unequal = (_bytes(right.match.evidence.theirs) != right.stored).any(axis=2)
        return np.asarray(_differences(right) | unequal)
    return _differences(right)


def _pictures(judge: Judge, right: Remainder, left: Remainder, shown: list[Located]) -> Pictures:
    """The right image is shown as the scene asks for it, without the learner's conventions."""
    asked = right if judge.standard.strict else judge.left(NO_MISTAKES)
    theirs, regions = judge.search.evidence.theirs, tuple(region for _, region in shown)
    return Pictures(_bytes(theirs), _bytes(asked.stored), _bytes(left.stored), regions)


def _bytes(levels: Floats) -> NDArray[np.uint8]:
    return levels.round().clip(0, FULL).astype(np.uint8)


def _as_asked(judge: Judge) -> Remainder:
    """What the right image leaves if it has all of the scene's samples, as the search's has not."""
    plain, samples = judge.left(NO_MISTAKES), judge.renderer.prepared.scene.image.samples
    if samples == plain.hypothesis.samples:
        return plain
    smooth = plain.hypothesis.but(samples=samples)
    match = Match(plain.match.evidence, smooth.levels(judge.renderer.light(smooth)), False)
    return dataclasses.replace(plain, hypothesis=smooth, match=match)


def _verdict(account: _Account) -> Verdict:
    if account.is_complete:
        return "explained" if account.causes else "right"
    return "partly-explained" if account.causes else "unexplained"


def _simplest(judge: Judge, guess: Guess) -> tuple[Guess, dict[str, tuple[str, ...]]]:
    """The guess with the simplest of each set of equal mistakes, and the others by its id."""
    others = {}
    for variant in judge.mistakes(guess):
        first, *rest = equal_mistakes(judge, guess, variant)
        guess = guess - {variant} | {first}
        others[first.mistake.id] = tuple(other.says for other in rest)
    return guess, others


def _softness(left: Remainder) -> int:
    """Edges can be too sharp only where the scene blurs some."""
    soft = softness(left.match.evidence.theirs, left.match.ours, left.wrong)
    return soft if left.renderer.is_random else max(soft, 0)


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


def _whereabouts(left: Remainder, account: _Account) -> dict[str, Any]:
    """Where what is left lies, and in which area of a tracer to look for its cause."""
    if left.is_nothing or (account.is_complete and left.match.speckled):
        return {}
    known = left.renderer, left.hypothesis, left.judged
    where = localize(*known)
    if account.is_complete:
        return {"where": where[:1]}
    if account.softness:
        return {"where": (where[0], _SOFTNESS[account.softness])}
    only_edges = is_minor(count(left.match.wrong), count(left.wrong))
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
    score = spread(errors, 1, np.minimum) + spread(errors, 2, np.minimum) + _TIE_BREAK * errors
    score *= distance(match.evidence.theirs, right.stored) > 0.5
    y, x = np.unravel_index(score.argmax(), score.shape)
    return int(x), int(y)
