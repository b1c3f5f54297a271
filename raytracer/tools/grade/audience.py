"""Who reads a report: a class's is the teacher's, and any other is the learner's."""

from collections.abc import Sequence
from dataclasses import replace

from raytracer.tools.grade.outcomes import Problem, StageResult, Submission

_NO_DETAILS = "A hidden stage fails. Its scene and pictures are not shown."


def is_class(submissions: Sequence[Submission]) -> bool:
    return len(submissions) != 1 or bool(submissions[0].name)


def for_learner(submission: Submission) -> Submission:
    """A copy that has nothing from which a hidden stage's scene could be learnt."""
    hidden = {stage.name for stage in submission.stages if stage.hidden}
    problems = (_bare_problem(x) if x.stage in hidden else x for x in submission.problems)
    return replace(
        submission,
        stages=tuple(_bare_stage(x) if x.hidden else x for x in submission.stages),
        problems=tuple(sorted(problems, key=lambda problem: problem.stage in hidden)),
    )


def _bare_stage(stage: StageResult) -> StageResult:
    # A program can print its scene, and a reason can quote what it printed.
    says = _NO_DETAILS if stage.says else ""
    return replace(stage, hint="", says=says, scene_text="", output="", expected=None, got=None)


def _bare_problem(problem: Problem) -> Problem:
    says, advice = (problem.says, problem.advice) if problem.id else (_NO_DETAILS, "")
    return Problem(problem.stage, problem.area, problem.id, says, advice, problem.spoils)
