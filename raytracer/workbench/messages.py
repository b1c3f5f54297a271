"""Rewords errors and warnings that the page's changes cause, so that they quote the page."""

import re
from collections.abc import Collection

from raytracer.errors import Problem, SceneError
from raytracer.workbench.names import in_plain_words, label_of
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.requests import Changes
from raytracer.workbench.scene_values import owner_of, text_of

_MOST_TRIED = 40  # changes that are left out in turn, to find those that an error needs
_WITH_EXCERPT = re.compile(r"(?P<place>.+?(?<!\.py):\d+):\d+: (?P<message>.*)\n    .*\n +\^")


def _quoted(loaded: LoadedScene, changes: Changes, paths: list[str], message: str) -> str:
    def setting(path: str) -> str:
        whose = f" of {owner}" if (owner := owner_of(loaded, path)) else ""
        return f"“{label_of(path)}”{whose} to {text_of(loaded, path, changes[path])}"

    cause = f"You set {' and '.join(map(setting, paths))}" if paths else "With your changes"
    return f"{cause}: {in_plain_words(message)}"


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

    return SceneError("\n".join(map(text, error.problems)))


def reworded_warning(
    loaded: LoadedScene, changes: Changes, warning: str, of_file: Collection[str]
) -> str:
    path, _, message = warning.partition(": ")
    if path in changes:
        return _quoted(loaded, changes, [path], message)
    if changes and warning not in of_file and (match := _WITH_EXCERPT.fullmatch(warning)):
        return f"{_quoted(loaded, changes, [], match['message'])} ({match['place']})"
    return warning
