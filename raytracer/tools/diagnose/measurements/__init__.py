"""Measures what a guess leaves, and states it as variants, which are judged like listed ones."""

from raytracer.tools.diagnose.evidence import Match
from raytracer.tools.diagnose.hypothesis_renderer import Guess, HypothesisRenderer
from raytracer.tools.diagnose.mistakes import MistakeVariant


def measured_variants(
    renderer: HypothesisRenderer, guess: Guess, match: Match
) -> list[MistakeVariant]:
    """Variants to add to `guess`, whose render `match` holds."""
    return []
