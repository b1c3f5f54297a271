"""Decides whether the best guess accounts for an image. A wrong name is worse than none."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from raytracer.metrics.difference import worst
from raytracer.tools.diagnose.acne import specks_alone
from raytracer.tools.diagnose.evidence import Match, PixelMask, patches, spread, squares
from raytracer.tools.diagnose.finding import Cause, Pictures
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, Guess, size_of
from raytracer.tools.diagnose.localize import localize
from raytracer.tools.diagnose.mistakes import MistakeVariant
from raytracer.tools.diagnose.noise import drift
from raytracer.tools.diagnose.search import TO_PURSUE, Search, penalized_cost

STRAY_FRACTION, STRAY_PIXELS = 0.0002, 10  # so many wrong pixels are another program's rounding
OF_THE_EDGES = 0.025  # or so many for each edge pixel that differs: other samples see other slivers
# What the causes leave must be small beside the whole difference, and beside what each one fixes.
OF_THE_WHOLE, OF_EACH = 0.08, 0.25
FAINT_GAIN = 3  # a mistake that only moves edges must divide the cost by this
OF_A_HAIRLINE, NEGLIGIBLE_FRACTION = 0.25, 0.0025
OF_A_GUESS = 0.8  # the fraction of the cost that a guess may leave
_LEAST_DRIFT, _OF_THE_DRIFT = 0.02, 0.06  # levels, and a fraction of the right image's
_SLACK, _TRACE_PIXELS = 0.01, 12
_EXACT, _NEARLY_EXACT = 0.98, 0.75  # fractions of the bytes that a mistake spares, and changes


def decide_verdict(search: Search, compressed: bool = False) -> dict[str, Any]:
    """The fields of a `Finding`."""
    best = search.best()
    while weak := [f for f in _mistakes(search, best) if not _is_supported(search, best, f)]:
        best -= {min(weak, key=lambda variant: search.match(best - {variant}).cost)}
    best -= _negligible_mistakes(search, best)
    right, left = search.match(_conventions(best)), _count(search.match(best))
    accounted = left <= max(_strays(right), OF_THE_WHOLE * _count(right) * bool(size_of(best)))
    if compressed and size_of(best) and _drifts(search.match(best), right):
        accounted = False
    acne = None if accounted else _acne_alone(search)
    shown = best if accounted else _conventions(best) if acne else _guess(search, best)
    match = search.match(shown)
    levels = match.evidence.theirs, search.match(NO_MISTAKES).ours, match.ours
    theirs, ours, reproduction = (x.round().clip(0, 255).astype(np.uint8) for x in levels)
    fields = {
        "verdict": "unexplained" if not accounted else "explained" if size_of(best) else "right",
        "causes" if accounted else "guesses": tuple(_causes(search, shown)),
        "percent_differing": _percent(right),
        "percent_left": _percent(match),
        "notes": tuple(_notes(search, shown)),
        "pictures": Pictures(theirs, ours, reproduction),
    }
    if accounted and size_of(best):
        fields["alternatives"] = tuple(
            {f.mistake.id: f.says for f in _alternatives(search, best)}.values()
        )
    elif acne:
        fields |= {"causes": (acne,), "percent_left": max(_percent(match) - acne.percent, 0)}
    if _count(match) > _strays(match) and not (accounted and match.speckled):
        where = localize(search.renderer, search.renderer.hypothesis(shown), match)
        fields["where"] = where[:1] if accounted else where
    return fields | ({} if fields["verdict"] == "right" else {"pixel": _clearest_pixel(right)})


def _alternatives(search: Search, best: Guess) -> list[MistakeVariant]:
    """Variants that draw the whole image as well, in place of one of the best's."""
    threshold = penalized_cost(best, search.match(best).cost) * TO_PURSUE
    equal = (
        x for x in search.alternatives[:3] if penalized_cost(x, search.match(x).cost) <= threshold
    )
    return [variant for alternative in equal for variant in _mistakes(search, alternative - best)]


def _negligible_mistakes(search: Search, best: Guess) -> Guess:
    """The missing terms or lights that explain too few pixels to name beside larger mistakes."""
    threshold = _count(search.match(best)) + NEGLIGIBLE_FRACTION * _count(
        search.match(_conventions(best))
    )
    absences = (variant for variant in best if variant.mistake.claims_absence and size_of(best) > 2)
    return frozenset(
        variant for variant in absences if _count(search.match(best - {variant})) < threshold
    )


def _acne_alone(search: Search) -> Cause | None:
    """Its own test can name acne, even where nothing accounts for the rest."""
    renderer = search.renderer
    for variant in (
        variant
        for variant in renderer.variants
        if renderer.hypothesis(frozenset([variant])).speckled
    ):
        right = search.match(NO_MISTAKES)
        if share := 100 * float(
            specks_alone(renderer, renderer.hypothesis(NO_MISTAKES), right).mean()
        ):
            return Cause(
                variant.mistake.id, variant.says, variant.mistake.advice, share, variant.area
            )
    return None


def _drifts(match: Match, right: Match) -> bool:
    """Whether block brightness is still off, which compression's wide tolerance would hide."""
    left, whole = (drift(each.evidence.theirs, each.ours) for each in (match, right))
    return not match.speckled and left > max(_LEAST_DRIFT, _OF_THE_DRIFT * whole)


def _count(match: Match) -> int:
    """Count the wrong pixels. Thin lines count less, since rounding causes them along seams."""
    wrong = np.count_nonzero(match.wrong)
    return int(min(wrong, 4 * np.count_nonzero(squares(match.wrong)) + OF_A_HAIRLINE * wrong))


def _strays(match: Match) -> float:
    on_edges = np.count_nonzero(match.differing & ~match.wrong)
    return max(STRAY_PIXELS, STRAY_FRACTION * match.wrong.size, OF_THE_EDGES * on_edges)


def _percent(match: Match) -> float:
    return 100 * float(match.differing.mean())


def _mistakes(search: Search, guess: Guess) -> list[MistakeVariant]:
    return [
        variant for variant in search.renderer.in_order(guess) if not variant.mistake.is_convention
    ]


def _conventions(guess: Guess) -> Guess:
    return frozenset(variant for variant in guess if variant.mistake.is_convention)


def _is_supported(search: Search, guess: Guess, variant: MistakeVariant) -> bool:
    match, without = search.match(guess), search.match(guess - {variant})
    if variant.mistake.claims_absence and _leaves_a_trace(match, without):
        return False
    if variant.mistake.phase == "light" and _is_a_near_miss(match, without):
        return False
    left, fixed = _count(match), _count(without) - _count(match)
    if fixed > _strays(match):
        return left <= max(_strays(match), OF_EACH * fixed)
    return left <= _strays(match) and without.cost >= FAINT_GAIN * max(match.cost, STRAY_PIXELS)


def _unclamped(match: Match) -> PixelMask:
    return (match.ours > 1) & (match.ours < 254)


def _exact_fraction(match: Match, added: float, zone: PixelMask | bool = True) -> float:
    """Of the unclamped bytes, those that adding this and dropping the fraction gives."""
    gaps = (match.evidence.theirs - match.ours)[_unclamped(match) & zone]
    return float(np.mean(np.abs(gaps + 0.5 - added) <= 0.5 + _SLACK)) if gaps.size else 0


def _rounding(match: Match, zone: PixelMask | bool = True) -> float | None:
    """What its program adds before it drops the fraction, if the image is that exact."""
    return next((x for x in (0.5, 0.0) if _exact_fraction(match, x, zone) > _EXACT), None)


def _is_a_near_miss(match: Match, without: Match) -> bool:
    """Whether an image that is exact elsewhere is only close where the mistake acts."""
    change = np.abs(match.ours - without.ours)
    added = _rounding(match, change < _SLACK)
    fixed = (change > 1) & ~match.differing[..., None] & _unclamped(match)
    if added is None or fixed.sum() < 10 * _TRACE_PIXELS:
        return False
    return _exact_fraction(match, added, fixed) < _NEARLY_EXACT


def _leaves_a_trace(match: Match, without: Match) -> bool:
    """Whether a light or term that seems to be missing is there: in places, or faintly."""
    gaps, absent = match.evidence.theirs - match.ours, worst(without.ours - match.ours) > 1
    in_part = np.count_nonzero(match.wrong & absent & (gaps.sum(axis=2) > 0))
    if in_part > max(3 * _strays(match), 0.9 * _count(match)):
        return True
    if (added := _rounding(match)) is None:
        return False
    brighter = patches(worst(gaps) > added + _SLACK) & ~match.differing
    changed = worst(without.ours - match.ours) > _SLACK
    there, elsewhere = (np.count_nonzero(brighter & zone) for zone in (changed, ~changed))
    return bool(
        there > max(_TRACE_PIXELS, 0.01 * without.differing.sum()) and there > 10 * elsewhere
    )


def _guess(search: Search, best: Guess) -> Guess:
    """Those of the nearest mistakes that each make many pixels agree."""
    guess = search.nearest | _conventions(best)

    def helps(variant: MistakeVariant) -> bool:
        match, without = search.match(guess), search.match(guess - {variant})
        nearer = match.cost < OF_A_GUESS * without.cost
        return nearer and _count(match) < OF_A_GUESS * _count(without)

    while weak := [variant for variant in _mistakes(search, guess) if not helps(variant)]:
        guess -= {weak[-1]}
    return guess


def _causes(search: Search, guess: Guess) -> Iterator[Cause]:
    """The largest first. Variants of one mistake make one cause."""
    variants, causes = _mistakes(search, guess), []
    for mistake in dict.fromkeys(variant.mistake for variant in variants):
        own = [variant for variant in variants if variant.mistake is mistake]
        fixed = search.match(guess.difference(own)).differing & ~search.match(guess).differing
        says = " ".join(dict.fromkeys(variant.says for variant in own))
        causes.append(
            Cause(mistake.id, says, mistake.advice, 100 * float(fixed.mean()), own[0].area)
        )
    yield from sorted(causes, key=lambda cause: -cause.percent)


def _notes(search: Search, guess: Guess) -> Iterator[str]:
    match = search.match(guess)
    yield from (variant.says for variant in search.renderer.in_order(_conventions(guess)))
    truncates = search.renderer.prepared.scene.image.rounding == "down"
    if (added := _rounding(match)) is not None and bool(added) == truncates:
        yield f"Its bytes are {'rounded, not truncated' if added else 'truncated, not rounded'}."
    edges = int((match.differing & ~match.wrong).sum())
    if edges > _count(match) and not match.speckled:
        yield f"{edges:,} stray pixel{'s' * (edges > 1)} on edges differ{'s' * (edges == 1)}."


def _clearest_pixel(match: Match) -> tuple[int, int]:
    """The middle of a patch that differs much, so that rounding cannot confuse a check by hand."""
    errors = worst(np.abs(match.evidence.theirs - match.ours))
    score = spread(errors, 1, np.minimum) + spread(errors, 2, np.minimum) + 0.01 * errors
    y, x = np.unravel_index(score.argmax(), score.shape)
    return int(x), int(y)
