"""`raytracer.diagnose`, and its result."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from raytracer.errors import SceneError
from raytracer.formats.images.displayed import ImageSource
from raytracer.lighting.registry import find_model
from raytracer.loading.options import RenderOptions, lists_options
from raytracer.loading.scene_file import SceneSource
from raytracer.metrics.difference import FULL, Tolerance, checked_limit
from raytracer.rendering.renderer import Job, no_progress, share_of
from raytracer.rendering.session import Session
from raytracer.reports.result import Result, check_format, path_of
from raytracer.tools.diagnose import page, table
from raytracer.tools.diagnose.finding import Finding
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, HypothesisRenderer
from raytracer.tools.diagnose.pipeline import diagnose_image
from raytracer.tools.diagnose.text import as_text
from raytracer.util.natural_order import natural_key
from raytracer.util.output_files import display_path

FORMATS = (".html", ".htm", ".csv", ".png")


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Result):
    """What is wrong with each of some images of one scene."""

    _scene: str
    _findings: tuple[Finding, ...]
    _figures: tuple[page.Figures, ...]
    _is_batch: bool

    @property
    def right(self) -> bool:
        """Whether every image is right."""
        return all(finding.verdict == "right" for finding in self._findings)

    @property
    def causes(self) -> tuple[str, ...]:
        """The ids of the mistakes that were named, in any of the images."""
        return tuple(dict.fromkeys(c.id for finding in self._findings for c in finding.causes))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .html report, or a .csv table or a .png sheet with a row for each image."""
        check_format(path := path_of(path), FORMATS)
        findings, figures = self._by_name()
        if path.suffix.lower() == ".csv":
            table.write_csv(path, findings)
        elif path.suffix.lower() == ".png":
            page.write_sheet(path, figures)
        else:
            page.write_report(path, self._scene, findings, figures, self._is_batch)

    def _by_name(self) -> tuple[list[Finding], list[page.Figures]]:
        """In the order for people. The JSON keeps the order in which the images were given."""
        pairs = zip(self._findings, self._figures, strict=True)
        ordered = sorted(pairs, key=lambda pair: natural_key(pair[0].name))
        return [finding for finding, _ in ordered], [figures for _, figures in ordered]

    def _data(self) -> dict[str, Any]:
        each = [finding.figures() for finding in self._findings]
        counts = {tally.id: len(tally.rows) for tally in table.tallies(self._findings)}
        whole = {"right": self.right, "counts": counts, "pictures": each}
        return {"scene": self._scene} | (whole if self._is_batch else each[0])

    def _text(self) -> str:
        return table.as_text(self._by_name()[0]) if self._is_batch else as_text(self._findings[0])

    def _repr_html_(self) -> str:
        strip = "" if self._is_batch else page.strip(self._figures[0])
        return f"<div>{strip}{super()._repr_html_()}</div>"


@lists_options
def diagnose(
    scene: SceneSource | Session,
    *pictures: ImageSource,
    strict: bool = False,
    tolerance: float | None = None,
    batch: bool = False,
    **options: Unpack[RenderOptions],
) -> Diagnosis:
    """Say whether images of a scene are right, and if not, name the mistakes that drew them.

    Each is a file, an Image, a Pillow image or an array. The options are those of `render`.
    Among several, one that cannot be read has the verdict "unreadable"; alone, it is an error.

    strict: also count what is otherwise only a note, such as missing anti-aliasing.
    tolerance: a pixel differs when a channel is off by more than this, of 255; by default 1.
    batch: report even one image as a class, so that the result has one shape for any number.
    """
    if not pictures:
        raise SceneError("give one or more pictures, as in diagnose('scene.yaml', 'mine.png')")
    if any(isinstance(source, list | tuple) for source in pictures):
        raise SceneError("give each picture as an argument, as in diagnose('scene.yaml', *files)")
    tolerance, batch = checked_limit("tolerance", tolerance, FULL), batch or len(pictures) > 1
    per_channel = Tolerance().but(tolerance, None).per_channel
    session, progress = Session.of(scene, options), options.get("progress") or no_progress
    job = _job_of(session)
    renderer = HypothesisRenderer(session.start().prepare(job))
    store = page.ImageStore(renderer.levels(NO_MISTAKES), per_channel)  # raises a scene's faults
    findings, figures = [], []
    for number, source in enumerate(pictures):
        name, share = _name_of(source, number), share_of(progress, number, len(pictures))
        try:
            finding = diagnose_image(job, renderer, name, source, share, strict, tolerance)
        except SceneError as error:
            if not batch:
                raise
            finding = Finding(name, "unreadable", f"is unreadable: {error.problems[0].message}.")
        figures.append(store.figures(finding))
        findings.append(replace(finding.with_boxes(), pictures=None))
        share(1.0)
    return Diagnosis(display_path(session.file.path), tuple(findings), tuple(figures), batch)


def _name_of(source: ImageSource, number: int) -> str:
    return (
        display_path(Path(source))
        if isinstance(source, str | os.PathLike)
        else f"picture {number + 1}"
    )


def _job_of(session: Session) -> Job:
    """The session's job. Its `typed` gains the size and the model, if they are overridden."""
    job = session.job()
    changed, image, words = {change.path for change in session.overrides}, job.scene.image, []
    if changed & {"image.width", "image.height"}:
        words += ["--size", f"{image.width}x{image.height}"]
    if job.model or "render.model" in changed:
        words += ["--model", (job.model or find_model(job.scene.render.model)).choice]
    return replace(job, typed=(*job.typed, *words))
