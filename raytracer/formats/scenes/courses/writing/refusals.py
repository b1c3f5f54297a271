"""Collects the keys of a scene that a course's format cannot hold."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from raytracer.core.vector import Vec3
from raytracer.errors import Problem, SceneError, warn
from raytracer.formats.scenes.document import Map, locate, place_of
from raytracer.scene.base import Key, SceneModel

At = tuple[Key, ...]  # the path of a key
# These change only a picture's edges, or its bytes by one level.
_SLIGHT = ("samples", "adaptive", "rounding", "min_weight", "smooth_shadows")


class Refusals:
    """With the `document` that a user typed, errors have places, and slight ones only warn."""

    def __init__(self, course: str, document: Map | None = None) -> None:
        self._course, self._document = course, document
        self._problems: list[Problem] = []

    def add(self, at: At, reason: str) -> None:
        name = ".".join(map(str, at))
        place = None if self._document is None else place_of(locate(self._document, at))
        self._problems.append(Problem(f"'{name}' does not fit {self._course}: {reason}", place))

    def require(self, at: At, value: Any, wanted: Any) -> None:
        if alike(value, wanted):
            return
        if self._document is not None and at[-1] in _SLIGHT:
            change = f"'{at[-1]}' is always {_shown(wanted)} in {self._course}"
            warn(f"{change}, so the picture may differ a little")
        elif wanted is None or wanted == ():
            self.add(at, "the format has no such thing; remove it")
        else:
            self.add(at, f"the format cannot vary it; set it to {_shown(wanted)}")

    def allow_only(
        self, at: At, part: SceneModel, written: str, fixed: Mapping[str, Any] | None = None
    ) -> None:
        """Refuse each key but the `written` ones, unless it has its `fixed` value or its default.

        So a key that scenes gain later is refused until a writer takes it up.
        """
        free = written.split()
        for key, field in type(part).model_fields.items():
            if key not in free:
                wanted = (fixed or {}).get(key, field.default)
                self.require((*at, key), getattr(part, key), wanted)

    def raise_any(self) -> None:
        if self._problems:
            raise SceneError(self._problems)


def alike(value: Any, wanted: Any) -> bool:
    """Whether two values are equal, apart from the rounding of their numbers."""
    if value is wanted:
        return True
    try:
        a, b = np.array(value, float), np.array(wanted, float)
    except (TypeError, ValueError):
        return bool(value == wanted)
    return a.shape == b.shape and bool((np.abs(a - b) <= 1e-9).all())


def _shown(value: Any) -> str:
    value = list(value) if isinstance(value, Vec3) else value
    return json.dumps(value, default=lambda part: part.given()).replace('"', "")
