"""Finds the smallest set of mistakes whose render is nearest to an image.

The view is settled first, on outlines. Each round then samples a few blocks of pixels where the
nearest guess is wrong, and grows the most promising guesses there by one mistake at a time. What
an accepted guess leaves is measured, which gives further variants to try.
"""

import itertools
from collections.abc import Iterable

from raytracer.rendering.prepared_scene import Progress
from raytracer.tools.diagnose.acne import has_acne
from raytracer.tools.diagnose.block_sample import BlockSample, exact_gain, excess, frame_of
from raytracer.tools.diagnose.evidence import Evidence, Match
from raytracer.tools.diagnose.hypothesis_renderer import (
    NO_MISTAKES,
    Guess,
    HypothesisRenderer,
    size_of,
)
from raytracer.tools.diagnose.measurements import measured_variants
from raytracer.tools.diagnose.mistakes import MistakeVariant
from raytracer.tools.diagnose.outlines import likely_views, settled_view
from raytracer.tools.diagnose.thresholds import FEWEST
from raytracer.util.memo import memo

MOST_MISTAKES = 5
ROUNDS, MEASUREMENTS = 3, 3  # at most, since each renders the whole image
GROWTHS, PATIENCE = 6, 3  # in a round: at most so many, and so many in a row that gain nothing
SHORTLIST, PAIRS = 10, 4  # so many variants, and pairs of them, are tried from their estimates
STRAY_COST = 6.0  # about the cost of a few stray pixels
_HOPELESS_COST = 5 * STRAY_COST  # once another guess leaves only strays
# A further mistake must divide the cost by the first to be named, and by the second to be pursued.
TO_NAME, TO_PURSUE = 1.6, 1.05


def penalized_cost(guess: Guess, cost: float, penalty: float = TO_NAME) -> float:
    """The cost of a guess, multiplied by `penalty` for each mistake. Lower is better."""
    size = size_of(guess)
    return float((cost + STRAY_COST) * penalty**size * TO_PURSUE ** (len(guess) - size))


class Search:
    def __init__(
        self, renderer: HypothesisRenderer, evidence: Evidence, progress: Progress
    ) -> None:
        self.renderer, self.evidence, self.progress = renderer, evidence, progress
        self.nearest = NO_MISTAKES  # may hold mistakes that help too little to be named
        self.alternatives: list[Guess] = []  # that do as well as the best
        self._measured: dict[Guess, list[MistakeVariant]] = {}  # by the guess that left them
        self._listed = frozenset(renderer.variants)
        self._settled = _camera_of(x for x in renderer.variants if x.mistake.phase == "view")
        self._cameras = renderer.in_order(self._settled)
        self._specks = {x for x in self._listed if renderer.hypothesis(frozenset({x})).speckled}
        self._exact = [NO_MISTAKES]  # each makes more pixels exact than the one before it

    @memo()
    def match(self, guess: Guess) -> Match:
        return Match(
            self.evidence, self.renderer.levels(guess), self.renderer.hypothesis(guess).speckled
        )

    @memo()
    def _has_acne(self, guess: Guess) -> bool:
        return has_acne(self.renderer, self.renderer.hypothesis(guess), self.match(guess))

    def best(self) -> Guess:
        best = NO_MISTAKES
        for number in range(ROUNDS):
            if self.match(earlier := self.nearest).cost < STRAY_COST:
                break
            sample = BlockSample(self.renderer, self.match(earlier))
            start = earlier if number else self._settle_view(sample)
            self._explore(sample, start, patience=1 if number else PATIENCE)
            self._extend_exact(sample)
            self.nearest = self._better(earlier, sample, TO_PURSUE)
            before, best = best, self._better(best, sample, TO_NAME)
            if best != before:
                self.alternatives = self._alternatives_to(best, sample)
            self.progress((number + 1) / (ROUNDS + 1))
            if self.nearest == earlier:
                break
        return best

    def local_candidates(self) -> list[Guess]:
        """Guesses that make part of the image exact and spoil next to nothing, the largest first.

        Each is the next one with one variant more. Call `best` first.
        """
        kept, theirs, tolerance = [NO_MISTAKES], self.evidence.theirs, self.evidence.tolerance
        for smaller, larger in itertools.pairwise(self._exact):
            grown = (kept[-1] - (smaller - larger)) | (larger - smaller)
            before, after = (
                excess(theirs - self.match(guess).ours, tolerance).ravel()
                for guess in (kept[-1], grown)
            )
            if exact_gain(before, after) >= FEWEST:
                kept.append(grown)
        return kept[:0:-1]

    def _settle_view(self, sample: BlockSample) -> Guess:
        """Return the view to start from. Nothing is measured if one listed mistake explains all."""
        self._grow(sample, NO_MISTAKES)
        views = self._moved(sample, NO_MISTAKES)
        if _is_explained(sample):
            return self._ranked(sample, TO_NAME)[0]
        views += sorted(likely_views(self.renderer, self.evidence.theirs), key=sample.cost)
        view = self._moved_further(sample, settled_view(sample, NO_MISTAKES, views))
        fitted = self._measure(sample, view)
        view = settled_view(sample, view, [x for x in fitted if _camera_of(x - view)])
        return self._moved_further(sample, view)

    def _moved_further(self, sample: BlockSample, view: Guess) -> Guess:
        """A wrong view, with a second mistake if the outlines show one."""
        if not view or _is_explained(sample):
            return view
        return settled_view(sample, view, self._moved(sample, view))

    def _moved(self, sample: BlockSample, view: Guess) -> list[Guess]:
        """A view with each further mistake that moves the picture, the nearest first."""
        moved = [view | {x} for x in self._addable(view) if _moves_the_picture(x)]
        return sorted((x for x in moved if _may_win(sample, x)), key=sample.cost)

    def _measure(self, sample: BlockSample, guess: Guess) -> list[Guess]:
        """Measure what a guess leaves, and try the guesses that this gives."""
        may_measure = len(self._measured) < MEASUREMENTS and not _is_explained(sample)
        if guess not in self._measured and may_measure:
            self._measured[guess] = measured_variants(self.renderer, guess, self.match(guess))
        variants = self._measured.get(guess, [])
        camera = _camera_of(variants)  # its parts come together, in place of the guess's own
        fitted = [guess - _camera_of(guess) | camera] if camera else []
        # Free numbers can come close to what a listed mistake draws, so those get their turn.
        fitted += [guess - _camera_of(guess) | {x} for x in self._cameras if camera]
        fitted += [guess | {variant} for variant in variants if variant not in camera]
        return sorted(fitted, key=sample.cost)

    def _addable(self, guess: Guess) -> list[MistakeVariant]:
        """The variants that may join a guess."""
        ids, fitted = _ids(guess), frozenset(self._measured.get(guess, []))
        on_top = fitted - _camera_of(fitted)  # measured for this very guess
        return [
            x
            for x in self._variants()
            if x not in guess
            and (x.mistake.id not in ids or x.mistake.repeats or x in on_top)
            and (x.mistake.is_convention or size_of(guess) < MOST_MISTAKES)
        ]

    def _variants(self) -> list[MistakeVariant]:
        """The listed variants, and then those that were measured so far."""
        return [*self.renderer.variants, *itertools.chain(*self._measured.values())]

    def _explore(self, sample: BlockSample, start: Guess, patience: int) -> None:
        """Grow `start`, and then each time the best guess whose mistakes have not been grown."""
        if sample.cost(start) < STRAY_COST and start != self.nearest:
            return
        guess, idle = start, 0
        grown: set[frozenset[str]] = set()
        for _ in range(GROWTHS):
            before = sample.cost(self._leading(sample, TO_PURSUE)[0])
            self._grow(sample, guess)
            grown.add(_ids(guess))
            if self._leading(sample, TO_NAME)[0] == guess:
                # No listed mistake helps. A fit may also take the place of some that were accepted.
                self._measure(sample, frame_of(guess))
                self._measure(sample, guess)
            if _is_explained(sample):
                return
            ranked = self._leading(sample, TO_PURSUE)
            idle = idle + 1 if sample.cost(ranked[0]) > before / TO_PURSUE**2 else 0
            fresh = [each for each in ranked if _ids(each) not in grown]
            if idle >= patience or not fresh:
                break
            guess = fresh[0]
        self._try_pairs(sample, start)

    def _grow(self, sample: BlockSample, guess: Guess) -> None:
        """Try a guess with one variant removed, added, or swapped for another of its mistake."""
        for own in self.renderer.in_order(guess):
            sample.cost(guess - {own})
        self._swap(sample, guess, self._variants())
        addable = [x for x in self._addable(guess) if x not in self._settled]
        # A change to the bytes needs no render, and has no fixed effect.
        stored = [x for x in addable if x.mistake.phase == "bytes"]
        lit = [x for x in addable if x not in stored]
        for variant in (*sample.promising(guess, lit, SHORTLIST), *stored):
            if _may_win(sample, guess | {variant}):
                sample.note_effect(guess, variant)

    def _swap(self, sample: BlockSample, guess: Guess, variants: list[MistakeVariant]) -> None:
        ids = _ids(guess)
        for variant in (x for x in variants if x.mistake.id in ids):
            kept = (own for own in guess if own.mistake.id != variant.mistake.id)
            sample.cost(frozenset({*kept, variant}))

    def _try_pairs(self, sample: BlockSample, guess: Guess) -> None:
        if size_of(guess) + 2 > MOST_MISTAKES:
            return
        firsts: dict[frozenset[str], Guess] = {}
        for pair in sample.opposed_pairs(guess, variants := self._variants()):
            if len(_ids(pair) - _ids(guess)) == 2 and len(firsts) < PAIRS:
                firsts.setdefault(_ids(pair), pair)
        for ids, pair in firsts.items():
            self._swap(sample, guess | pair, [x for x in variants if x.mistake.id in ids])

    def _extend_exact(self, sample: BlockSample) -> None:
        """Add the variants that are exact where they act, however much else is wrong."""
        if _is_explained(sample):
            return
        while size_of(guess := self._exact[-1]) < MOST_MISTAKES:
            self._grow(sample, guess)
            gains = {x: sample.exact_gain(guess, x) for x in sample.costs if len(x - guess) == 1}
            grown = max(gains, key=gains.__getitem__, default=guess)
            if gains.get(grown, 0) < FEWEST:
                return
            self._exact.append(grown)

    def _better(self, old: Guess, sample: BlockSample, penalty: float) -> Guess:
        """Pick `old` or the sample's best, on the whole image. Acne must also pass its own test."""
        new = next(
            guess
            for place, guess in enumerate(self._ranked(sample, penalty))
            if self._specks.isdisjoint(guess) or (not place and self._has_acne(guess))
        )
        return min(old, new, key=lambda guess: self._score(guess, self.match(guess).cost, penalty))

    def _score(self, guess: Guess, cost: float, penalty: float) -> float:
        """A listed variant says more than a measured one, so it wins where they fit alike."""
        return penalized_cost(guess, cost, penalty) * TO_PURSUE ** len(guess - self._listed)

    def _ranked(self, sample: BlockSample, penalty: float) -> list[Guess]:
        """The guesses that were tried, the best first. Of equals, the first tried stays first."""
        return sorted(sample.costs, key=lambda x: self._score(x, sample.costs[x], penalty))

    def _leading(self, sample: BlockSample, penalty: float) -> list[Guess]:
        """The ranked guesses to build on. Acne excuses thin dark errors, so it awaits its test."""
        allowed = not self._specks.isdisjoint(self.nearest)
        return [x for x in self._ranked(sample, penalty) if allowed or self._specks.isdisjoint(x)]

    def _alternatives_to(self, best: Guess, sample: BlockSample) -> list[Guess]:
        """The guesses with other mistakes, and no more of them, that fit as well as `best`."""
        threshold = self._score(best, sample.cost(best), TO_NAME) * TO_PURSUE
        firsts: dict[frozenset[str], Guess] = {}
        for guess in self._ranked(sample, TO_NAME):
            if self._score(guess, sample.cost(guess), TO_NAME) >= threshold:
                break
            if not _ids(guess) >= _ids(best):
                firsts.setdefault(_ids(guess), guess)
        return list(firsts.values())


def _ids(guess: Guess) -> frozenset[str]:
    return frozenset(variant.mistake.id for variant in guess)


def _camera_of(variants: Iterable[MistakeVariant]) -> Guess:
    return frozenset(x for x in variants if x.area == "camera" and not x.mistake.is_convention)


def _is_explained(sample: BlockSample) -> bool:
    return min(sample.costs.values(), default=STRAY_COST) < STRAY_COST


def _may_win(sample: BlockSample, guess: Guess) -> bool:
    """Once a guess explains the sample, another matters only if it does about as well."""
    return not (_is_explained(sample) and sample.surely_costs(guess, _HOPELESS_COST))


def _moves_the_picture(variant: MistakeVariant) -> bool:
    mistake = variant.mistake
    return (mistake.phase == "view" or mistake.area == "camera") and not mistake.is_convention
