"""What is shown beside the named mistakes: others that fit as well, or a guess if none is named."""

import numpy as np

from raytracer.tools.diagnose.evidence import count
from raytracer.tools.diagnose.hypothesis_renderer import Guess
from raytracer.tools.diagnose.judge import Judge
from raytracer.tools.diagnose.mistakes import MistakeVariant
from raytracer.tools.diagnose.search import STRAY_COST, TO_PURSUE
from raytracer.tools.diagnose.thresholds import is_most, is_negligible

_MOST_OTHERS = 3  # that are shown for one mistake
_PROBES = 400  # pixels of each kind, on which another mistake is tried before a whole render


def equal_mistakes(judge: Judge, guess: Guess, variant: MistakeVariant) -> list[MistakeVariant]:
    """`variant`, and the other mistakes that do as well in its place, the simplest first."""
    search, renderer = judge.search, judge.renderer
    rest, cost = guess - {variant}, search.match(guess).cost
    others = [x for other in search.alternatives for x in judge.mistakes(other - guess)]
    others += [x for x in renderer.variants if x.mistake.claims_absence]
    found = {variant.mistake.id: variant}
    for other in others:
        if other.mistake.id in found or other in guess or len(found) > _MOST_OTHERS:
            continue
        if renderer.hypothesis(frozenset({other})).speckled:
            continue  # acne predicts no pixel, so it would fit in place of any darkening
        if (
            _draws_alike(judge, guess, variant, other)
            and search.match(rest | {other}).cost <= TO_PURSUE * cost + STRAY_COST
            and judge.may_name(rest | {other}, other)
        ):
            found[other.mistake.id] = other
    return sorted(found.values(), key=lambda x: not x.mistake.claims_absence)


def nearest_guess(judge: Judge) -> Guess:
    """Those of the search's nearest mistakes that each leave clearly less than they find."""
    guess = judge.search.nearest
    while weak := [x for x in judge.mistakes(guess) if not _comes_nearer(judge, guess, x)]:
        guess -= {weak[-1]}
    return guess


def _comes_nearer(judge: Judge, guess: Guess, variant: MistakeVariant) -> bool:
    effect = judge.effect(guess, variant)
    return (
        effect.match.cost < effect.without.cost
        and not is_most(effect.match.cost, effect.without.cost)
        and not is_most(judge.differing(guess), judge.differing(guess - {variant}))
        and judge.predicts(guess, variant)
    )


def _draws_alike(judge: Judge, guess: Guess, own: MistakeVariant, other: MistakeVariant) -> bool:
    """A quick test, on some of the pixels that `own` mends and some of all that agree."""
    effect = judge.effect(guess, own)
    wanted = np.zeros_like(effect.mended)
    for zone in (effect.mended, ~effect.match.differing):
        pixels = np.flatnonzero(zone)
        wanted.flat[pixels[:: len(pixels) // _PROBES + 1]] = True
    hypothesis = judge.renderer.hypothesis(guess - {own} | {other})
    ours = hypothesis.levels(judge.renderer.light(hypothesis, wanted)[wanted])
    errors, _ = judge.search.evidence.at(np.flatnonzero(wanted)).errors(ours, hypothesis.speckled)
    return is_negligible(count(errors > 0), count(wanted))
