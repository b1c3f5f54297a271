"""States the problem with a wrong picture: what is wrong, where to look, and a pixel to check."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from raytracer.metrics.difference import worst
from raytracer.tools.diagnose.evidence import TOLERANCE, count
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.hypothesis_renderer import Guess
from raytracer.tools.diagnose.localize import localize
from raytracer.tools.diagnose.pipeline import describe_blank
from raytracer.tools.diagnose.remainder import Remainder, Standard
from raytracer.tools.diagnose.text import percent
from raytracer.tools.diagnose.verdict import clearest_pixel
from raytracer.tools.grade.attempts import Attempt
from raytracer.tools.grade.causes import Cause, Witness, refuter
from raytracer.tools.grade.comparison import Comparison
from raytracer.tools.grade.outcomes import Problem


def named(
    attempt: Attempt,
    comparison: Comparison,
    cause: Cause,
    guess: Guess,
    carried: Guess,
    witnesses: Sequence[Witness],
) -> Problem:
    """`guess` holds the cause, and all the other mistakes that the picture shows."""
    variant, advice = cause.variant, cause.variant.mistake.advice
    says = variant.says.replace(": that is a convention", "")
    if witness := refuter(cause, witnesses):
        other = "another stage" if witness.stage.hidden else f"the stage {witness.stage.name}"
        says = f"In this stage: {says}"
        advice += f" That is not so in {other}, so look at what is special about this one."
    problem = Problem(attempt.stage.name, variant.area, variant.mistake.id, says, advice)
    return _with_pixel(problem, comparison, guess - {variant}, carried)


def unnamed(
    attempt: Attempt, comparison: Comparison, carried: Guess, area: Area, is_first: bool
) -> Problem:
    """`is_first` says that no other picture is accounted for."""
    match, renderer = comparison.match(carried), comparison.renderer
    known = renderer, renderer.hypothesis(carried), match
    theirs = comparison.evidence.theirs
    if comparison.is_blank and is_first:
        says = f"The picture {describe_blank(theirs)}"
    else:
        share = percent(100 * count(match.differing) / match.differing.size)
        where = localize(*known) or ["They lie on its edges."]
        if not theirs[match.wrong].any() and match.wrong.any():
            where = [where[0], "There it is black, as if the rays hit nothing, or found no light."]
        says = " ".join([f"The picture differs in {share} of its pixels.", *where])
    return _with_pixel(Problem(attempt.stage.name, area, None, says), comparison, carried, carried)


def fault(attempt: Attempt) -> Problem:
    """The problem with a run that gave no picture to compare."""
    stage = attempt.stage
    if attempt.fault not in ("crash", "hang"):
        return Problem(stage.name, "output", None, attempt.says)
    if not stage.is_closed:
        return Problem(stage.name, stage.area, None, attempt.says)
    advice = (
        "Rays bounce on and on in this scene, so recursion with no limit on its depth is a likely "
        "reason. Count the bounces, and stop at the scene's limit."
    )
    area = "bounces" if attempt.fails_in_a_room else stage.area
    return Problem(stage.name, area, None, attempt.says, advice)


def unwritten(attempt: Attempt, comparison: Comparison, sides: Sequence[str]) -> Problem | None:
    """The problem with sides that are never written, if this stage has anything there."""
    levels = comparison.expected.levels
    missing = np.argwhere(comparison.left_out & (worst(levels) > TOLERANCE))
    if not len(missing):
        return None
    y, x = missing[len(missing) // 2].tolist()
    says = f"Nothing is ever drawn in the {' or the '.join(sides)}."
    advice = "Rows run from 0 to height − 1, and columns to width − 1. Check where your loops end."
    check = (0, 0, 0), tuple(comparison.expected.stored(levels[y, x]).tolist())
    return Problem(attempt.stage.name, "output", None, says, advice, (), (x, y), check)


def _with_pixel(problem: Problem, comparison: Comparison, others: Guess, carried: Guess) -> Problem:
    """Choose a pixel that the other mistakes do not account for."""
    renderer = comparison.renderer
    left = Remainder(renderer, renderer.hypothesis(others), comparison.match(others), Standard())
    x, y = clearest_pixel(left)
    got = np.round(comparison.evidence.theirs[y, x]).astype(int)
    wanted = comparison.expected.stored(comparison.match(carried).ours[y, x])
    return replace(problem, pixel=(x, y), pixel_bytes=(tuple(got.tolist()), tuple(wanted.tolist())))
