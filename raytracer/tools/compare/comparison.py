"""Renders one scene under several models or values, and measures each against the first."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from PIL import Image

from raytracer.errors import SceneError, over_limit
from raytracer.formats.images.displayed import Coding, DisplayValues
from raytracer.lighting.model import Model
from raytracer.lighting.registry import find_model
from raytracer.loading.overrides import Override
from raytracer.metrics import heatmap
from raytracer.metrics.difference import Difference, difference, flip
from raytracer.rendering.prepared_scene import Progress
from raytracer.rendering.renderer import Job, Renderer, share_of
from raytracer.rendering.session import Session
from raytracer.reports.contact_sheet import Cell, check_size, draw_sheet, heat_cell
from raytracer.scene.base import SceneModel
from raytracer.tools.fit.parameters import Value
from raytracer.tools.fit.result import written
from raytracer.tracing.state import TERMS
from raytracer.util import limits

_WIDEST_ROW = 5
_MAX_NOTE_LINES = 6


class Choice(NamedTuple):
    """One of the values along an axis of the comparison."""

    label: str
    override: Override
    model: Model | None = None  # two files may hold models of one name

    @property
    def data(self) -> Any:
        """The value for JSON. An object built in Python, such as a Material, gives its label."""
        value = self.override.value
        return self.label.partition(" = ")[2] if isinstance(value, SceneModel) else value


class Variant(NamedTuple):
    choices: tuple[Choice, ...]
    job: Job
    matched: dict[str, Value] | None = None  # by path; None if that was not asked for

    @property
    def label(self) -> str:
        return ", ".join(choice.label for choice in self.choices) or self.model.name

    @property
    def model(self) -> Model:
        return self.job.model or find_model(self.job.scene.render.model)


@dataclass(frozen=True, eq=False)
class Outcome:
    variant: Variant
    pixels: DisplayValues
    terms: dict[str, DisplayValues]
    seconds: float
    difference: Difference
    flip: float | None

    def figures(self) -> dict[str, Any]:
        figures = self.difference.figures()
        del figures["differs"], figures["sizes"]
        return {
            "label": self.variant.label,
            "model": self.variant.model.name,
            "values": {c.override.path: c.data for c in self.variant.choices if not c.model},
            **({} if self.variant.matched is None else {"matched": self.variant.matched}),
            **figures,
            **({} if self.flip is None else {"flip": self.flip}),
            "trace_seconds": self.seconds,
        }


def plan(session: Session, axes: Sequence[Sequence[Choice]]) -> list[Variant]:
    """Every combination of the axes' values, validated before any is rendered."""
    if math.prod(map(len, axes)) > limits.VARIANTS:
        raise SceneError(over_limit("the number of variants", limits.VARIANTS, "give fewer values"))
    variants = []
    for choices in itertools.product(*axes):
        model = next((choice.model for choice in choices if choice.model), None)
        job = session.job([choice.override for choice in choices if not choice.model], model)
        variants.append(Variant(choices, job))
    return variants


def matched(variants: Sequence[Variant], renderer: Renderer, progress: Progress) -> list[Variant]:
    """Fit each variant's highlights to the first variant's. A value that is varied is kept."""
    from raytracer.tools.fit.matching import match

    first, *others = variants
    if not others:
        raise SceneError("there is only one variant, so nothing to match; give two or more")
    held, result = [choice.override.path for choice in first.choices], [first._replace(matched={})]
    for index, variant in enumerate(others):
        share = share_of(progress, index, len(others))
        job, values = match(variant.job, first.job, held, renderer, share)
        result.append(variant._replace(job=job, matched=values))
    return result


def run(
    variants: Sequence[Variant], with_terms: bool, renderer: Renderer, progress: Progress
) -> list[Outcome]:
    terms = TERMS if with_terms else ()
    jobs = [
        dataclasses.replace(v.job, layer=layer) for v in variants for layer in ("image", *terms)
    ]
    check_size(sum(job.region.width * job.region.height for job in jobs))
    images = renderer.render_all(jobs, len(jobs), progress)
    outcomes: list[Outcome] = []
    for variant in variants:
        image = next(images)
        pixels, parts = image.stored(), {term: next(images).stored() for term in terms}
        first = outcomes[0].pixels if outcomes else pixels
        seconds = image.stats["seconds"]["trace"]
        coding = Coding(variants[0].job.scene.image.encoding)
        found, perceived = difference(first, pixels, coding=coding), flip(first, pixels)
        outcomes.append(Outcome(variant, pixels, parts, seconds, found, perceived))
    return outcomes


def table(outcomes: Sequence[Outcome]) -> list[list[str]]:
    with_flip = outcomes[0].flip is not None
    rows = [["variant", "largest error", "RMSE", "PSNR", "changed", *["FLIP"] * with_flip, "trace"]]
    for outcome in outcomes:
        found = outcome.difference
        psnr = f"{found.psnr:.1f} dB" if found.rmse else "identical"
        cells = [f"{found.largest:g}", f"{found.rmse:.2f}", psnr, f"{found.percent:.2f}%"]
        cells += [f"{outcome.flip:.4f}"] if with_flip else []
        if outcome is outcomes[0] or found.errors is None:
            why = "reference" if outcome is outcomes[0] else "another size"
            cells = [why] + ["-"] * (len(cells) - 1)
        rows.append([outcome.variant.label, *cells, f"{outcome.seconds * 1000:,.1f} ms"])
    return rows


def tables(outcomes: Sequence[Outcome]) -> list[list[list[str]]]:
    """The table of differences, and then the table of matched values if there are any."""
    rows = [["variant", "matched value", "fitted"]]
    for variant in (o.variant for o in outcomes[1:] if o.variant.matched is not None):
        values = [[path, written(value)] for path, value in (variant.matched or {}).items()]
        rows += [[variant.label, *row] for row in values or [["no highlight to fit", "-"]]]
    return [table(outcomes), *[rows] * (len(rows) > 1)]


def _matched_note(variant: Variant) -> str:
    """A variant's matched values, cut to the lines that fit under its image."""
    values = (variant.matched or {}).items()
    lines = [f"{path.removeprefix('materials.')} = {written(value)}" for path, value in values]
    more = [f"and {len(lines) - _MAX_NOTE_LINES} more"] * (len(lines) > _MAX_NOTE_LINES)
    return "\n".join(lines[:_MAX_NOTE_LINES] + more)


def scale_top(outcomes: Sequence[Outcome]) -> int:
    return heatmap.scale_top(
        max(o.difference.largest for o in outcomes if o.difference.errors is not None)
    )


def contact_sheet(
    outcomes: Sequence[Outcome], axes: Sequence[Sequence[Choice]], with_heat: bool
) -> Image.Image:
    """Draw the variants, the last axis running across. With terms, each variant has a row."""
    top, count = scale_top(outcomes), len(outcomes)
    labels = ["\n".join(c.label for c in o.variant.choices) or o.variant.label for o in outcomes]
    cells = [
        Cell(o.pixels, label, _matched_note(o.variant))
        for o, label in zip(outcomes, labels, strict=True)
    ]
    maps = [Cell(None, "", "differences from the first")]
    maps += [
        heat_cell(o.difference, top, label)
        for o, label in zip(outcomes[1:], labels[1:], strict=True)
    ]
    with_heat = with_heat and count > 1
    if outcomes[0].terms:
        rows = [
            [cell, *map(Cell, outcome.terms.values(), outcome.terms), *[heat_map] * with_heat]
            for cell, outcome, heat_map in zip(cells, outcomes, maps, strict=True)
        ]
    elif with_heat and count == 2:
        rows = [[*cells, maps[1]._replace(label="difference")]]
    else:
        across = (
            len(axes[-1]) if len(axes) > 1 else math.ceil(count / math.ceil(count / _WIDEST_ROW))
        )
        blocks = [cells, maps] if with_heat else [cells]
        rows = [block[i : i + across] for block in blocks for i in range(0, count, across)]
    return draw_sheet(rows, top if with_heat else None)
