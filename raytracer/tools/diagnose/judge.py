"""Decides which of the search's mistakes may be named. A wrong name is worse than none.

A mistake is named if all of these hold, and `Judge` has a method for each:
1. It predicts something: the render agrees on pixels that are not black, clipped or background.
2. Nothing refutes it: the bytes are as exact there as elsewhere, and no absent light or shadow
   shows.
3. It stands alone: it does not just make up for a form of a larger mistake that is not listed.
4. It matters: it mends differences that are not forgiven.
5. It fits: it is exact where it acts, or it leaves next to nothing of what it finds.

A listed mistake of the camera is also named if the outlines of the objects prove it.
"""

from raytracer.tools.diagnose.effect import Effect, informative, rounding_of
from raytracer.tools.diagnose.evidence import Match, PixelMask, count, squares
from raytracer.tools.diagnose.hypothesis_renderer import Guess, size_of
from raytracer.tools.diagnose.measurements.sample import MOST_LIGHTS
from raytracer.tools.diagnose.measurements.strengths import scale_lights
from raytracer.tools.diagnose.mistakes import MistakeVariant, Phase
from raytracer.tools.diagnose.noise import drifts
from raytracer.tools.diagnose.outlines import outlines_prove
from raytracer.tools.diagnose.remainder import STRAY_PIXELS, Remainder, Standard
from raytracer.tools.diagnose.search import Search
from raytracer.tools.diagnose.thresholds import FEWEST, FEWEST_TO_REFUTE, is_minor, is_negligible
from raytracer.util.memo import memo

_FAINT_GAIN = 3  # a mistake that only moves edges a little must divide the cost by this
_MOST_CANDIDATES = 3  # guesses that are judged besides the best, since each takes whole renders


class Judge:
    def __init__(self, search: Search, standard: Standard) -> None:
        self.search, self.renderer, self.standard = search, search.renderer, standard

    def named(self) -> Guess:
        """The mistakes that the image bears out, with the conventions that it follows."""
        named = self._nameable(self.search.best())
        if not self._accounts_for_all(named):
            named = self._nearest_nameable(named)
        if not self._accounts_for_all(named):
            named -= {x for x in conventions(named) if not self.effect(named, x).helps()}
        return named

    def explains(self, guess: Guess) -> bool:
        """Whether a guess accounts for all, and not by leaving much that is only forgiven."""
        if not self._accounts_for_all(guess):
            return False
        left, whole = self.left(guess), self.left(conventions(guess))
        leaves_little = is_minor(count(left.differing), count(whole.differing))
        return left.is_nothing or left.match.speckled or leaves_little

    @memo()
    def may_name(self, guess: Guess, variant: MistakeVariant) -> bool:
        """The five rules, for one mistake of a guess. The quickest come first."""
        return (
            self.predicts(guess, variant)
            and not self._is_refuted(guess, variant)
            and self._stands_alone(guess, variant)
            and self._matters(guess, variant)
            and self._fits(guess, variant)
        ) or self._outlines_prove(guess, variant)

    @memo()
    def _outlines_prove(self, guess: Guess, variant: MistakeVariant) -> bool:
        return outlines_prove(self.renderer, guess, variant, self.search.match)

    def predicts(self, guess: Guess, variant: MistakeVariant) -> bool:
        """Rule 1. A view must predict much of what it shows; an absence may predict only black."""
        match, mistake = self.search.match(guess), variant.mistake
        telling = self._informative(guess, mistake.phase)
        agreeing = count(telling & ~match.differing)
        if mistake.phase == "view" and not match.speckled:
            return agreeing >= FEWEST and not is_minor(agreeing, count(telling))
        return agreeing >= FEWEST or mistake.claims_absence

    def _is_refuted(self, guess: Guess, variant: MistakeVariant) -> bool:
        """Rule 2."""
        effect, mistake = self.effect(guess, variant), variant.mistake
        if mistake.claims_absence and (effect.leaves_a_trace() or effect.is_only_partly_absent()):
            return True
        if mistake.id == "no-shadows" and _shows_a_shadow(self.left(guess)):
            return True
        if mistake.phase != "light":
            return False
        if variant in self.renderer.variants:
            return effect.is_a_near_miss()
        # A measured value is itself only close, and through compression several would fit.
        if self.standard.compressed:
            return True
        # So would several within the grain that the sky or the emitters leave on every surface.
        is_grainy = self.renderer.prepared.world.has_surroundings
        return is_grainy and not self._accounts_for_all(guess)

    def _stands_alone(self, guess: Guess, variant: MistakeVariant) -> bool:
        """Rule 3. It mends pixels without each larger mistake, or with them it leaves nothing."""
        if variant.mistake.phase != "light":
            return True
        effect, left = self.effect(guess, variant), self.left(guess)
        lighting = (x for x in self.mistakes(guess) if x.mistake.phase == "light")
        larger = [x for x in lighting if effect.builds_on(self.effect(guess, x))]
        if left.is_nothing or is_negligible(left.amount, count(effect.mended)):
            return not larger or count(effect.acts) >= FEWEST
        return all(count(self.effect(guess - {x}, variant).mended) >= FEWEST for x in larger)

    def _matters(self, guess: Guess, variant: MistakeVariant) -> bool:
        """Rule 4. Only a listed mistake can be told from rounding by forgiven pixels alone."""
        left, found = self.left(guess), self.left(guess - {variant})
        if found.is_nothing:
            gain = found.match.cost / max(left.match.cost, STRAY_PIXELS)
            return variant in self.renderer.variants and gain >= _FAINT_GAIN
        mended = count(self.effect(guess, variant).mended & found.wrong)
        return mended > found.strays or self._completes(guess, variant)

    def _fits(self, guess: Guess, variant: MistakeVariant) -> bool:
        """Rule 5. Through compression, nothing can be seen to be exact."""
        if self.left(guess - {variant}).is_nothing:
            return self.left(guess).is_nothing
        effect, telling = (
            self.effect(guess, variant),
            self._informative(guess, variant.mistake.phase),
        )
        return self._completes(guess, variant) or (
            not self.standard.compressed and effect.is_exact(telling)
        )

    def _completes(self, guess: Guess, variant: MistakeVariant) -> bool:
        """Whether the guess accounts for all, and leaves little beside what this mistake mends."""
        left, found = self.left(guess), self.left(guess - {variant})
        # Two false mistakes can come close together, by each undoing what the other spoils.
        may_cancel = size_of(guess) > 1 and variant.mistake.phase == "light"
        is_trusted = not may_cancel or self.effect(guess, variant).is_harmless()
        leaves_little = is_trusted and is_minor(left.amount, found.amount - left.amount)
        return (left.is_nothing or leaves_little) and self._accounts_for_all(guess)

    def _accounts_for_all(self, guess: Guess) -> bool:
        left = self.left(guess)
        if not size_of(guess):
            return left.is_nothing
        whole = self.left(conventions(guess))
        if self.standard.compressed:  # its tolerance is so wide that nothing may exceed it
            return left.is_nothing and not drifts(left.match, whole.match)
        return left.is_nothing or is_negligible(left.amount, whole.amount)

    def _nameable(self, guess: Guess) -> Guess:
        """Drop the mistakes that may not be named, the least useful first."""
        while weak := [x for x in self.mistakes(guess) if not self.may_name(guess, x)]:
            guess -= {min(weak, key=lambda x: self.search.match(guess - {x}).cost)}
        return guess

    def _nearest_nameable(self, named: Guess) -> Guess:
        """Try the search's other guesses, in place of what is named and together with it."""
        for other in [self.search.nearest, *self.search.local_candidates()][:_MOST_CANDIDATES]:
            ids = {variant.mistake.id for variant in named}
            for guess in (other, named | {x for x in other if x.mistake.id not in ids}):
                if self.differing(guess) < self.differing(named):
                    named = min(named, self._nameable(guess), key=self.differing)
        if not size_of(named):  # a camera that only outlines prove need not mend any pixel
            alone = ((named | {x}, x) for x in self.mistakes(self.search.nearest))
            return next((guess for guess, x in alone if self._outlines_prove(guess, x)), named)
        return named

    def mistakes(self, guess: Guess) -> list[MistakeVariant]:
        return self.renderer.in_order(guess - conventions(guess))

    def differing(self, guess: Guess) -> int:
        return count(self.search.match(guess).differing)

    @memo()
    def left(self, guess: Guess) -> Remainder:
        hypothesis = self.renderer.hypothesis(guess)
        return Remainder(self.renderer, hypothesis, self.search.match(guess), self.standard)

    @memo()
    def effect(self, guess: Guess, variant: MistakeVariant) -> Effect:
        return Effect(self.search.match(guess - {variant}), self.search.match(guess))

    @memo()
    def _informative(self, guess: Guess, phase: Phase) -> PixelMask:
        pixels = informative(self.search.match(guess))
        if phase == "view":  # any view that looks away shows the background
            hypothesis = self.renderer.hypothesis(guess).but(samples=1)
            return pixels & (self.renderer.light(hypothesis, layer="object")[..., 0] > 0)
        return pixels


def conventions(guess: Guess) -> Guess:
    return frozenset(variant for variant in guess if variant.mistake.is_convention)


def _shows_a_shadow(left: Remainder) -> bool:
    """Whether a patch of what is left lacks just a light that is said to cast no shadows."""
    hypothesis, wrong, least = left.hypothesis, left.wrong, max(FEWEST_TO_REFUTE, left.strays)
    if left.match.speckled or count(squares(wrong)) <= least:
        return False
    for number, light in enumerate(hypothesis.lights[:MOST_LIGHTS]):
        # Where a spot gives no light, its cone is as likely to be wrong as its shadow.
        if (hypothesis.scene.render.shadows and light.casts_shadow) or light.type == "spot":
            continue
        dark, ours = scale_lights([number], 0, hypothesis), left.match.ours.copy()
        ours[wrong] = dark.levels(left.renderer.light(dark, wrong)[wrong])
        match = Match(left.match.evidence, ours, False)
        shadow = wrong & ~match.differing & informative(match)
        # Among many wrong pixels some come close by chance, but those are not the very bytes.
        if count(squares(shadow)) > least and rounding_of(match, shadow) is not None:
            return True
    return False
