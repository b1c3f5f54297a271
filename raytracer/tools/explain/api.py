"""`raytracer.explain`, and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

from raytracer.core.vector import Vec3
from raytracer.errors import SceneError
from raytracer.loading.options import RenderOptions, expected, lists_options, native, whole_numbers
from raytracer.loading.scene_file import SceneSource
from raytracer.rendering.prepared_scene import Region
from raytracer.rendering.session import Session
from raytracer.reports.result import Result
from raytracer.scene.values import vector
from raytracer.tools.explain.explanation import explanation_of
from raytracer.tools.explain.givens import givens_of
from raytracer.tools.explain.markdown import as_markdown
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.surface_point import SurfacePoint
from raytracer.tools.explain.text import as_text


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """The ray tree of one pixel or point."""

    _record: Record
    _givens: Record

    @property
    def color(self) -> Vec3:
        """The pixel's light, I."""
        return Vec3(*self._record["color"])

    @property
    def terms(self) -> dict[str, Vec3]:
        """The five terms that add up to `color`."""
        return {name: Vec3(*value) for name, value in self._record["terms"].items()}

    def to_markdown(self) -> str:
        """The worked calculation, in Markdown with LaTeX formulas between `$`."""
        return as_markdown(self._record, self._givens)

    def _data(self) -> dict[str, Any]:
        return self._record

    def _text(self) -> str:
        return as_text(self._record)


@lists_options
def explain(
    scene: SceneSource | Session,
    x: int | None = None,
    y: int | None = None,
    *,
    point: Sequence[float] | None = None,
    sample: int | None = None,
    **options: Unpack[RenderOptions],
) -> Explanation:
    """How one pixel got its colour. (0, 0) is the top left. The options are those of `render`.

    point: (x, y, z) on a surface, in place of a pixel. It may be hidden, or out of view.
    sample: the number of one of the pixel's samples, from 0, to follow in place of its centre.
    """
    asked = None if point is None else _point_in(point)
    if asked is None:
        x, y = whole_numbers("x and y", (x, y), 2, "whole numbers, or else a point")
    elif any(value is not None for value in (x, y, sample)):
        raise SceneError("a point has no pixel and no sample; leave those out, or the point")
    if sample is not None:
        [sample] = whole_numbers("sample", [sample], 1, "a whole number")
    session = Session.of(scene, options)
    job = replace(session.job(), crop=Region(x or 0, y or 0, 1, 1))
    prepared = session.start().prepare(job)
    target = None if asked is None else SurfacePoint(prepared, asked)
    record = explanation_of(job, prepared, sample, target)
    if progress := options.get("progress"):
        progress(1.0)
    return Explanation(record, givens_of(prepared))


def _point_in(value: object) -> Vec3:
    try:
        return Vec3(*vector(native(value)))
    except ValueError:
        raise expected("point", "three numbers, as in (0, 1, 0.5)", value) from None
