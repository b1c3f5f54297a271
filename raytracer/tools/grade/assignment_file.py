"""The keys of an assignment file, and the errors for a file that has others."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ValidationError

from raytracer.errors import Problem, SceneError, brief, suggest
from raytracer.formats.scenes.document import Map, Mark, ReadState, Source, locate, place_of
from raytracer.formats.scenes.yaml.reader import read_yaml
from raytracer.scene.base import Invalid, SceneModel, UnknownKey, spelling, unknown_key
from raytracer.scene.settings import Side
from raytracer.scene.values import Name, NonNegative, Word, within
from raytracer.tools.diagnose.finding import Area

TIME_LIMIT = 10  # seconds for each stage
_COMMAND_KEYS = ("run", "command", "build", "cmd", "program")
_WANTED = {
    "stages": "a list, with '- ' before each stage",
    "needs": "a list of stages' names, such as [sphere, shadow]",
    "size": "a width and a height, such as [96, 72]",
    "hidden": "true or false",
}


def _file_stem(name: str) -> str:
    """A stage's files and its folder are named after it."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", name):
        raise ValueError(f"{brief(name)} cannot name a stage; use up to 60 letters, digits, - or _")
    return name


def _as_entry(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class StageEntry(SceneModel):
    """A built-in stage with some keys changed or, if it has a `scene`, the teacher's own."""

    name: Annotated[Name, AfterValidator(_file_stem)]
    scene: Name | None = None
    size: tuple[Side, Side] | None = None
    title: Name | None = None
    area: Annotated[Area, Word] | None = None
    hint: Name | None = None
    needs: Annotated[tuple[Name, ...], BeforeValidator(_as_list)] | None = None
    points: NonNegative = 1
    hidden: bool = False


class AssignmentFile(SceneModel):
    course: Annotated[Literal["ucsd-cse167", "brown-cs1230", "uiuc-cs418", "whitted"], Word]
    name: Name | None = None
    time_limit: Annotated[float, *within(0, 86_400, open=True)] = TIME_LIMIT
    stages: tuple[Annotated[StageEntry, BeforeValidator(_as_entry)], ...] | None = None


def read_assignment_file(path: Path) -> tuple[AssignmentFile, Map]:
    """The file's values, and its document, which knows where each was typed."""
    source, reading = Source.read(path), ReadState()
    root = read_yaml(source, reading)
    if not isinstance(root, Map):
        remedy = "`raytrace init --assignment whitted` writes one"
        message = f"expected an assignment, with 'course:' and 'stages:'; {remedy}"
        raise SceneError(message, place_of(Mark(source)))
    try:
        values = AssignmentFile.model_validate(root)
    except ValidationError as error:
        problems = [problem_at(root, _worded(detail)) for detail in error.errors()]
        raise SceneError([*reading.problems, *problems]) from None
    if reading.problems:
        raise SceneError(reading.problems)
    return values, root


def problem_at(root: Map, fault: Invalid) -> Problem:
    return Problem(str(fault), place_of(locate(root, fault.at, key=fault.about_key)))


def _worded(detail: Any) -> Invalid:
    at, value, context = detail["loc"], detail["input"], detail.get("ctx", {})
    key = next((step for step in reversed(at) if isinstance(step, str)), "")
    if isinstance(value, UnknownKey):
        return Invalid(_unknown(value), *at, about_key=True)
    if detail["type"] == "literal_error":
        choices = re.findall(r"'(.*?)'", context["expected"])
        return Invalid(f"unknown {key} {brief(value)}; {suggest(value, choices)}", *at)
    if "error" in context:
        return Invalid(f"'{key}': {context['error']}" if key else str(context["error"]), *at)
    if detail["type"] == "missing" and key != "size":
        return Invalid(f"'{key}' is missing; add it", *at)
    if detail["type"] == "model_type":
        return Invalid("expected a stage's name, or keys such as {name: shadow, points: 2}", *at)
    return Invalid(f"'{key}' is not understood; give {_WANTED.get(key, 'some text')}", *at)


def _unknown(given: UnknownKey) -> str:
    if spelling(given.key) in _COMMAND_KEYS:
        return "an assignment never holds a command; remove this, and give it to --run or --build"
    if given.owner is StageEntry and isinstance(given.value, dict):
        return f"a stage's name is one of its keys; write {{name: {given.key}, points: 2}}"
    return unknown_key(given.key, given.value, given.owner.model_fields)
