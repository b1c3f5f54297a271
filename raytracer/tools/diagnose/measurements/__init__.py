"""Measures what a guess leaves, and states it as variants, which are judged like listed ones."""

from raytracer.tools.diagnose.evidence import Match
from raytracer.tools.diagnose.hypothesis_renderer import Guess, HypothesisRenderer
from raytracer.tools.diagnose.measurements.camera import camera_variants
from raytracer.tools.diagnose.measurements.exponents import exponent_trials
from raytracer.tools.diagnose.measurements.lights import light_trials
from raytracer.tools.diagnose.measurements.objects import color_trials, missing_object_trials
from raytracer.tools.diagnose.measurements.sample import FEWEST_PIXELS, PixelSample, Trial
from raytracer.tools.diagnose.measurements.strengths import strength_trials
from raytracer.tools.diagnose.mistakes import MistakeVariant

# The simplest account comes first, and wins a tie.
_MEASUREMENTS = strength_trials, light_trials, exponent_trials, missing_object_trials, color_trials
_AS_GOOD = 0.98  # of the pixels that the best variant mends


def measured_variants(
    renderer: HypothesisRenderer, guess: Guess, match: Match
) -> list[MistakeVariant]:
    """Variants that mend what `guess` leaves. `match` holds the render of that guess.

    A variant of the camera takes the place of those in `guess`. Any other is added to them.
    """
    variants = camera_variants(renderer, guess, match)
    sample = PixelSample(renderer, renderer.hypothesis(guess), match)
    if sample.wrong.sum() < FEWEST_PIXELS:
        return variants
    trials: list[Trial] = []
    for measure in _MEASUREMENTS:
        trials += measure(sample)
        if any(sample.mends_nearly_all(trial.mended) for trial in trials):
            break
    return variants + _not_outdone(trials)


def _not_outdone(trials: list[Trial]) -> list[MistakeVariant]:
    """Leave out each variant that mends only a part of what another one mends."""

    def outdoes(other: Trial, trial: Trial) -> bool:
        own, shared = trial.mended.sum(), (trial.mended & other.mended).sum()
        return bool(own < _AS_GOOD * other.mended.sum() and shared > own / 2)

    kept = (trial for trial in trials if not any(outdoes(other, trial) for other in trials))
    return [variant for trial in kept for variant in trial.variants]
