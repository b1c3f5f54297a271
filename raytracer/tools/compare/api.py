"""`raytracer.compare`, and its result."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from raytracer.errors import warn
from raytracer.loading.options import ModelChoice, RenderOptions, lists_options
from raytracer.loading.scene_file import SceneSource
from raytracer.rendering.renderer import no_progress, share_of
from raytracer.rendering.session import Session
from raytracer.reports.contact_sheet import check_sheet_path, save_sheet
from raytracer.reports.result import Result, aligned, html_image, html_table, path_of
from raytracer.tools.compare import comparison
from raytracer.tools.compare.axes import axes_of
from raytracer.tools.compare.comparison import Choice, Outcome

DEFAULT_MODELS = ("phong", "blinn-phong", "lambert")
PAGES = (".html", ".htm")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Variants of a scene, each measured against the first."""

    _scene: Path
    _axes: list[list[Choice]]
    _outcomes: list[Outcome]
    notes: tuple[str, ...] = ()  # what a reader must know, so as not to misread the figures

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(outcome.variant.label for outcome in self._outcomes)

    def save(self, path: str | os.PathLike[str], *, heat: bool = True) -> None:
        """Write an .html report, or a contact sheet, with or without its heat maps."""
        check_sheet_path(path := path_of(path), *PAGES)
        if path.suffix.lower() in PAGES:
            from raytracer.tools.compare.page import write_comparison

            write_comparison(path, self._scene.name, self._outcomes)
        else:
            save_sheet(comparison.contact_sheet(self._outcomes, self._axes, heat), path)

    def _data(self) -> dict[str, Any]:
        return {"scene": str(self._scene), "variants": [o.figures() for o in self._outcomes]}

    def _text(self) -> str:
        return "\n\n".join(map(aligned, comparison.tables(self._outcomes)))

    def _repr_html_(self) -> str:
        sheet = comparison.contact_sheet(self._outcomes, self._axes, with_heat=True)
        html = html_image(sheet, "; ".join(self.labels))
        return f"<div>{html}{''.join(map(html_table, comparison.tables(self._outcomes)))}</div>"


@lists_options
def compare(
    scene: SceneSource | Session,
    models: ModelChoice | Iterable[ModelChoice] | None = None,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    terms: bool = False,
    match: bool = False,
    **options: Unpack[RenderOptions],
) -> Comparison:
    """Render a scene under several models or values. The options are those of `render`.

    models: names, Models, Paths of .py files, or "all".
    vary: the values to try, by dotted path, as in `{"materials.red.shininess": [5, 50]}`.
    terms: also split each variant into the terms that add up to it.
    match: first fit the highlights of each variant to those of the first.
    """
    session = Session.of(scene, options)
    axes = axes_of(models if models is not None or vary or terms else DEFAULT_MODELS, vary)
    variants = comparison.plan(session, axes)
    progress = options.get("progress") or no_progress
    renderer = session.start()
    if match:
        variants = comparison.matched(variants, renderer, share_of(progress, 0, 2))
        progress = share_of(progress, 1, 2)
    outcomes = comparison.run(variants, terms, renderer, progress)
    differ = any(outcome.difference.rmse or outcome.variant.matched for outcome in outcomes)
    if len(outcomes) > 1 and not differ:
        warn(
            "every variant gives the same image; "
            "is the value in use, or does each material name its own model?"
        )
    return Comparison(session.file.path, axes, outcomes)
