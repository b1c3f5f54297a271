"""Finds the smallest set of mistakes whose render is nearest to an image.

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
PAIRS, OF_EITHER = 4, 0.5  # so many are tried, of those that leave this fraction of either's error
ROUNDS, GROWTHS, PATIENCE = 3, 8, 3
NEGLIGIBLE = 6.0  # a cost: about that of a few stray pixels
# A further mistake must divide the cost by the first to be named, and by the second to be pursued.
TO_NAME, TO_PURSUE = 1.6, 1.05


def penalized_cost(guess: Guess, cost: float, penalty: float = TO_NAME) -> float:
    """The cost of a guess, multiplied by `penalty` for each mistake. Lower is better."""
    return float(
        (cost + NEGLIGIBLE) * penalty ** size_of(guess) * TO_PURSUE ** (len(guess) - size_of(guess))
    )


class Search:
    def __init__(
        self, renderer: HypothesisRenderer, evidence: Evidence, progress: Progress
    ) -> None:
        self.renderer, self.evidence, self.progress = renderer, evidence, progress
        self.match = functools.cache(self._match)
        self._has_acne = functools.cache(self._test_for_acne)
        self.nearest = NO_MISTAKES  # may hold mistakes that help too little to be named
        self.alternatives: list[Guess] = []  # that do as well as the best
        self._growths = 0

    def _match(self, guess: Guess) -> Match:
        return Match(
            self.evidence, self.renderer.levels(guess), self.renderer.hypothesis(guess).speckled
        )

    def _test_for_acne(self, guess: Guess) -> bool:
        return has_acne(self.renderer, self.renderer.hypothesis(guess), self.match(guess))

    def best(self) -> Guess:
        best, seeds = NO_MISTAKES, None
        for _ in range(ROUNDS):
            if self.match(best).cost < NEGLIGIBLE or self._growths >= GROWTHS:
                break
            sample = BlockSample(self.renderer, self.evidence, self.match(best))
            seeds = [best] if seeds else [best, *likely_views(self.renderer, self.evidence.theirs)]
            self._explore(sample, seeds, patience=1 if best else PATIENCE)
            if sample.cost(sample.best(TO_PURSUE)) >= NEGLIGIBLE:
                self._try_pairs(sample, best)
            self.nearest = self._better(self.nearest, sample, TO_PURSUE)
            earlier, best = best, self._better(best, sample, TO_NAME)
            if best == earlier:
                break
            self.alternatives = sample.alternatives_to(best)
        return best

    def _better(self, old: Guess, sample: "BlockSample", penalty: float) -> Guess:
        """Pick `old` or the sample's best, on the whole image. Acne must also pass its own test."""
        if self.match(new := sample.best(penalty)).speckled and not self._has_acne(new):
            new = next(
                x for x in sample.ranked(penalty) if not self.renderer.hypothesis(x).speckled
            )
        return min(
            old, new, key=lambda guess: penalized_cost(guess, self.match(guess).cost, penalty)
        )

    def _explore(self, sample: "BlockSample", seeds: list[Guess], patience: int) -> None:
        grown: set[frozenset[str]] = set()
        guess, idle = seeds[0], 0
        for seed in seeds:
            sample.cost(seed)
        while idle < patience and self._growths < GROWTHS:
            before = sample.cost(sample.best(TO_PURSUE))
            grown.add(_ids(guess))
            for other in self._neighbours(guess):
                sample.cost(other)
            self._growths += 1
            self.progress(self._growths / (GROWTHS + 1))
            after = sample.cost(sample.best(TO_PURSUE))
            idle = idle + 1 if after > before / TO_PURSUE**2 else 0
            fresh = [each for each in sample.ranked(TO_PURSUE) if _ids(each) not in grown]
            if after < NEGLIGIBLE or not fresh:
                return
            guess = fresh[0]

    def _try_pairs(self, sample: "BlockSample", guess: Guess) -> None:
        for pair in sample.likely_pairs(guess, self._neighbours(guess)):
            for other in (x for x in self._neighbours(pair) if _ids(x) == _ids(pair)):
                sample.cost(other)

    def _neighbours(self, guess: Guess) -> list[Guess]:
        """The guesses with one variant removed, added, or swapped for another of its mistake."""
        found = [guess - {variant} for variant in self.renderer.in_order(guess)]
        for variant in self.renderer.variants:
            kept = {own for own in guess if own.mistake != variant.mistake}
            found += [frozenset({*kept, variant}), guess | {variant}][: 1 + variant.mistake.repeats]
        return [each for each in found if size_of(each) <= MOST_MISTAKES]


def _ids(guess: Guess) -> frozenset[str]:
    return frozenset(variant.mistake.id for variant in guess)


class BlockSample:
    """The costs of guesses on some blocks of an image."""

    def __init__(self, renderer: HypothesisRenderer, evidence: Evidence, match: Match) -> None:
        self._renderer, self._wanted = renderer, chosen_blocks(match)
        self._pixels = np.flatnonzero(self._wanted)
        self._evidence = evidence.at(self._pixels)
        self._light = functools.cache(self._render)
        self._costs: dict[Guess, float] = {}

    def _render(self, guess: Guess) -> Floats:
        light = self._renderer.light(self._renderer.hypothesis(guess), self._wanted)
        return light.reshape(-1, 3)[self._pixels]

    def _levels(self, guess: Guess) -> Floats:
        return self._renderer.hypothesis(guess).levels(self._light(rendered(guess)))

    def cost(self, guess: Guess) -> float:
        if guess not in self._costs:
            speckled = self._renderer.hypothesis(guess).speckled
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

    def ranked(self, penalty: float) -> list[Guess]:
        return sorted(
            self._costs, key=lambda guess: penalized_cost(guess, self._costs[guess], penalty)
        )

    def best(self, penalty: float) -> Guess:
        return self.ranked(penalty)[0]

    def alternatives_to(self, best: Guess) -> list[Guess]:
        """The guesses with other mistakes, and no more of them, that fit as well as `best`."""
        threshold = penalized_cost(best, self.cost(best)) * TO_PURSUE
        near = (
            guess
            for guess in self.ranked(TO_NAME)
            if penalized_cost(guess, self._costs[guess]) <= threshold
        )
        return list(
            {_ids(guess): guess for guess in near if not _ids(guess) >= _ids(best)}.values()
        )


def chosen_blocks(match: Match) -> PixelMask:
    """Choose the blocks to render: some wrong, some that only differ, and some at random."""
    height, width = match.wrong.shape
    starts = np.arange(0, height, BLOCK), np.arange(0, width, BLOCK)
    chosen = np.zeros((len(starts[0]), len(starts[1])), bool)
    random_keys = np.random.default_rng(0).exponential(size=chosen.shape)
    for pixels, share in ((match.wrong, 0.5), (match.differing, 0.75), (match.ours.any(axis=2), 1)):
        counts = np.add.reduceat(np.add.reduceat(pixels, starts[0], 0, int), starts[1], 1) * ~chosen
        order = np.argsort(random_keys / np.maximum(np.sqrt(counts), 1e-9), axis=None)
        more = min(int(BLOCKS * share) - chosen.sum(), np.count_nonzero(counts))
        chosen.flat[order[:more]] = True
    return np.ascontiguousarray(chosen.repeat(BLOCK, 0).repeat(BLOCK, 1)[:height, :width])
