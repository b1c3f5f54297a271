"""Builds the tracer, and holds what `grade` says of it against the bugs that were planted."""

import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import raytracer

SOURCE = Path(__file__).with_name("source")
COURSES = {"u": "ucsd-cse167", "w": "whitted", "b": "brown-cs1230", "i": "uiuc-cs418"}
Problems = list[dict[str, Any]]  # as in the JSON of `grade`


class Bug(NamedTuple):
    """A line of `bugs.def`."""

    name: str
    areas: list[str]
    ids: list[str]
    courses: list[str]

    def is_placed(self, problems: Problems) -> bool:
        """Whether there are problems, and only in the right area."""
        return bool(problems) and all(problem["area"] in self.areas for problem in problems)

    def is_named(self, problems: Problems) -> bool:
        return any(problem["id"] in self.ids for problem in problems)

    def is_found(self, problems: Problems) -> bool:
        """By its cause, or by a problem in its area that names no cause."""
        unnamed = {problem["area"] for problem in problems if problem["id"] is None}
        return self.is_named(problems) or not unnamed.isdisjoint(self.areas)


class Tracer(NamedTuple):
    path: Path

    @classmethod
    def build(cls, folder: Path) -> "Tracer":
        """Needs a C compiler and libpng."""
        path, files = folder / "tracer", sorted(SOURCE.glob("*.c"))
        if not path.exists():
            subprocess.run(["cc", "-O1", "-o", path, *files, "-lpng", "-lm"], check=True)
        return cls(path)

    def bugs(self) -> dict[str, Bug]:
        listed = subprocess.run([self.path], capture_output=True, text=True, check=True).stdout
        return {
            name: Bug(name, areas.split(), ids.split(), [COURSES[letter] for letter in letters])
            for name, areas, ids, letters in (line.split(",") for line in listed.splitlines())
        }

    def command(self, course: str, bugs: Sequence[str] = ()) -> str:
        return " ".join([shlex.quote(str(self.path)), course, "{scene}", "{output}", *bugs])

    def grade(self, course: str, bugs: Sequence[str] = (), seed: int = 0) -> dict[str, Any]:
        return raytracer.grade(course, run=self.command(course, bugs), seed=seed).to_dict()
