"""Runs a program on each stage, and reads its pictures."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from raytracer.core.color import Floats
from raytracer.errors import SceneError
from raytracer.tools.grade.assignment import Stage
from raytracer.tools.grade.expected import OUR_TURN, Expected
from raytracer.tools.grade.outcomes import Run
from raytracer.tools.grade.runner import Program
from raytracer.tools.grade.stages.scenes import closed_room

LARGER = 256, 192  # some programs crash on any picture that is smaller than this
MOST_HANGS = 2  # after so many, the stages that would hang too are not run
MOST_RETRIES = 5  # at that size, if none of them helps
THUMBNAIL = 320  # pixels along the longer side
Fault = Literal["crash", "hang", "not-run", "unreadable", "size"]


@dataclass(frozen=True, eq=False)
class Attempt:
    """What a program made of one stage: a picture of the right size, or else a fault."""

    stage: Stage
    expected: Expected
    needs: tuple[str, ...]  # the stages that it needs, and those that they need
    run: Run
    theirs: Floats | None = None
    fault: Fault | None = None
    says: str = ""  # of the fault
    is_enlarged: bool = False
    fails_in_a_room: bool = False  # it has the same fault in another closed scene

    def examined(self, time_limit: float) -> "Attempt":
        """A copy with the run's picture, or with the reason why that cannot be compared."""
        if self.run.image is None:
            fault: Fault = "hang" if self.run.seconds >= time_limit else "crash"
            return replace(self, fault=fault, says=sentence(self.run.failure))
        try:
            theirs = self.expected.read(self.run.image)
        except SceneError as error:
            says = f"The picture cannot be read: {error.problems[0].message}."
            return replace(self, run=replace(self.run, image=None), fault="unreadable", says=says)
        read = replace(self, run=replace(self.run, image=None), theirs=theirs)
        if (size := (theirs.shape[1], theirs.shape[0])) != self.expected.size:
            # Every stage may have such a picture, so a large one is kept only as a thumbnail.
            step, says = math.ceil(max(size) / THUMBNAIL), _other_size(size, self.expected.size)
            return replace(read, theirs=theirs[::step, ::step].copy(), fault="size", says=says)
        return read


def sentence(reason: str) -> str:
    return f"{reason[:1].upper()}{reason[1:]}."


def _other_size(got: tuple[int, int], wanted: tuple[int, int]) -> str:
    says = "The picture is {}x{}, and the scene asks for {}x{}".format(*got, *wanted)
    return says + (": its width and height have changed places." if got == wanted[::-1] else ".")


def attempt_each(
    program: Program,
    stages: Iterable[Stage],
    expected_of: Callable[[Stage, int], Expected],
    keep: Path | None,
) -> Iterator[Attempt]:
    """`expected_of` takes a stage and the factor on its size."""
    done: dict[str, Attempt] = {}

    def tried(stage: Stage, needs: tuple[str, ...], scale: int) -> Attempt:
        expected = expected_of(stage, scale)
        run = program.run(
            expected.written, keep / stage.name if keep and not stage.hidden else None
        )
        with OUR_TURN:
            first = Attempt(stage, expected, needs, run, is_enlarged=scale > 1)
            return first.examined(program.time_limit)

    for stage in stages:
        direct = [name for name in stage.needs if name in done]
        indirect = {name for need in direct for name in done[need].needs}
        needs = tuple(name for name in done if name in direct or name in indirect)
        if _would_hang(needs, done):
            says = "The program was not run, since it has not ended on simpler scenes."
            attempt = Attempt(stage, expected_of(stage, 1), needs, Run(None), None, "not-run", says)
        else:
            attempt = tried(stage, needs, 1)
        scale = max(
            math.ceil(x / side) for x, side in zip(LARGER, attempt.expected.size, strict=True)
        )
        if attempt.fault == "crash" and scale > 1 and _may_be_the_size(done):
            larger = tried(stage, needs, scale)
            attempt = attempt if larger.fault else larger
        if _may_be_recursion(attempt, done):
            # The room keeps rays in too, with no mirror and no eye inside a shape.
            room = replace(stage, name=f"{stage.name}.room", scene=closed_room(), hidden=True)
            if tried(room, needs, 1).fault == attempt.fault:
                says = f"{attempt.says} It does so too in another scene that no ray can leave."
                attempt = replace(attempt, says=says, fails_in_a_room=True)
        done[stage.name] = attempt
        yield attempt


def _would_hang(needs: tuple[str, ...], done: dict[str, Attempt]) -> bool:
    hung = {name for name, attempt in done.items() if attempt.fault == "hang"}
    never_drew = all(attempt.theirs is None for attempt in done.values())
    return len(hung) >= MOST_HANGS and (never_drew or not hung.isdisjoint(needs))


def _may_be_recursion(attempt: Attempt, done: dict[str, Attempt]) -> bool:
    """Whether a program that has drawn open scenes first crashes or hangs in a closed one."""
    is_first = bool(done) and all(x.fault != attempt.fault for x in done.values())
    return attempt.fault in ("crash", "hang") and is_first and attempt.stage.is_closed


def _may_be_the_size(done: dict[str, Attempt]) -> bool:
    """A program that has crashed again and again at both sizes is not tried at both any more."""
    crashes = sum(attempt.fault == "crash" for attempt in done.values())
    return crashes < MOST_RETRIES or any(attempt.is_enlarged for attempt in done.values())
