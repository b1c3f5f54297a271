"""What grading finds: for one run of a program, for a stage, and for a whole submission."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from raytracer.tools.diagnose.finding import Area

Bytes = NDArray[np.uint8]  # an image, as height × width × 3
# A stage is "blocked" if it fails only in the way that a stage which it needs has failed.
Status = Literal["passed", "failed", "blocked"]


@dataclass(frozen=True)
class Run:
    """One run of the learner's program."""

    image: bytes | None  # the file that it wrote, if any
    failure: str = ""  # a plain reason why there is no image to judge
    output: str = ""  # the end of what it printed
    seconds: float = 0


@dataclass(frozen=True)
class StageResult:
    name: str
    title: str
    area: Area
    points: float
    hint: str
    hidden: bool
    status: Status
    says: str = ""  # why it did not pass
    blocked_by: str | None = None  # the name of a stage
    scene_text: str = ""
    output: str = ""
    expected: Bytes | None = field(default=None, repr=False)
    got: Bytes | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Problem:
    """One mistake, however many stages it spoils."""

    stage: str  # the first that shows it
    area: Area
    id: str | None  # `diagnose`'s, or None where only the stage is known
    says: str
    advice: str = ""
    spoils: tuple[str, ...] = ()  # the other stages that fail because of it
    pixel: tuple[int, int] | None = None  # one to check by hand
    pixel_bytes: tuple[tuple[int, ...], tuple[int, ...]] | None = None  # got, and expected
    command: str = ""  # reruns that stage alone, and keeps its files


@dataclass(frozen=True)
class Submission:
    """The results of one program."""

    name: str  # of its folder, or empty
    stages: tuple[StageResult, ...]
    problems: tuple[Problem, ...]  # the first is the one to fix first
    notes: tuple[str, ...] = ()  # such as a build that failed, or a convention that was allowed

    @property
    def right(self) -> bool:
        return all(stage.status == "passed" for stage in self.stages)

    @property
    def score(self) -> float:
        return sum(stage.points for stage in self.stages if stage.status == "passed")

    @property
    def max_score(self) -> float:
        return sum(stage.points for stage in self.stages)

    def stage(self, name: str) -> StageResult:
        return next(stage for stage in self.stages if stage.name == name)
