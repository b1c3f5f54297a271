"""Turns a document into a Scene, or into all of its errors, each at the place it was typed."""

from collections.abc import Sequence

from pydantic import ValidationError

from raytracer.errors import Problem, SceneError
from raytracer.formats.scenes.document import Map
from raytracer.scene.scene import Scene


def validate(root: Map, earlier: Sequence[Problem] = ()) -> Scene:
    """Return the Scene, or raise all its errors together with the reader's `earlier` ones."""
    try:
        scene = Scene.model_validate(root)
    except ValidationError as error:
        from raytracer.loading.hints import problems_of

        raise SceneError(sorted([*earlier, *problems_of(root, error)], key=_position)) from None
    if earlier:
        raise SceneError(earlier)
    return scene


def _position(problem: Problem) -> tuple[str, int, int]:
    place = problem.place
    return (place.source, place.line, place.column) if place else ("", 0, 0)
