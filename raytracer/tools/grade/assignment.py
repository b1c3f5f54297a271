"""An assignment: a course, and the stages that a program for it must pass."""

import os
import random
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from raytracer.errors import Problem, SceneError, brief, suggest
from raytracer.formats.scenes.courses.writers import COURSES
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.formats.scenes.document import Map, locate, place_of
from raytracer.scene.base import Invalid, hyphenated
from raytracer.tools.diagnose.finding import AREAS, Area
from raytracer.tools.grade.assignment_file import (
    TIME_LIMIT,
    StageEntry,
    problem_at,
    read_assignment_file,
)
from raytracer.tools.grade.stages.library import base_scene, entries_for
from raytracer.tools.grade.stages.scenes import BuiltInScene, StageScene, TeachersScene
from raytracer.util.input_files import find_file, missing_file_remedy


@dataclass(frozen=True)
class Stage:
    """A tiny scene that adds one feature to those of the stages that it needs."""

    name: str
    title: str
    area: Area
    needs: tuple[str, ...]
    hint: str
    scene: StageScene = field(repr=False, compare=False)
    points: float = 1
    hidden: bool = False
    is_closed: bool = False  # whether rays that bounce for ever cannot leave its scene

    def written(self, course: str, seed: int, output: str, scale: int = 1) -> WrittenScene:
        """The files that a program is given. `scale` multiplies the image's width and height."""
        chance = random.Random(f"{seed} {self.name}")
        return self.scene.written(COURSES[course], chance, self.name, output, scale)


@dataclass(frozen=True)
class Assignment:
    name: str
    course: str
    stages: tuple[Stage, ...]  # each comes after those that it needs
    time_limit: float = TIME_LIMIT  # in seconds, for each stage


def load_assignment(name_or_path: str | os.PathLike[str]) -> Assignment:
    """A course's built-in assignment, or the one in a YAML file."""
    name = os.fspath(name_or_path)
    if name in COURSES:
        return Assignment(name, name, _in_order(_built_in(name)))
    if re.fullmatch(r"[\w -]{0,99}", name) and not Path(name).is_file():
        remedy = suggest(name, COURSES, f"give a YAML file, or one of {', '.join(COURSES)}")
        raise SceneError(f"there is no assignment {brief(name)}; {remedy}")
    values, root = read_assignment_file(Path(name))
    stages = _built_in(values.course)
    if "stages" in values.model_fields_set:
        stages = _Choice(values.course, stages, root).stages(values.stages or ())
    title = values.name or Path(name).stem
    return Assignment(title, values.course, _in_order(stages), values.time_limit)


def _built_in(course: str) -> dict[str, Stage]:
    return {
        name: Stage(
            name,
            entry["title"],
            entry["area"],
            tuple(entry["needs"]),
            entry["hint"],
            BuiltInScene(entry["scene"], base_scene(), entry["area"] in ("shadows", "bounces")),
            is_closed=entry.get("closed", False),
        )
        for name, entry in entries_for(course).items()
    }


def _in_order(stages: Mapping[str, Stage]) -> tuple[Stage, ...]:
    """The stages in the order given, except that each waits for those that it needs."""
    done: dict[str, Stage] = {}
    while ready := next(
        (x for x in stages.values() if x.name not in done and done.keys() >= set(x.needs)), None
    ):
        done[ready.name] = ready
    return tuple(done.values())


class _Choice:
    """Turns the entries of a file's `stages` into stages, or into all of their errors."""

    def __init__(self, course: str, built_in: Mapping[str, Stage], root: Map) -> None:
        self.course, self.built_in, self.root = course, built_in, root
        self.problems: list[Problem] = []

    def stages(self, entries: tuple[StageEntry, ...]) -> dict[str, Stage]:
        if not entries:
            self._refuse("there is no stage; list some, or remove 'stages' to have them all")
        names = [x.name if x.scene else hyphenated(x.name) for x in entries]
        chosen: dict[str, Stage] = {}
        for index, (name, entry) in enumerate(zip(names, entries, strict=True)):
            if name.lower() in map(str.lower, names[:index]):
                self._refuse(f"the stage '{name}' is listed twice; remove or rename one", index)
            elif stage := (self._own if entry.scene else self._library)(entry, index):
                keys = {k: v for k, v in entry.given().items() if v is not None}
                changes = {k: v for k, v in keys.items() if k not in ("name", "scene", "size")}
                chosen[name] = replace(stage, **changes)
            for need in entry.needs or ():
                if need not in names and need not in self.built_in:
                    remedy = suggest(need, [*names, *self.built_in], "name a stage of this file")
                    self._refuse(f"there is no stage {brief(need)}; {remedy}", index, "needs")
        if not self.problems:
            chosen = {k: replace(x, needs=self._needs(x.needs, chosen)) for k, x in chosen.items()}
            self._check_cycles(chosen, names)
        if self.problems:
            raise SceneError(self.problems)
        return chosen

    def _library(self, entry: StageEntry, index: int) -> Stage | None:
        if (stage := self.built_in.get(hyphenated(entry.name))) is None:
            own = f"give it a 'scene' of your own, or choose from {', '.join(self.built_in)}"
            remedy = suggest(entry.name, self.built_in, own)
            self._refuse(f"{self.course} has no stage '{entry.name}'; {remedy}", index, "name")
        elif entry.size:
            self._refuse("a built-in stage has its own size; remove this", index, "size")
        return stage

    def _own(self, entry: StageEntry, index: int) -> Stage | None:
        """By default it needs every built-in stage, since nothing says which features it uses."""
        if entry.name in self.built_in:
            self._refuse(f"a built-in stage is named '{entry.name}'; rename yours", index, "name")
            return None
        if entry.area is None:
            self._refuse(
                f"a scene of your own needs an 'area'; add one of {', '.join(AREAS)}", index
            )
            return None
        mark = locate(self.root, ("stages", index, "scene"))
        try:
            if not (path := find_file(mark.name.folder, entry.scene or "")).is_file():
                raise ValueError(
                    f"no such file as {brief(entry.scene)}; {missing_file_remedy(path)}"
                )
            scene = TeachersScene(path, entry.size)
            stage = Stage(entry.name, entry.name, entry.area, tuple(self.built_in), "", scene)
            stage.written(self.course, 0, "image.png")  # so that it fails here, and not in a class
        except SceneError as error:
            self.problems += [
                x if x.place else replace(x, place=place_of(mark)) for x in error.problems
            ]
            return None
        except (ValueError, OSError) as error:
            self._refuse(str(error), index, "scene")
            return None
        return stage

    def _needs(self, needs: Iterable[str], chosen: Mapping[str, Stage]) -> tuple[str, ...]:
        """A stage that was left out is replaced by those that it needs."""
        found = list(dict.fromkeys(needs))
        for name in found:  # which grows on the way
            if name not in chosen:
                found += [need for need in self.built_in[name].needs if need not in found]
        return tuple(name for name in found if name in chosen)

    def _check_cycles(self, chosen: Mapping[str, Stage], names: list[str]) -> None:
        placed = {stage.name for stage in _in_order(chosen)}
        chain = [name for name in chosen if name not in placed][:1]
        while chain and chain[-1] not in chain[:-1]:
            chain.append(next(x for x in chosen[chain[-1]].needs if x not in placed))
        if chain:
            cycle = " -> ".join(chain[chain.index(chain[-1]) :])
            message = f"these stages need each other: {cycle}; remove one of the needs"
            self._refuse(message, names.index(chain[-1]), "needs")

    def _refuse(self, message: str, *at: str | int) -> None:
        self.problems.append(problem_at(self.root, Invalid(message, "stages", *at)))
