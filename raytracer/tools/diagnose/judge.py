"""Decides which of the search's mistakes may be named. A wrong name is worse than none.

A mistake is named if all of these hold:
1. It matters: it mends differences that are not forgiven.
2. It predicts something: the render agrees on pixels that are not black, clipped or background.
3. It is exact where it acts, or it leaves next to nothing of what it finds.
4. Nothing refutes it: the bytes are as exact there as elsewhere, and no absent light or shadow
   shows.
5. It mends something without each larger mistake, or else together they leave next to nothing.
   Otherwise it may just make up for a form of the larger one that is not listed.
"""

import functools

import numpy as np

from raytracer.tools.diagnose.effect import FEWEST, Effect, informative, rounding_of
from raytracer.tools.diagnose.evidence import Match, PixelMask, count, squares
from raytracer.tools.diagnose.hypothesis_renderer import Guess, size_of
from raytracer.tools.diagnose.measurements.sample import MOST_LIGHTS
from raytracer.tools.diagnose.measurements.strengths import scale_lights
from raytracer.tools.diagnose.mistakes import MistakeVariant, Phase
from raytracer.tools.diagnose.noise import drifts
from raytracer.tools.diagnose.remainder import STRAY_PIXELS, Remainder, Standard
from raytracer.tools.diagnose.search import NEGLIGIBLE, TO_PURSUE, Search

# "Next to nothing" is this fraction of the whole difference, and this of what each mistake mends.
OF_THE_WHOLE, OF_EACH = 0.08, 0.25
FAINT_GAIN = 3  # a mistake that only moves edges a little must divide the cost by this
OF_A_GUESS = 0.8  # the fraction of what it finds that a guess may leave
_CANDIDATES, _PROBES = 3, 400  # guesses that are judged whole; pixels on which others are tried


class Judge:
    def __init__(self, search: Search, standard: Standard) -> None:
        self.search, self.renderer, self.standard = search, search.renderer, standard
        self.left = functools.cache(self._left)
        self.effect = functools.cache(self._effect)
        self._informative = functools.cache(self._find_informative)
        self._is_supported = functools.cache(self._test_support)

    def _left(self, guess: Guess) -> Remainder:
        hypothesis = self.renderer.hypothesis(guess)
        return Remainder(self.renderer, hypothesis, self.search.match(guess), self.standard)

    def _effect(self, guess: Guess, variant: MistakeVariant) -> Effect:
        return Effect(self.search.match(guess - {variant}), self.search.match(guess))

    def mistakes(self, guess: Guess) -> list[MistakeVariant]:
        return self.renderer.in_order(guess - conventions(guess))

    def named(self) -> Guess:
        """The mistakes that the image bears out, with the conventions that it follows."""
        named = self._supported(self.search.best())
        if self.accounts_for_all(named):
            return named
        for other in [self.search.nearest, *self.search.local_candidates()][:_CANDIDATES]:
            ids = {variant.mistake.id for variant in named}
            for guess in (other, named | {x for x in other if x.mistake.id not in ids}):
                if self._differing(guess) < self._differing(named):
                    named = min(named, self._supported(guess), key=self._differing)
        if self.accounts_for_all(named):
            return named
        return named - {x for x in conventions(named) if not self._helps(named, x)}

    def accounts_for_all(self, guess: Guess) -> bool:
        left = self.left(guess)
        if not size_of(guess):
            return left.is_nothing
        whole = self.left(conventions(guess))
        if self.standard.compressed:  # its tolerance is so wide that nothing may exceed it
            return left.is_nothing and not drifts(left.match, whole.match)
        return left.is_nothing or left.amount <= OF_THE_WHOLE * whole.amount

    def explains(self, guess: Guess) -> bool:
        """Whether it accounts for all, and not by leaving much that is only forgiven."""
        left, whole = self.left(guess), self.left(conventions(guess))
        is_little = count(left.differing) <= OF_EACH * count(whole.differing)
        return self.accounts_for_all(guess) and (
            left.is_nothing or left.match.speckled or is_little
        )

    def guessed(self) -> Guess:
        """Those of the nearest mistakes that each leave clearly less than they find."""
        guess = self.search.nearest
        while weak := [x for x in self.mistakes(guess) if not self._is_near(guess, x)]:
            guess -= {weak[-1]}
        return guess

    def equals(self, guess: Guess, variant: MistakeVariant) -> list[MistakeVariant]:
        """`variant`, and the other mistakes that do as well in its place, the simplest first."""
        rest, cost = guess - {variant}, self.search.match(guess).cost
        others = [x for other in self.search.alternatives for x in self.mistakes(other - guess)]
        others += [x for x in self.renderer.variants if x.mistake.claims_absence]
        found = {variant.mistake.id: variant}
        for other in others:
            if other.mistake.id in found or other in guess or len(found) > _CANDIDATES:
                continue
            if self.renderer.hypothesis(frozenset({other})).speckled:
                continue  # acne predicts no pixel, so it would fit in place of any darkening
            if (
                self._draws_alike(guess, variant, other)
                and self.search.match(rest | {other}).cost <= TO_PURSUE * cost + NEGLIGIBLE
                and self._is_supported(rest | {other}, other)
            ):
                found[other.mistake.id] = other
        return sorted(found.values(), key=lambda x: not x.mistake.claims_absence)

    def _differing(self, guess: Guess) -> int:
        return count(self.search.match(guess).differing)

    def _supported(self, guess: Guess) -> Guess:
        """Drop the mistakes that may not be named, the least useful first."""
        while weak := [x for x in self.mistakes(guess) if not self._is_supported(guess, x)]:
            guess -= {min(weak, key=lambda x: self.search.match(guess - {x}).cost)}
        return guess

    def _test_support(self, guess: Guess, variant: MistakeVariant) -> bool:
        effect, telling = (
            self.effect(guess, variant),
            self._informative(guess, variant.mistake.phase),
        )
        if not self._predicts(effect, variant, telling) or self._is_refuted(effect, variant):
            return False
        if variant.mistake.id == "no-shadows" and self._shows_a_shadow(guess):
            return False
        if self._only_amends(guess, variant):
            return False
        left, found = self.left(guess), self.left(guess - {variant})
        if found.is_nothing:
            # Only a listed mistake can be told from rounding by forgiven pixels alone.
            gain = found.match.cost / max(left.match.cost, STRAY_PIXELS)
            return left.is_nothing and variant in self.renderer.variants and gain >= FAINT_GAIN
        # Two false mistakes can come close together, by each undoing what the other spoils.
        is_alone = size_of(guess) == 1 or variant.mistake.phase != "light" or effect.is_harmless()
        is_most = is_alone and left.amount <= OF_EACH * (found.amount - left.amount)
        if (left.is_nothing or is_most) and self.accounts_for_all(guess):
            return True
        matters = count(effect.mended & found.wrong) > found.strays
        return matters and not self.standard.compressed and effect.is_exact(telling)

    def _find_informative(self, guess: Guess, phase: Phase) -> PixelMask:
        pixels = informative(self.search.match(guess))
        if phase == "view":  # any view that looks away shows the background
            hypothesis = self.renderer.hypothesis(guess).but(samples=1)
            return pixels & (self.renderer.light(hypothesis, layer="object")[..., 0] > 0)
        return pixels

    def _predicts(self, effect: Effect, variant: MistakeVariant, telling: PixelMask) -> bool:
        """A view must be borne out by most of what it shows. Light may also vanish, or clip."""
        agreeing = count(telling & ~effect.match.differing)
        if variant.mistake.phase == "view" and not effect.match.speckled:
            return agreeing >= max(FEWEST, 0.1 * count(telling))
        return agreeing >= FEWEST or variant.mistake.claims_absence

    def _is_refuted(self, effect: Effect, variant: MistakeVariant) -> bool:
        mistake = variant.mistake
        if mistake.claims_absence and (effect.leaves_a_trace() or effect.is_only_partly_absent()):
            return True
        if mistake.phase != "light":
            return False
        if variant in self.renderer.variants:
            return effect.is_a_near_miss()
        # A measured value is itself only close, and through compression several would fit.
        return self.standard.compressed

    def _only_amends(self, guess: Guess, variant: MistakeVariant) -> bool:
        """Whether all the evidence for `variant` is that it brings a larger mistake nearer."""
        lit, effect = (
            [x for x in self.mistakes(guess) if x.mistake.phase == "light"],
            self.effect(guess, variant),
        )
        if variant not in lit:
            return False
        larger = [x for x in lit if effect.builds_on(self.effect(guess, x))]
        left = self.left(guess)
        if left.is_nothing or left.amount <= OF_THE_WHOLE * count(effect.mended):
            return bool(larger) and count(effect.acts) < FEWEST
        return any(count(self.effect(guess - {x}, variant).mended) < FEWEST for x in larger)

    def _shows_a_shadow(self, guess: Guess) -> bool:
        """Whether a patch of what is left lacks just a light that is said to cast no shadows."""
        left = self.left(guess)
        hypothesis, wrong, least = left.hypothesis, left.wrong, max(3 * FEWEST, left.strays)
        if left.match.speckled or count(squares(wrong)) <= least:
            return False
        for number, light in enumerate(hypothesis.lights[:MOST_LIGHTS]):
            # Where a spot gives no light, its cone is as likely to be wrong as its shadow.
            if (hypothesis.scene.render.shadows and light.casts_shadow) or light.type == "spot":
                continue
            dark, ours = scale_lights([number], 0, hypothesis), left.match.ours.copy()
            ours[wrong] = dark.levels(self.renderer.light(dark, wrong)[wrong])
            match = Match(left.match.evidence, ours, False)
            shadow = wrong & ~match.differing & informative(match)
            # Among many wrong pixels some come close by chance, but those are not the very bytes.
            if count(squares(shadow)) > least and rounding_of(match, shadow) is not None:
                return True
        return False

    def _helps(self, guess: Guess, variant: MistakeVariant) -> bool:
        effect = self.effect(guess, variant)
        return count(effect.mended) > 2 * count(effect.spoiled)

    def _is_near(self, guess: Guess, variant: MistakeVariant) -> bool:
        effect = self.effect(guess, variant)
        return (
            effect.match.cost < OF_A_GUESS * effect.without.cost
            and self._differing(guess) < OF_A_GUESS * self._differing(guess - {variant})
            and self._predicts(effect, variant, self._informative(guess, variant.mistake.phase))
        )

    def _draws_alike(self, guess: Guess, variant: MistakeVariant, other: MistakeVariant) -> bool:
        """A quick test, on some of the pixels that `variant` mends and some of all."""
        effect = self.effect(guess, variant)
        wanted = np.zeros_like(effect.mended)
        for zone in (effect.mended, ~effect.match.differing):
            pixels = np.flatnonzero(zone)
            wanted.flat[pixels[:: len(pixels) // _PROBES + 1]] = True
        hypothesis = self.renderer.hypothesis(guess - {variant} | {other})
        ours = hypothesis.levels(self.renderer.light(hypothesis, wanted)[wanted])
        evidence = self.search.evidence.at(np.flatnonzero(wanted))
        return bool((evidence.errors(ours, hypothesis.speckled)[0] > 0).mean() < 0.05)


def conventions(guess: Guess) -> Guess:
    return frozenset(variant for variant in guess if variant.mistake.is_convention)
