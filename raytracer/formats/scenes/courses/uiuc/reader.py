"""The scenes of UIUC's CS418: text whose first line is `png WIDTH HEIGHT NAME`."""

import contextlib
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from raytracer.core.vector import Vec3, cross, length, unit
from raytracer.errors import SceneError, brief, over_limit, suggest
from raytracer.formats.scenes.courses.uiuc.objects import ObjectBuilder
from raytracer.formats.scenes.document import Map, Mark, ReadState, Source, place_of
from raytracer.scene.values import count, number, within
from raytracer.util import limits

# The numbers of arguments that each keyword takes.
_COUNTS = {
    **dict.fromkeys(("fisheye", "panorama"), (0,)),
    **dict.fromkeys(("aa", "bounces", "expose", "gi", "ior", "roughness", "texture"), (1,)),
    **dict.fromkeys(("dof", "texcoord"), (2,)),
    **dict.fromkeys(("shininess", "transparency"), (1, 3)),
    **dict.fromkeys(("png", "eye", "forward", "up", "color", "sun", "bulb"), (3,)),
    **dict.fromkeys(("xyz", "normal", "tri", "trif", "trit"), (3,)),
    **dict.fromkeys(("sphere", "plane"), (4,)),
}
_RANGES: dict[str, Callable[[Any], Any]] = {
    "png": count(1, limits.IMAGE_SIDE)[0].func,
    "aa": count(1, limits.SAMPLES)[0].func,
    **dict.fromkeys(("bounces", "gi"), count(0, limits.DEPTH)[0].func),
    **dict.fromkeys(("expose", "ior"), within(0, open=True)[0].func),
    **dict.fromkeys(("dof", "roughness"), within(0)[0].func),
    **dict.fromkeys(("shininess", "transparency"), within(0, 1)[0].func),
}
_TERMS = {"look_at": "'forward'"}
_COMMENT = re.compile(r"(^|\s)#.*")


def read(path: Path, reading: ReadState) -> Map:
    source = Source.read(path)
    reading.translated, reading.terms = True, _TERMS
    reader = _UiucReader(Mark(source), reading)
    for row, line in enumerate(source.lines):
        if words := (_COMMENT.sub("", line) if "#" in line else line).split():
            mark = Mark(source, row, line.index(words[0]))
            try:
                reader.apply_command(words[0].lower(), words[1:], mark)
            except ValueError as error:
                raise SceneError(str(error), place_of(mark)) from None
    return reader.finished()


def _arguments(keyword: str, words: list[str]) -> list[Any]:
    if keyword not in _COUNTS:
        raise ValueError(f"{brief(keyword)} is not drawn; {suggest(keyword, _COUNTS, 'remove it')}")
    if len(words) not in _COUNTS[keyword]:
        wanted = " or ".join(map(str, _COUNTS[keyword]))
        noun = "value" if wanted == "1" else "values"
        raise ValueError(f"'{keyword}' takes {wanted} {noun}, not {len(words)}; correct the line")
    if keyword == "texture":
        return words
    values: list[Any] = words[:2] if keyword == "png" else words
    with contextlib.suppress(
        ValueError
    ):  # `number` is far quicker on floats, and reports a bad one
        values = list(map(float, values))
    try:
        return list(map(_RANGES.get(keyword, number), values))
    except ValueError as error:
        raise ValueError(f"'{keyword}': {error}") from None


class _UiucReader:
    def __init__(self, start: Mark, reading: ReadState) -> None:
        self.image = Map(start, samples=1, transparent=True, rounding="down")
        self.render = Map(start, model="lambert", max_depth=4, min_weight=1e-6, last_bounce="matte")
        self.render.update(transparent_shadows=False, nested_glass=False)
        self.camera = Map(start, position=[0, 0, 0], fov_axis="longer", shift=[0.5, 0.5])
        self.forward, self.up, self.aimed = Vec3(0, 0, -1), Vec3(0, 1, 0), start
        self.builder = ObjectBuilder(start, reading)

    def apply_command(self, keyword: str, words: list[str], mark: Mark) -> None:
        values = _arguments(keyword, words)
        match keyword:
            case "png" if "width" in self.image:
                raise ValueError("a second 'png' is not drawn; give each image its own file")
            case "png":
                self.image.put_at(mark, width=values[0], height=values[1])
                self.image.mark = mark
            case "aa":
                self.image.put_at(mark, samples=values[0])
            case "expose":
                self.image.put_at(mark, tone_map="exponential", exposure=math.log2(values[0]))
            case "bounces":
                self.render.put_at(mark, max_depth=values[0])
            case "gi":
                light = "bounced" if values[0] else "constant"
                self.render.put_at(mark, ambient_light=light, ambient_depth=values[0] or None)
                self.render.put_at(mark, ambient_directions="ball")
            case "eye":
                self.camera.put_at(mark, position=values)
            case "fisheye" | "panorama":
                self.camera.put_at(mark, projection=keyword)
            case "dof":
                self.camera.put_at(mark, focus_distance=values[0], aperture=2 * values[1])
                self.camera.put_at(mark, focus_surface="sphere", aperture_shape="square")
            case "forward" | "up":
                self._orient(keyword, Vec3(*values), mark)
            case _:
                self.builder.apply_command(keyword, values, mark)
        if len(self.builder.objects) > limits.PRIMITIVES:
            raise ValueError(over_limit("the number of objects", limits.PRIMITIVES, "use fewer"))

    def _orient(self, keyword: str, vector: Vec3, mark: Mark) -> None:
        """Set forward or up. Each line makes up perpendicular to forward, so order matters."""
        if not length(vector):
            raise ValueError(f"'{keyword}' cannot be zero; give a direction")
        self.forward, self.up = (
            (vector, self.up) if keyword == "forward" else (self.forward, vector)
        )
        self.aimed = mark
        if self._has_right():
            self.up = unit(cross(cross(self.forward, self.up), self.forward))

    def _has_right(self) -> bool:
        return length(cross(unit(self.forward), unit(self.up))) >= 1e-9

    def finished(self) -> Map:
        if not self._has_right():
            message = "'forward' and 'up' lie along one line; follow this with another 'up'"
            raise SceneError(message, place_of(self.aimed))
        self.camera.put_at(
            self.aimed,
            look_at=list(Vec3(*self.camera["position"]) + unit(self.forward)),
            up=list(self.up + 0.0),
            fov=math.degrees(2 * math.atan2(1, length(self.forward))),
        )
        sections = {"image": self.image, "render": self.render, "camera": self.camera}
        return Map(self.image.mark, **sections, **self.builder.sections())
