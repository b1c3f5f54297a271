"""`raytracer.compare`, and its result."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack, get_args

from raytracer.errors import recording_warnings
from raytracer.loading.options import ModelChoice, RenderOptions, expected, lists_options
from raytracer.loading.scene_file import SceneSource
from raytracer.rendering.renderer import no_progress, share_of
from raytracer.rendering.session import Session
from raytracer.reports.contact_sheet import FORMATS, SVG, draw_sheet, save_sheet
from raytracer.reports.drawing import Theme
from raytracer.reports.glossary import as_lines
from raytracer.reports.result import (
    Result,
    aligned,
    check_format,
    escaped,
    html_image,
    html_table,
    path_of,
)
from raytracer.reports.sheet_layout import Sheet
from raytracer.tools.compare import comparison
from raytracer.tools.compare.axes import axes_of
from raytracer.tools.compare.captions import check_count, own_labels
from raytracer.tools.compare.comparison import Outcome
from raytracer.tools.compare.notes import notes_on, warn_if_all_alike
from raytracer.tools.compare.sheet import contact_sheet
from raytracer.tools.compare.tiles import names_folder, save_tiles
from raytracer.tools.compare.variants import Choice, Variant
from raytracer.util.output_files import check_writable

DEFAULT_MODELS = ("phong", "blinn-phong", "lambert")
PAGES = (".html", ".htm")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Variants of a scene, each measured against the first."""

    _scene: Path
    _axes: list[list[Choice]]
    _outcomes: list[Outcome]
    _warnings: tuple[str, ...]
    _term_labels: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know so as not to misread the figures, and then every warning."""
        warnings = (f"Warning: {' '.join(text.split())}" for text in self._warnings)
        return (*notes_on(self._outcomes), *warnings)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(outcome.variant.label for outcome in self._outcomes)

    def save(
        self, path: str | os.PathLike[str], *, heat: bool = True, theme: Theme | None = None
    ) -> None:
        """Write a contact sheet (an image or .svg), an .html report, or tiles in a "folder/".

        heat: put heat maps of the differences on a sheet.
        theme: "light" or "dark". Without one a sheet is dark, and a report follows the system.
        """
        if theme not in (None, *get_args(Theme)):
            raise expected("theme", "'light' or 'dark'", theme)
        check_output(path)
        if names_folder(path):
            save_tiles(Path(path), self._scene.stem, self._outcomes)
        elif Path(path).suffix.lower() in PAGES:
            from raytracer.tools.compare.page import write_comparison

            write_comparison(Path(path), self._scene.name, self._outcomes, self.notes, theme)
        else:
            save_sheet(self._sheet(heat), Path(path), theme or "dark")

    def _sheet(self, heat: bool) -> Sheet:
        return contact_sheet(self._outcomes, self._axes, self.notes, self._term_labels, heat)

    def _data(self) -> dict[str, Any]:
        return {
            "scene": str(self._scene),
            "variants": [outcome.figures() for outcome in self._outcomes],
            "notes": notes_on(self._outcomes),
            "warnings": self._warnings,
        }

    def _text(self) -> str:
        """The warnings are left out, since each was printed as it arose."""
        figures, *matched = map(aligned, comparison.tables(self._outcomes))
        notes = "\n".join(f"note: {note}" for note in notes_on(self._outcomes))
        return "\n\n".join(filter(None, (figures, self._key(), *matched, notes)))

    def _key(self) -> str:
        return as_lines(comparison.definitions(self._outcomes))

    def _repr_html_(self) -> str:
        sheet = draw_sheet(self._sheet(heat=True))
        html = html_image(sheet, "; ".join(self.labels))
        html += "".join(map(html_table, comparison.tables(self._outcomes)))
        return f'<div>{html}<p style="white-space: pre-line">{escaped(self._key())}</p></div>'


def check_output(path: str | os.PathLike[str]) -> None:
    """Raise SceneError if a comparison cannot be saved at `path`."""
    file = path_of(path)
    if names_folder(path):
        file /= "tile.png"
    check_format(file, (*FORMATS, SVG, *PAGES, "or / for a folder of tiles"))
    check_writable(file)


@lists_options
def compare(
    scene: SceneSource | Session,
    models: ModelChoice | Iterable[ModelChoice] | None = None,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    terms: bool = False,
    match: bool = False,
    labels: Iterable[str] | None = None,
    **options: Unpack[RenderOptions],
) -> Comparison:
    """Render a scene under several models or values. The options are those of `render`.

    models: names, Models, Paths of .py files, or "all".
    vary: the values to try, by dotted path, as in `{"materials.red.shininess": [5, 50]}`.
    terms: also split each variant into the terms that add up to it.
    match: first fit the highlights of each variant to those of the first.
    labels: one for each variant, row by row; or for each panel of a single variant's terms.
    """
    session = Session.of(scene, options)
    with recording_warnings() as warnings:
        axes = axes_of(models if models is not None or vary or terms else DEFAULT_MODELS, vary)
        variants, term_labels = _labelled(comparison.plan(session, axes), labels, terms)
        progress = options.get("progress") or no_progress
        renderer = session.start()
        if match:
            variants = comparison.matched(variants, renderer, share_of(progress, 0, 2))
            progress = share_of(progress, 1, 2)
        outcomes = comparison.run(variants, terms, renderer, progress)
        if term_labels:
            check_count(term_labels, [*outcomes[0].terms, "sum"], "panel")
        warn_if_all_alike(outcomes)
    once_each = tuple(dict.fromkeys([*session.file.warnings, *warnings]))
    return Comparison(session.file.path, axes, outcomes, once_each, term_labels)


def _labelled(
    variants: list[Variant], labels: Iterable[str] | None, with_terms: bool
) -> tuple[list[Variant], tuple[str, ...]]:
    """Give the variants the user's labels, or return those labels if they are for the terms."""
    if labels is None:
        return variants, ()
    own = own_labels(labels)
    if with_terms and len(variants) == 1 and len(own) > 1:
        return variants, tuple(own)  # only rendering shows how many terms there are
    check_count(own, [variant.caption for variant in variants], "variant")
    return [v._replace(own_label=label) for v, label in zip(variants, own, strict=True)], ()
