"""What `define` has named so far, and the transform lists that may use those names."""

import math
from collections import defaultdict
from typing import Any

from raytracer.errors import SceneError, brief, over_limit
from raytracer.formats.scenes.challenge.entry import (
    Entry,
    choice,
    listed,
    normalized,
    number,
    spellings,
)
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq, place_of
from raytracer.formats.scenes.suggestions import remedy_for
from raytracer.scene.base import DECIMAL_COMMA, key_in
from raytracer.scene.values import color, vector
from raytracer.util import limits

TRANSFORM_KEYS = "transform/transforms/transformation/transformations"
_SIZES = {"translate": 3, "scale": 3, "rotate_x": 1, "rotate_y": 1, "rotate_z": 1, "shear": 6}
_STEPS = (
    "translate/translation scale/scaling/scale_uniform/uniform_scale shear/shearing/skew "
    "rotate_x/rotation_x/rot_x rotate_y/rotation_y/rot_y rotate_z/rotation_z/rot_z"
)
_step_name = choice(_STEPS, "transform")


class Definitions:
    def __init__(self, reading: ReadState) -> None:
        self.reading = reading
        self._by_kind: dict[str, dict[str, Any]] = defaultdict(dict)  # by kind, then by name
        self._steps = 0
        self._entries: list[Entry] = []
        self.warnings: dict[str, Mark] = {}  # each warning, at its first occurrence

    def define(self, kind: str, name: str, value: Any) -> None:
        self._by_kind[kind][normalized(name) if kind == "number" else name] = value

    def get(self, kind: str, name: Any) -> Any:
        return self._by_kind[kind].get(key_in(self._by_kind[kind], str(name)))

    def find(self, kind: str, name: Any, also: tuple[str, ...] = ()) -> Any:
        if (found := self.get(kind, name)) is None:
            raise ValueError(self.undefined(name, kind, also=also))
        return found

    def undefined(self, name: Any, *kinds: str, also: tuple[str, ...] = ()) -> str:
        names = [*also, *(other for kind in kinds for other in self._by_kind[kind])]
        others = f", or choose from {', '.join(also)}" if also else ""
        remedy = remedy_for(name, names, f"define it above its first use{others}")
        return f"the {' or '.join(kinds)} {brief(name)} is not defined; {remedy}"

    def entry(self, value: Any, mark: Mark, keys: str) -> Entry:
        self._entries.append(Entry(value, mark, keys, self.reading))
        return self._entries[-1]

    def warn_of_unread_keys(self) -> None:
        """Record a warning for each valid key that no code read, since it is not drawn."""
        for entry in self._entries:
            for key, typed in entry.unread.items():
                message = f"{brief(typed)} is not drawn here, so the image may not be its author's"
                self.warnings.setdefault(message, entry.values.marks_of(key)[0])
        self._entries.clear()

    def number(self, value: Any) -> float:
        return number(value, self._by_kind["number"])

    def coefficient(self, value: Any) -> Any:
        """A material coefficient: one number in the book, and one per channel in some tracers."""
        if not isinstance(value, Seq):
            return self.number(value)
        channels = self.color(value)
        return channels if any(channels) else 0

    def point(self, value: Any) -> list[float]:
        return list(vector(self._triple(value)))

    def color(self, value: Any) -> Any:
        result = color(self._triple(value))
        if value == "GREEN" and isinstance(result, str):  # a tracer's constant, and not CSS's
            return [0, 1, 0]
        return result if isinstance(result, str) else list(result)

    def _triple(self, value: Any) -> Any:
        """Evaluate the names and arithmetic in a triple. The caller reports any other error."""
        if isinstance(value, str):
            return self.get("triple", value) or value
        if isinstance(value, Map):
            parts = {normalized(key): item for key, item in value.items()}
            for keys in ("xyz", "rgb", ("red", "green", "blue")):
                if parts.keys() == set(keys):
                    value = [parts[key] for key in keys]
        if not isinstance(value, list) or len(value) != 3:
            return value
        return [self.number(item) if isinstance(item, str) else item for item in value]

    def transform(self, value: Any) -> Seq:
        """Convert a transform to our list of steps, with named transforms expanded."""
        if not isinstance(value, Seq | Map):
            found: Seq = self.find("transform", value)
            return found
        steps = Seq(value.mark)
        for item, mark in self._steps_in(value):
            try:
                more = [self._step(item, mark)] if isinstance(item, list) else self.transform(item)
            except SceneError:
                raise
            except ValueError as error:
                self.reading.add_error(str(error), mark)
                continue
            self._count(len(more), mark)
            for step in more:
                steps.put(step, mark)
        return steps

    def joined(self, transforms: list[Seq]) -> Seq | None:
        if len(transforms) < 2:
            return transforms[0] if transforms else None
        steps = Seq(transforms[-1].mark)
        self._count(sum(map(len, transforms)), steps.mark)
        for transform in transforms:
            steps.extend(transform)
            steps.marks += transform.marks
        return steps

    def _steps_in(self, value: Seq | Map) -> list[tuple[Any, Mark]]:
        """A step may also stand alone, or be written as {translate: [1, 2, 3]}."""
        if isinstance(value, Map):
            if "type" in value:  # as in {type: translate, x: 1, y: 2, z: 3}
                (rest := Map(value.mark)).take(value, (key for key in value if key != "type"))
                return [([value["type"], *(rest.values() if len(rest) < 2 else [rest])], rest.mark)]
            if len(value) > 1:
                raise ValueError("list the steps in order, each as in '- [translate, 1, 2, 3]'")
            return [([key, item], value.mark) for key, item in value.items()]
        first = value[0] if value and isinstance(value[0], str) else ""
        if normalized(first) in spellings(_STEPS) and self.get("transform", first) is None:
            return [(value, value.mark)]
        return listed(value, value.mark)

    def _step(self, item: list[Any], mark: Mark) -> Map:
        if len(item) == 1 and len(str(item[0]).split()) > 1:
            raise ValueError("separate a step's parts with commas, as in [translate, 1, 2, 3]")
        if (
            item[1:]
            and normalized(item[0]) in ("rotate", "rotation")
            and item[1] in ("x", "y", "z")
        ):
            item = [f"rotate-{item[1]}", *item[2:]]
        name = _step_name(item[0] if item else "")
        given = self._triple(item[1]) if len(item) == 2 else None
        values = [self.number(x) for x in (given if isinstance(given, list) else item[1:])]
        values *= 3 if name == "scale" and len(values) == 1 else 1
        if len(values) != (size := _SIZES[name]):
            hint = f"remember that {DECIMAL_COMMA}" if len(values) > size else "add the rest"
            raise ValueError(f"'{item[0]}' takes {size} here, not {len(values)} numbers; {hint}")
        if name == "shear":
            xy, xz, yx, yz, zx, zy = values
            return Map(mark, matrix=[[1, xy, xz, 0], [yx, 1, yz, 0], [zx, zy, 1, 0], [0, 0, 0, 1]])
        if size == 3:
            return Map(mark, **{name: values})
        if (angle := values[0]) % 5 == 0 and abs(angle) >= 10:
            remedy = f"if {angle:g} means degrees, write {math.radians(angle):.5g}"
            self.warnings.setdefault(f"'{item[0]}' is in radians; {remedy}", mark)
        return Map(mark, **{name: math.degrees(angle)})

    def _count(self, steps: int, mark: Mark) -> None:
        self._steps += steps
        if self._steps > limits.ALIASED_VALUES // 4:
            what = "the number of steps that transforms expand to"
            raise SceneError(
                over_limit(what, limits.ALIASED_VALUES // 4, "use groups"), place_of(mark)
            )
