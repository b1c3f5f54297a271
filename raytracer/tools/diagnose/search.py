"""Finds the smallest set of mistakes whose render is nearest to a picture.

Guesses are tried on a few blocks of pixels, most of them where the best guess so far is wrong.
The most promising guess is then grown by each further mistake, and so on.
"""

import functools

import numpy as np

from raytracer.core.color import Floats
from raytracer.rendering.prepared_scene import Progress
from raytracer.tools.diagnose.acne import has_acne
from raytracer.tools.diagnose.evidence import Evidence, Match, PixelMask
from raytracer.tools.diagnose.hypothesis_renderer import (
    NO_MISTAKES,
    Guess,
    HypothesisRenderer,
    rendered,
    size_of,
)
from raytracer.tools.diagnose.outlines import likely_views
from raytracer.tracing.tiles import BLOCK

MOST_MISTAKES = 4
BLOCKS = 96
PAIRS, OF_EITHER = 4, 0.5  # so many are tried, of those that leave this share of either's error
ROUNDS, GROWTHS, PATIENCE = 3, 8, 3
NEGLIGIBLE = 6.0  # a cost: about that of a few stray pixels
# A further mistake must divide the cost by the first to be named, and by the second to be pursued.
TO_NAME, TO_PURSUE = 1.6, 1.05


def merit(guess: Guess, cost: float, price: float = TO_NAME) -> float:
    """Lower is better."""
    return float(
        (cost + NEGLIGIBLE) * price ** size_of(guess) * TO_PURSUE ** (len(guess) - size_of(guess))
    )


class Search:
    def __init__(self, studio: HypothesisRenderer, evidence: Evidence, progress: Progress) -> None:
        self.studio, self.evidence, self.progress = studio, evidence, progress
        self.match = functools.cache(self._match)
        self._has_acne = functools.cache(self._test_for_acne)
        self.nearest = NO_MISTAKES  # may hold mistakes that help too little to be named
        self.rivals: list[Guess] = []  # that do as well as the best
        self._growths = 0

    def _match(self, guess: Guess) -> Match:
        return Match(self.evidence, self.studio.levels(guess), self.studio.trial(guess).speckled)

    def _test_for_acne(self, guess: Guess) -> bool:
        return has_acne(self.studio, self.studio.trial(guess), self.match(guess))

    def best(self) -> Guess:
        best, seeds = NO_MISTAKES, None
        for _ in range(ROUNDS):
            if self.match(best).cost < NEGLIGIBLE or self._growths >= GROWTHS:
                break
            trials = Sample(self.studio, self.evidence, self.match(best))
            seeds = [best] if seeds else [best, *likely_views(self.studio, self.evidence.theirs)]
            self._explore(trials, seeds, patience=1 if best else PATIENCE)
            if trials.cost(trials.best(TO_PURSUE)) >= NEGLIGIBLE:
                self._try_pairs(trials, best)
            self.nearest = self._better(self.nearest, trials, TO_PURSUE)
            earlier, best = best, self._better(best, trials, TO_NAME)
            if best == earlier:
                break
            self.rivals = trials.rivals_of(best)
        return best

    def _better(self, old: Guess, trials: "Sample", price: float) -> Guess:
        """As the whole picture shows it. Acne excuses much, so it must pass a test of its own."""
        if self.match(new := trials.best(price)).speckled and not self._has_acne(new):
            new = next(x for x in trials.ranked(price) if not self.studio.trial(x).speckled)
        return min(old, new, key=lambda guess: merit(guess, self.match(guess).cost, price))

    def _explore(self, trials: "Sample", seeds: list[Guess], patience: int) -> None:
        grown: set[frozenset[str]] = set()
        guess, idle = seeds[0], 0
        for seed in seeds:
            trials.cost(seed)
        while idle < patience and self._growths < GROWTHS:
            before = trials.cost(trials.best(TO_PURSUE))
            grown.add(_ids(guess))
            for other in self._neighbours(guess):
                trials.cost(other)
            self._growths += 1
            self.progress(self._growths / (GROWTHS + 1))
            after = trials.cost(trials.best(TO_PURSUE))
            idle = idle + 1 if after > before / TO_PURSUE**2 else 0
            fresh = [each for each in trials.ranked(TO_PURSUE) if _ids(each) not in grown]
            if after < NEGLIGIBLE or not fresh:
                return
            guess = fresh[0]

    def _try_pairs(self, trials: "Sample", guess: Guess) -> None:
        for pair in trials.likely_pairs(guess, self._neighbours(guess)):
            for other in (x for x in self._neighbours(pair) if _ids(x) == _ids(pair)):
                trials.cost(other)

    def _neighbours(self, guess: Guess) -> list[Guess]:
        """With one form fewer, one more, or another form of a mistake that it has."""
        found = [guess - {form} for form in self.studio.in_order(guess)]
        for form in self.studio.forms:
            kept = {own for own in guess if own.mistake != form.mistake}
            found += [frozenset({*kept, form}), guess | {form}][: 1 + form.mistake.repeats]
        return [each for each in found if size_of(each) <= MOST_MISTAKES]


def _ids(guess: Guess) -> frozenset[str]:
    return frozenset(form.mistake.id for form in guess)


class Sample:
    """The costs of guesses on some blocks of a picture."""

    def __init__(self, studio: HypothesisRenderer, evidence: Evidence, match: Match) -> None:
        self._studio, self._wanted = studio, chosen_blocks(match)
        self._pixels = np.flatnonzero(self._wanted)
        self._evidence = evidence.at(self._pixels)
        self._light = functools.cache(self._render)
        self._costs: dict[Guess, float] = {}

    def _render(self, guess: Guess) -> Floats:
        light = self._studio.light(self._studio.trial(guess), self._wanted)
        return light.reshape(-1, 3)[self._pixels]

    def _levels(self, guess: Guess) -> Floats:
        return self._studio.trial(guess).levels(self._light(rendered(guess)))

    def cost(self, guess: Guess) -> float:
        if guess not in self._costs:
            speckled = self._studio.trial(guess).speckled
            self._costs[guess] = self._evidence.cost(self._levels(guess), speckled)
        return self._costs[guess]

    def likely_pairs(self, guess: Guess, neighbours: list[Guess]) -> list[Guess]:
        """Two mistakes that pull opposite ways each make things worse, so rank their sums.

        With the effects a and b, and the gap g: |a + b − g|² = |a − g|² + |b − g|² + 2 a·b − |g|².
        """
        grown = [each for each in neighbours if each > guess]
        if len(grown) < 2 or size_of(guess) + 2 > MOST_MISTAKES:
            return []
        base = self._levels(guess)
        effects = np.array([(self._levels(each) - base).ravel() for each in grown])
        gap, (a, b) = (self._evidence.theirs - base).ravel(), np.triu_indices(len(grown), 1)
        alone = np.square(effects - gap).sum(axis=1)
        both = alone[a] + alone[b] + 2 * (effects @ effects.T)[a, b] - gap @ gap
        need_each_other = both < OF_EITHER * np.minimum(alone[a], alone[b])
        pairs = (grown[a[i]] | grown[b[i]] for i in np.argsort(both) if need_each_other[i])
        firsts: dict[frozenset[str], Guess] = {}
        for pair in (pair for pair in pairs if len(_ids(pair - guess)) == 2):
            firsts.setdefault(_ids(pair), pair)
        return list(firsts.values())[:PAIRS]

    def ranked(self, price: float) -> list[Guess]:
        return sorted(self._costs, key=lambda guess: merit(guess, self._costs[guess], price))

    def best(self, price: float) -> Guess:
        return self.ranked(price)[0]

    def rivals_of(self, best: Guess) -> list[Guess]:
        """Other mistakes, as few, that draw the same."""
        bar = merit(best, self.cost(best)) * TO_PURSUE
        near = (guess for guess in self.ranked(TO_NAME) if merit(guess, self._costs[guess]) <= bar)
        return list(
            {_ids(guess): guess for guess in near if not _ids(guess) >= _ids(best)}.values()
        )


def chosen_blocks(match: Match) -> PixelMask:
    """Some that are wrong, some that only differ, and some from anywhere."""
    height, width = match.wrong.shape
    starts = np.arange(0, height, BLOCK), np.arange(0, width, BLOCK)
    chosen = np.zeros((len(starts[0]), len(starts[1])), bool)
    dice = np.random.default_rng(0).exponential(size=chosen.shape)
    for pixels, share in ((match.wrong, 0.5), (match.differing, 0.75), (match.ours.any(axis=2), 1)):
        counts = np.add.reduceat(np.add.reduceat(pixels, starts[0], 0, int), starts[1], 1) * ~chosen
        order = np.argsort(dice / np.maximum(np.sqrt(counts), 1e-9), axis=None)
        more = min(int(BLOCKS * share) - chosen.sum(), np.count_nonzero(counts))
        chosen.flat[order[:more]] = True
    return np.ascontiguousarray(chosen.repeat(BLOCK, 0).repeat(BLOCK, 1)[:height, :width])
