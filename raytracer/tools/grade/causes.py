"""Names the cause of one failed stage, with the other stages as further evidence."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from raytracer.rendering.renderer import no_progress
from raytracer.tools.diagnose.acne import specks_alone
from raytracer.tools.diagnose.alternatives import equal_mistakes
from raytracer.tools.diagnose.effect import Effect, informative
from raytracer.tools.diagnose.evidence import count
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import Guess, HypothesisRenderer, size_of
from raytracer.tools.diagnose.judge import Judge, conventions
from raytracer.tools.diagnose.measurements.naming import listed
from raytracer.tools.diagnose.mirror_acne import mirror_specks
from raytracer.tools.diagnose.mistakes import MistakeVariant, bugs
from raytracer.tools.diagnose.remainder import Standard
from raytracer.tools.diagnose.search import Search
from raytracer.tools.diagnose.thresholds import FEWEST
from raytracer.tools.grade.assignment import Stage
from raytracer.tools.grade.comparison import Comparison
from raytracer.tools.grade.specks import are_self_hits

NEARER = 0.5  # a cause that leaves this fraction of a stage's difference is that stage's too
_OF_ONE_OBJECT = ("missing-object", "wrong-colour")  # these mean nothing in another scene
_SPECKS = {"acne": specks_alone, "mirror-acne": mirror_specks}


@dataclass(frozen=True, eq=False)
class Cause:
    """A mistake that was found in one stage, and can be looked for in others."""

    variant: MistakeVariant
    namesakes: int = 0  # the listed variants of that stage with the same sentence; 0 if measured

    @staticmethod
    def of(variant: MistakeVariant, comparison: Comparison) -> "Cause":
        is_listed = variant in comparison.renderer.variants
        return Cause(variant, len(Cause(variant, 1).twins(comparison)) if is_listed else 0)

    @property
    def is_listed(self) -> bool:
        return self.namesakes > 0

    @property
    def is_global(self) -> bool:
        """Whether it acts alike in every scene, so that it may be taken for granted."""
        return self.variant.area in ("output", "camera") or self.variant.mistake.id == "half-vector"

    @property
    def is_random(self) -> bool:
        return self.variant.mistake.id in _SPECKS

    @property
    def key(self) -> tuple[str, ...]:
        """Two causes with one key are one mistake."""
        variant = self.variant
        is_one_of_several = variant.mistake.repeats and self.is_listed
        return variant.mistake.id, variant.area, variant.says * is_one_of_several

    def twins(self, comparison: Comparison) -> list[MistakeVariant]:
        """The very same mistake in another stage."""
        if not self.is_listed:
            return [] if self.variant.mistake.id in _OF_ONE_OBJECT else [self.variant]
        return [x for x in self._relatives(comparison) if x.says == self.variant.says]

    def forms(self, comparison: Comparison) -> list[MistakeVariant]:
        """Its twins, and then its mistake's other forms, which one scene may not tell apart."""
        others = [] if self.variant.mistake.repeats else self._relatives(comparison)
        return list(dict.fromkeys([*self.twins(comparison), *others]))

    def _relatives(self, comparison: Comparison) -> list[MistakeVariant]:
        return [x for x in comparison.renderer.variants if x.mistake is self.variant.mistake]


Account = Mapping[Cause, MistakeVariant]  # the form that each cause takes in a stage


class Witness(NamedTuple):
    """A stage whose picture is accounted for: it passed, or shows just some known causes."""

    stage: Stage
    comparison: Comparison
    account: Account

    def refutes(self, cause: Cause) -> bool:
        twins, guess = cause.twins(self.comparison), guess_of(self.account)
        if len(twins) < max(cause.namesakes, 1):
            return False  # the very form that was found may change nothing here
        return not any(self.comparison.fits(guess | {x}) for x in twins)

    def fits_with(self, cause: Cause, in_place_of: Container[Cause]) -> bool:
        rest = frozenset(form for x, form in self.account.items() if x not in in_place_of)
        return any(map(self.comparison.fits, _with_each_form(self.comparison, rest, cause)))


# Many right programs leave it to the shadow ray to stop a highlight from behind. That shows only
# once another mistake has spoilt their shadow rays.
UNGUARDED = Cause(
    MistakeVariant(
        replace(listed("highlight-behind"), is_convention=True),
        "Only its shadow rays stop a highlight from behind.",
        bugs(lit_from_behind=True, highlight_behind=True),
    )
)


def _with_each_form(comparison: Comparison, guess: Guess, cause: Cause) -> Iterator[Guess]:
    for form in cause.forms(comparison):
        yield from (guess | {form}, guess | {form, UNGUARDED.variant})


def comes_nearer(comparison: Comparison, carried: Guess, cause: Cause) -> bool:
    """Whether a cause accounts for most of a stage's difference."""
    before = comparison.match(carried)
    matches = map(comparison.match, _with_each_form(comparison, carried, cause))
    if cause.variant.mistake.id == "mirror-acne":  # it leaves specks, and its render does not
        is_speckled = comparison.solid_fraction(carried) < NEARER * before.differing.mean()
        elsewhere = (count(before.differing & ~Effect(before, match).acts) for match in matches)
        return bool(is_speckled and any(x < NEARER * count(before.differing) for x in elsewhere))
    return any(match.cost < NEARER * before.cost for match in matches)


def guess_of(account: Account) -> Guess:
    return frozenset(account.values())


def account_for(comparison: Comparison, causes: Sequence[Cause]) -> Account:
    """Those of the known causes that bring the render nearest to the picture."""

    def cost(account: Account) -> float:
        return comparison.cost(guess_of(account))

    def without(account: Account, cause: Cause) -> Account:
        return {other: form for other, form in account.items() if other is not cause}

    def fits(account: Account) -> bool:
        return comparison.fits(guess_of(account))

    every = {cause: twins[0] for cause in causes if (twins := cause.twins(comparison))}
    best: Account = min({x: form for x, form in every.items() if x.is_global}, every, key=cost)
    for cause in (*causes, *causes[:-1]):  # each choice can change the best of the earlier ones
        if fits(best):
            break
        forms = ({**best, cause: form} for form in cause.forms(comparison))
        best = min(best, without(best, cause), *forms, key=cost)
    for cause in list(best):
        fewer = without(best, cause)
        if fits(fewer) or (cost(fewer) <= cost(best) and not fits(best)):
            best = fewer
    unguarded = {**(best or every), UNGUARDED: UNGUARDED.variant}
    return (
        unguarded if not fits(best) and size_of(guess_of(unguarded)) and fits(unguarded) else best
    )


class _CarryingRenderer(HypothesisRenderer):
    """Takes some mistakes for granted, so that a search looks only for the others."""

    def __init__(self, plain: HypothesisRenderer, carried: Guess) -> None:
        super().__init__(plain.prepared)
        self._plain, self._carried = plain, carried
        mistakes = {x.mistake for x in carried}
        self.variants = [x for x in plain.variants if x.mistake not in mistakes]

    def in_order(self, variants: Iterable[MistakeVariant]) -> list[MistakeVariant]:
        return self._plain.in_order(variants)

    def hypothesis(self, guess: Guess) -> Hypothesis:
        return self._plain.hypothesis(guess | self._carried)


def diagnosed(
    comparison: Comparison, area: Area, carried: Guess, witnesses: Sequence[Witness]
) -> list[Cause]:
    """What `diagnose` names beyond the carried mistakes. `area` is the stage's."""
    renderer = _CarryingRenderer(comparison.renderer, carried)
    judge = Judge(Search(renderer, comparison.evidence, no_progress), Standard())
    guess = judge.named()

    def ranked(variants: Iterable[MistakeVariant]) -> list[Cause]:
        causes = (Cause.of(x, comparison) for x in dict.fromkeys(variants))
        return sorted(
            causes, key=lambda x: (x.variant.area != area, not x.variant.mistake.claims_absence)
        )

    def credible(causes: list[Cause]) -> MistakeVariant | None:
        return next((x.variant for x in causes if not refuter(x, witnesses)), None)

    for variant in judge.mistakes(guess):
        others = carried | guess - {variant}
        rivals = _completing(comparison, others) if comparison.fits(carried | guess) else ()
        equals = ranked([*equal_mistakes(judge, guess, variant), *rivals])
        if (first := equals[0].variant).mistake.claims_absence and first.area == area:
            # What is simply absent is not blamed on a mistake that happens to show nothing.
            equals[1:] = [x for x in equals[1:] if _shows(comparison, others, x.variant)]
        guess = guess - {variant} | {credible(equals) or equals[0].variant}
    if not comparison.fits(carried | guess):
        guess -= conventions(guess)
        # A stage has few colours, which can be too little for `diagnose` to be sure.
        others = carried | guess
        telling = (x for x in _completing(comparison, others) if _shows(comparison, others, x))
        if last := credible(ranked(telling)) or _acne(comparison, others, area):
            guess |= {last}
    return [Cause.of(x, comparison) for x in renderer.in_order(guess)]


def scanned(comparison: Comparison, area: Area, carried: Guess) -> list[Cause]:
    """A quick look, in place of a search: one listed mistake of the area that explains all."""
    own = _completing(comparison, carried, area)
    found = next((x for x in own if _shows(comparison, carried, x)), None)
    return [Cause.of(found, comparison)] if found else []


def refuter(cause: Cause, witnesses: Sequence[Witness]) -> Witness | None:
    """A stage that the cause would have spoilt, and has not."""
    return next((witness for witness in witnesses if witness.refutes(cause)), None)


def leaves_a_trace(cause: Cause, comparison: Comparison, carried: Guess) -> bool:
    """Whether a picture has some light, though a cause would leave it black."""
    renders = [comparison.match(carried | {x}) for x in cause.twins(comparison)]
    return bool(renders) and all(not x.ours.any() and x.wrong.any() for x in renders)


def _completing(
    comparison: Comparison, guess: Guess, area: Area | None = None
) -> Iterator[MistakeVariant]:
    """The listed mistakes with any one of which a guess draws the whole picture."""
    for other in comparison.renderer.variants:
        is_plain = not other.mistake.is_convention and other.mistake.id != "acne"
        is_wanted = is_plain and area in (None, other.area) and other not in guess
        if is_wanted and comparison.fits(guess | {other}):
            yield other


def _shows(comparison: Comparison, guess: Guess, variant: MistakeVariant) -> bool:
    """Whether a mistake predicts some colours. Many mistakes give black, or the background."""
    effect = Effect(comparison.match(guess), match := comparison.match(guess | {variant}))
    hypothesis = comparison.renderer.hypothesis(guess | {variant})
    seen = comparison.renderer.light(hypothesis, layer="object")[..., 0] > 0
    return count(effect.mended & informative(match) & seen) >= FEWEST


def _acne(comparison: Comparison, guess: Guess, area: Area) -> MistakeVariant | None:
    """Acne is known by its pattern or its colour, since no render repeats it."""
    renderer, match = comparison.renderer, comparison.match(guess)
    for name, specks in () if match.speckled else _SPECKS.items():
        variant = next((x for x in renderer.variants if x.mistake.id == name), None)
        if variant and (
            specks(renderer, renderer.hypothesis(guess), match).any()
            or are_self_hits(comparison, guess, variant, area)
        ):
            return variant
    return None
