"""The result of `raytracer.fit`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from raytracer.rendering.image import Image
from raytracer.reports.result import Result, aligned, html_image
from raytracer.scene.scene import Scene
from raytracer.tools.fit.parameters import Value


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """`scene` has the fitted `values`, and `image` is its image.

    The errors are RMS, in levels from 0 to 255. Each group in `undecided` holds one path that has
    no effect on the image, or several that can make up for each other.
    """

    values: dict[str, Value]
    start: dict[str, Value]
    error_before: float
    error_after: float
    undecided: list[list[str]]
    at_limit: list[str]
    renders: int
    finished: bool
    scene: Scene
    image: Image

    def _data(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("scene", "image")}

    def _text(self) -> str:
        rows = [["value", "start", "fitted"]]
        rows += [[path, written(self.start[path]), written(x)] for path, x in self.values.items()]
        errors = f"{self.error_before:.2f} before, {self.error_after:.2f} after"
        lines = [aligned(rows), "", f"RMS error, of 255: {errors} ({self.renders:,} renders)"]
        at_limit = (path for path in self.at_limit if [path] not in self.undecided)
        lines += [f"{path} is at the end of its range." for path in at_limit]
        return "\n".join(lines + [_undecided_message(group) for group in self.undecided])

    def _repr_html_(self) -> str:
        html = html_image(self.image.stored(), "The fitted scene")
        return f"<div>{html}{super()._repr_html_()}</div>"


def written(value: Value) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(written, value))}]"
    return f"{value:.4g}" if abs(value) < 1e4 else f"{value:.0f}"


def _undecided_message(group: list[str]) -> str:
    *others, last = group
    if not others:
        return f"The image cannot decide {last}: it has little or no effect."
    return (
        f"The image cannot decide {', '.join(others)} and {last} apart: "
        "they make up for each other, so hold one of them fixed."
    )
