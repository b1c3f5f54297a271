"""Tries guesses on a few blocks of pixels, which takes a small part of a whole render's time."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.rendering.prepared_scene import Patches
from raytracer.tools.diagnose.evidence import Match, PixelMask
from raytracer.tools.diagnose.hypothesis_renderer import Guess, HypothesisRenderer, rendered
from raytracer.tools.diagnose.mistakes import MistakeVariant
from raytracer.tracing.tiles import BLOCK

BLOCKS = 96
SPOILT_WEIGHT = 4  # an exact pixel that is spoilt counts against so many that are made exact
_OF_EITHER = 0.5  # two mistakes need each other if they leave this fraction of either's error
_FEW = 8  # a first look uses one block in so many
_STRIDE = 3  # estimates use one pixel in so many


class BlockSample:
    """The levels and costs of guesses on some blocks of an image, chosen by where `match` errs."""

    def __init__(self, renderer: HypothesisRenderer, match: Match) -> None:
        height, width, _ = match.ours.shape
        down, across = min(BLOCK, height), min(BLOCK, width)
        corners = np.minimum(_chosen_corners(match), (width - across, height - down))
        offsets = (np.arange(down)[:, None] * width + np.arange(across)).ravel()
        pixels = (corners[:, 1] * width + corners[:, 0])[:, None] + offsets
        self._renderer, self._patches = renderer, Patches(corners, across, down)
        self.evidence = match.evidence.at(pixels.ravel())
        self._few = Patches(corners[::_FEW], across, down)
        self._few_evidence = match.evidence.at(pixels[::_FEW].ravel())
        self.costs: dict[Guess, float] = {}
        self._light: dict[Guess, Floats] = {}
        self._errors: dict[Guess, Floats] = {}
        self._sparse: dict[Guess, Floats] = {}  # the levels of the pixels that estimates use
        self._effects: dict[tuple[Guess, MistakeVariant], Floats] = {}

    def levels(self, guess: Guess) -> Floats:
        """One row for each pixel. `as_blocks` gives them their places."""
        hypothesis = self._renderer.hypothesis(guess)
        if (key := rendered(guess)) not in self._light:
            self._light[key] = self._renderer.light_on(self._patches, hypothesis).reshape(-1, 3)
        return hypothesis.levels(self._light[key])

    def as_blocks(self, levels: Floats) -> Floats:
        return levels.reshape(self._patches.pixels.shape)

    def cost(self, guess: Guess) -> float:
        if guess not in self.costs:
            levels, speckled = self.levels(guess), self._renderer.hypothesis(guess).speckled
            self.costs[guess] = self.evidence.cost(levels, speckled)
            self._sparse[guess] = levels[::_STRIDE].copy()
            self._errors[guess] = excess(self.evidence.theirs - levels, self.evidence.tolerance)
        return self.costs[guess]

    def surely_costs(self, guess: Guess, least: float) -> bool:
        """Whether a few of the blocks already cost that much, which is quick to find."""
        if guess in self.costs or rendered(guess) in self._light:
            return self.cost(guess) >= least
        hypothesis = self._renderer.hypothesis(guess)
        levels = hypothesis.levels(self._renderer.light_on(self._few, hypothesis).reshape(-1, 3))
        return self._few_evidence.cost(levels, hypothesis.speckled) >= least

    def exact_gain(self, before: Guess, after: Guess) -> int:
        """The pixels that `after` makes exact, less a multiple of those that it spoils."""
        self.cost(before), self.cost(after)
        return int(exact_gain(self._errors[before], self._errors[after]))

    def promising(
        self, guess: Guess, variants: Iterable[MistakeVariant], count: int
    ) -> list[MistakeVariant]:
        """The variants that are worth a render on top of `guess`.

        A variant's effect is taken to be what it was on an earlier guess. Those with no known
        effect are all kept; of the others, the best by cost, and the best by pixels made exact.
        """
        known, effects = self._known_effects(guess, variants := list(variants))
        frame = frame_of(guess)
        unknown = [variant for variant in variants if (frame, variant) not in self._effects]
        if not known:
            return unknown
        gap, tolerance = self._gap(guess), self.evidence.tolerance[::_STRIDE]
        errors = excess(gap - effects, tolerance)
        costs = np.log1p(errors).sum(axis=1) + np.count_nonzero(errors, axis=1)
        gains = exact_gain(excess(gap, tolerance), errors)
        best = np.union1d(*(np.argsort(x, kind="stable")[:count] for x in (costs, -gains)))
        return unknown + [known[i] for i in best]

    def note_effect(self, guess: Guess, variant: MistakeVariant) -> None:
        """Remember how a variant changes the levels of `guess`, for `promising`."""
        self.cost(guess), self.cost(grown := guess | {variant})
        self._effects[frame_of(guess), variant] = self._sparse[grown] - self._sparse[guess]

    def opposed_pairs(self, guess: Guess, variants: Iterable[MistakeVariant]) -> list[Guess]:
        """Two mistakes that pull opposite ways each make things worse, so rank their sums.

        With the effects a and b, and the gap g: |a + b − g|² = |a − g|² + |b − g|² + 2 a·b − |g|².
        """
        known, effects = self._known_effects(guess, variants)
        if len(known) < 2:
            return []
        effects, gap = effects.reshape(len(known), -1), self._gap(guess).ravel()
        a, b = np.triu_indices(len(known), 1)
        alone = np.square(effects - gap).sum(axis=1)
        products = np.einsum("ik,jk->ij", effects, effects)  # BLAS would start its own threads
        both = alone[a] + alone[b] + 2 * products[a, b] - np.square(gap).sum()
        needed = np.flatnonzero(both < _OF_EITHER * np.minimum(alone[a], alone[b]))
        order = needed[np.argsort(both[needed], kind="stable")]
        return [frozenset({known[a[i]], known[b[i]]}) for i in order]

    def _gap(self, guess: Guess) -> Floats:
        self.cost(guess)
        return self.evidence.theirs[::_STRIDE] - self._sparse[guess]

    def _known_effects(
        self, guess: Guess, variants: Iterable[MistakeVariant]
    ) -> tuple[list[MistakeVariant], Floats]:
        """The variants that are known to change something, and their effects."""
        frame = frame_of(guess)
        effects = {variant: self._effects.get((frame, variant)) for variant in variants}
        known = {variant: x for variant, x in effects.items() if x is not None and x.any()}
        return list(known), np.array(list(known.values()))


def frame_of(guess: Guess) -> Guess:
    """The mistakes that move or recolour everything, and so change every other one's effect."""
    return frozenset(variant for variant in guess if variant.mistake.phase != "light")


def excess(gaps: Floats, tolerance: Floats) -> Floats:
    """Each pixel's error beyond the tolerance, from the gaps in its channels. Exact ones have 0."""
    return np.asarray(np.maximum(worst(np.abs(gaps)) - tolerance, 0))


def exact_gain(before: Floats, after: Floats) -> NDArray[np.intp]:
    """Along the last axis of errors, count the pixels made exact, less those spoilt or worsened."""
    was_exact, is_exact = before == 0, after == 0
    fixed, spoilt, worsened = (
        np.count_nonzero(pixels, axis=-1)
        for pixels in (is_exact & ~was_exact, was_exact & ~is_exact, after > before + 1)
    )
    return np.asarray(fixed - SPOILT_WEIGHT * spoilt - worsened)


def chosen_blocks(match: Match) -> PixelMask:
    """The mask of the blocks that a sample would take."""
    chosen = np.zeros_like(match.wrong)
    for left, top in _chosen_corners(match):
        chosen[top : top + BLOCK, left : left + BLOCK] = True
    return chosen


def _chosen_corners(match: Match) -> NDArray[np.intp]:
    """The left and top of some blocks: some wrong, some that only differ, and some at random."""
    chosen = np.zeros(_per_block(match.wrong).shape, bool)
    random_keys = np.random.default_rng(0).exponential(size=chosen.shape)
    for pixels, share in ((match.wrong, 0.5), (match.differing, 0.75), (worst(match.ours) > 0, 1)):
        counts = _per_block(pixels) * ~chosen
        order = np.argsort(random_keys / np.maximum(np.sqrt(counts), 1e-9), axis=None)
        more = min(int(BLOCKS * share) - chosen.sum(), np.count_nonzero(counts))
        chosen.flat[order[:more]] = True
    return np.argwhere(chosen)[:, ::-1] * BLOCK


def _per_block(pixels: PixelMask) -> NDArray[np.intp]:
    padded = np.pad(pixels, [(0, -side % BLOCK) for side in pixels.shape])
    rows = padded.reshape(-1, BLOCK, padded.shape[1]).sum(axis=1, dtype=np.uint8)
    return np.asarray(rows.reshape(len(rows), -1, BLOCK).sum(axis=2, dtype=np.intp))
