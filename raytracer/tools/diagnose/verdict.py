"""Decides whether the best guess accounts for a picture. A wrong name is worse than none."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from raytracer.metrics.difference import worst
from raytracer.tools.diagnose.acne import specks_alone
from raytracer.tools.diagnose.evidence import Match, PixelMask, patches, spread, squares
from raytracer.tools.diagnose.finding import Cause, Pictures
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, Guess, size_of
from raytracer.tools.diagnose.localize import whereabouts
from raytracer.tools.diagnose.mistakes import MistakeVariant
from raytracer.tools.diagnose.noise import drift
from raytracer.tools.diagnose.search import TO_PURSUE, Search, merit

STRAY_SHARE, STRAY_PIXELS = 0.0002, 10  # so many wrong pixels are another program's rounding
OF_THE_EDGES = 0.025  # or so many for each edge pixel that differs: other samples see other slivers
# What the causes leave must be small beside the whole difference, and beside what each one mends.
OF_THE_WHOLE, OF_EACH = 0.08, 0.25
FAINT_GAIN = 3  # a mistake that only moves edges must divide the cost by this
OF_A_HAIRLINE, TRIFLE = 0.25, 0.0025
OF_A_GUESS = 0.8  # the share of the cost that a guess may leave
_LEAST_DRIFT, _OF_THE_DRIFT = 0.02, 0.06  # levels, and a share of the right picture's
_SLACK, _TRACE_PIXELS = 0.01, 12
_EXACT, _NEARLY_EXACT = 0.98, 0.75  # shares of the bytes that a mistake spares, and changes


def judged(search: Search, compressed: bool = False) -> dict[str, Any]:
    """The fields of a `Finding`."""
    best = search.best()
    while weak := [f for f in _mistakes(search, best) if not _is_borne_out(search, best, f)]:
        best -= {min(weak, key=lambda form: search.match(best - {form}).cost)}
    best -= _trifles(search, best)
    right, left = search.match(_conventions(best)), _count(search.match(best))
    accounted = left <= max(_strays(right), OF_THE_WHOLE * _count(right) * bool(size_of(best)))
    if compressed and size_of(best) and _drifts(search.match(best), right):
        accounted = False
    acne = None if accounted else _acne_alone(search)
    shown = best if accounted else _conventions(best) if acne else _guess(search, best)
    match = search.match(shown)
    levels = match.evidence.theirs, search.match(NO_MISTAKES).ours, match.ours
    fields = {
        "verdict": "unexplained" if not accounted else "explained" if size_of(best) else "right",
        "causes" if accounted else "guesses": tuple(_causes(search, shown)),
        "percent_differing": _percent(right),
        "percent_left": _percent(match),
        "notes": tuple(_notes(search, shown)),
        "pictures": Pictures(*(x.round().clip(0, 255).astype(np.uint8) for x in levels)),
    }
    if accounted and size_of(best):
        fields["alternatives"] = tuple(
            {f.mistake.id: f.says for f in _rivals(search, best)}.values()
        )
    elif acne:
        fields |= {"causes": (acne,), "percent_left": max(_percent(match) - acne.percent, 0)}
    if _count(match) > _strays(match) and not (accounted and match.speckled):
        where = whereabouts(search.studio, search.studio.trial(shown), match)
        fields["where"] = where[:1] if accounted else where
    return fields | ({} if fields["verdict"] == "right" else {"pixel": _clearest_pixel(right)})


def _rivals(search: Search, best: Guess) -> list[MistakeVariant]:
    """Forms that draw the whole picture as well, in place of one of the best's."""
    bar = merit(best, search.match(best).cost) * TO_PURSUE
    equal = (x for x in search.rivals[:3] if merit(x, search.match(x).cost) <= bar)
    return [form for rival in equal for form in _mistakes(search, rival - best)]


def _trifles(search: Search, best: Guess) -> Guess:
    """Beside large mistakes, a sliver that is merely dark could be the work of too many others."""
    bar = _count(search.match(best)) + TRIFLE * _count(search.match(_conventions(best)))
    absences = (form for form in best if form.mistake.claims_absence and size_of(best) > 2)
    return frozenset(form for form in absences if _count(search.match(best - {form})) < bar)


def _acne_alone(search: Search) -> Cause | None:
    """Its own test can name acne, even where nothing accounts for the rest."""
    studio = search.studio
    for form in (form for form in studio.forms if studio.trial(frozenset([form])).speckled):
        right = search.match(NO_MISTAKES)
        if share := 100 * float(specks_alone(studio, studio.trial(NO_MISTAKES), right).mean()):
            return Cause(form.mistake.id, form.says, form.mistake.advice, share)
    return None


def _drifts(match: Match, right: Match) -> bool:
    """Compression's wide tolerance lets a near miss pass, pixel by pixel."""
    left, whole = (drift(each.evidence.theirs, each.ours) for each in (match, right))
    return not match.speckled and left > max(_LEAST_DRIFT, _OF_THE_DRIFT * whole)


def _count(match: Match) -> int:
    """Hairlines, as along a seam, count little: they show where a program's own rounding falls."""
    wrong = np.count_nonzero(match.wrong)
    return int(min(wrong, 4 * np.count_nonzero(squares(match.wrong)) + OF_A_HAIRLINE * wrong))


def _strays(match: Match) -> float:
    on_edges = np.count_nonzero(match.differing & ~match.wrong)
    return max(STRAY_PIXELS, STRAY_SHARE * match.wrong.size, OF_THE_EDGES * on_edges)


def _percent(match: Match) -> float:
    return 100 * float(match.differing.mean())


def _mistakes(search: Search, guess: Guess) -> list[MistakeVariant]:
    return [form for form in search.studio.in_order(guess) if not form.mistake.is_convention]


def _conventions(guess: Guess) -> Guess:
    return frozenset(form for form in guess if form.mistake.is_convention)


def _is_borne_out(search: Search, guess: Guess, form: MistakeVariant) -> bool:
    match, without = search.match(guess), search.match(guess - {form})
    if form.mistake.claims_absence and _leaves_a_trace(match, without):
        return False
    if form.mistake.phase == "light" and _is_a_near_miss(match, without):
        return False
    left, mended = _count(match), _count(without) - _count(match)
    if mended > _strays(match):
        return left <= max(_strays(match), OF_EACH * mended)
    return left <= _strays(match) and without.cost >= FAINT_GAIN * max(match.cost, STRAY_PIXELS)


def _unclamped(match: Match) -> PixelMask:
    return (match.ours > 1) & (match.ours < 254)


def _exact_share(match: Match, added: float, zone: PixelMask | bool = True) -> float:
    """Of the unclamped bytes, those that adding this and dropping the fraction gives."""
    gaps = (match.evidence.theirs - match.ours)[_unclamped(match) & zone]
    return float(np.mean(np.abs(gaps + 0.5 - added) <= 0.5 + _SLACK)) if gaps.size else 0


def _rounding(match: Match, zone: PixelMask | bool = True) -> float | None:
    """What its program adds before it drops the fraction, if the picture is that exact."""
    return next((x for x in (0.5, 0.0) if _exact_share(match, x, zone) > _EXACT), None)


def _is_a_near_miss(match: Match, without: Match) -> bool:
    """Whether a picture that is exact elsewhere is only close where the mistake acts."""
    change = np.abs(match.ours - without.ours)
    added = _rounding(match, change < _SLACK)
    mended = (change > 1) & ~match.differing[..., None] & _unclamped(match)
    if added is None or mended.sum() < 10 * _TRACE_PIXELS:
        return False
    return _exact_share(match, added, mended) < _NEARLY_EXACT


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

    def helps(form: MistakeVariant) -> bool:
        match, without = search.match(guess), search.match(guess - {form})
        nearer = match.cost < OF_A_GUESS * without.cost
        return nearer and _count(match) < OF_A_GUESS * _count(without)

    while weak := [form for form in _mistakes(search, guess) if not helps(form)]:
        guess -= {weak[-1]}
    return guess


def _causes(search: Search, guess: Guess) -> Iterator[Cause]:
    """The largest first. Forms of one mistake make one cause."""
    forms, causes = _mistakes(search, guess), []
    for mistake in dict.fromkeys(form.mistake for form in forms):
        own = [form for form in forms if form.mistake is mistake]
        mended = search.match(guess.difference(own)).differing & ~search.match(guess).differing
        says = " ".join(dict.fromkeys(form.says for form in own))
        causes.append(Cause(mistake.id, says, mistake.advice, 100 * float(mended.mean())))
    yield from sorted(causes, key=lambda cause: -cause.percent)


def _notes(search: Search, guess: Guess) -> Iterator[str]:
    match = search.match(guess)
    yield from (form.says for form in search.studio.in_order(_conventions(guess)))
    truncates = search.studio.prepared.scene.image.rounding == "down"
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
