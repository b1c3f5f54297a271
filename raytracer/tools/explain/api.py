"""`raytracer.explain`, and its result."""

from dataclasses import dataclass, replace
from typing import Any, Unpack

from raytracer.core.vector import Vec3
from raytracer.loading.options import RenderOptions, lists_options, whole_numbers
from raytracer.loading.scene_file import SceneSource
from raytracer.rendering.prepared_scene import Region
from raytracer.rendering.session import Session
from raytracer.reports.result import Result
from raytracer.tools.explain.explanation import explanation_of
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.text import as_text


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """One pixel's ray tree."""

    _record: Record

    @property
    def color(self) -> Vec3:
        """The pixel's light, I."""
        return Vec3(*self._record["color"])

    @property
    def terms(self) -> dict[str, Vec3]:
        """The five terms that add up to `color`."""
        return {name: Vec3(*value) for name, value in self._record["terms"].items()}

    def _data(self) -> dict[str, Any]:
        return self._record

    def _text(self) -> str:
        return as_text(self._record)


@lists_options
def explain(
    scene: SceneSource | Session,
    x: int,
    y: int,
    *,
    sample: int | None = None,
    **options: Unpack[RenderOptions],
) -> Explanation:
    """How one pixel got its colour. (0, 0) is the top left. The options are those of `render`.

    sample: the number of one of the pixel's samples, from 0, to follow in place of its centre.
    """
    x, y = whole_numbers("x and y", (x, y), 2, "whole numbers")
    if sample is not None:
        [sample] = whole_numbers("sample", [sample], 1, "a whole number")
    session = Session.of(scene, options)
    job = replace(session.job(), crop=Region(x, y, 1, 1))
    record = explanation_of(job, session.start().prepare(job), sample)
    if progress := options.get("progress"):
        progress(1.0)
    return Explanation(record)
