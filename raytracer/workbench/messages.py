"""Rewords errors and warnings that the page's changes cause, so that they quote the page."""

import re
from collections.abc import Collection
from typing import Any

from raytracer.errors import Problem, SceneError
from raytracer.workbench.names import in_plain_words, label_of, light_names, object_names
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.requests import Changes

_MOST_TRIED = 40  # changes that are left out in turn, to find those that an error needs
_WITH_EXCERPT = re.compile(r"(?P<place>.+?(?<!\.py):\d+):\d+: (?P<message>.*)\n    .*\n +\^")


class RefusedChange(SceneError):
    """The same problems, in the page's words."""

    def __init__(self, error: SceneError, text: str) -> None:
        super().__init__(error.problems)
        self._text = text

    def __str__(self) -> str:
        return self._text


def shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"({', '.join(map(shown, value))})"
    if isinstance(value, bool):
        return "on" if value else "off"
    return (
        f"{value:.6g}" if isinstance(value, float) else "not set" if value is None else str(value)
    )


def described(loaded: LoadedScene, path: str) -> str:
    """Such as: the shininess of the material red."""
    section, *steps = path.split(".")
    owner = {"camera": " of the camera", "materials": f" of the material {''.join(steps[:1])}"}
    if section == "lights":
        names = dict(enumerate(light_names(loaded.original.lights)))
        owner[section] = f" of {names.get(int(steps[0]), 'a light')}"
    elif section in ("objects", "shapes"):
        paths, material = loaded.material_paths, path.rpartition(".")[0]
        if material in paths:
            row = paths.index(material)
            owner[section] = f" of {object_names(loaded.original, row)[row]}"
    return f"“{label_of(path)}”{owner.get(section, '')}"


def _quoted(loaded: LoadedScene, changes: Changes, paths: list[str], message: str) -> str:
    values = " and ".join(f"{described(loaded, path)} to {shown(changes[path])}" for path in paths)
    return f"{f'You set {values}' if paths else 'With your changes'}: {in_plain_words(message)}"


def _messages(loaded: LoadedScene, changes: Changes) -> list[str]:
    try:
        loaded.session(changes).job()
    except SceneError as error:
        return [problem.message for problem in error.problems]
    return []


def reworded_error(loaded: LoadedScene, sides: list[Changes], error: SceneError) -> SceneError:
    """Name the changes behind each problem, in place of the file's line, which has other values."""

    def text(problem: Problem) -> str:
        changes = next((x for x in sides if problem.message in _messages(loaded, x)), None)
        if changes is None:
            return str(problem)
        if problem.place and problem.place.source in changes:
            return _quoted(loaded, changes, [problem.place.source], problem.message)
        paths = [
            path
            for path in list(changes)[-_MOST_TRIED:]
            if problem.message
            not in _messages(loaded, {key: x for key, x in changes.items() if key != path})
        ]
        return _quoted(loaded, changes, paths, problem.message)

    return RefusedChange(error, "\n".join(map(text, error.problems)))


def reworded_warning(
    loaded: LoadedScene, changes: Changes, warning: str, of_file: Collection[str]
) -> str:
    path, _, message = warning.partition(": ")
    if path in changes:
        return _quoted(loaded, changes, [path], message)
    if changes and warning not in of_file and (match := _WITH_EXCERPT.fullmatch(warning)):
        return f"{_quoted(loaded, changes, [], match['message'])} ({match['place']})"
    return warning
