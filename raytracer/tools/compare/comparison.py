"""Renders one scene under several models or values, and measures each against the first."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from raytracer.errors import SceneError, over_limit
from raytracer.formats.images.displayed import Coding, DisplayValues
from raytracer.lighting.model import Model
from raytracer.metrics import heatmap
from raytracer.metrics.difference import Difference, difference, flip
from raytracer.rendering.prepared_scene import Progress
from raytracer.rendering.renderer import Renderer, share_of
from raytracer.rendering.session import Session
from raytracer.reports.contact_sheet import check_size
from raytracer.reports.glossary import FIGURES
from raytracer.tools.compare.terms import Term, shown
from raytracer.tools.compare.variants import Choice, Variant, compares_models, why_identical
from raytracer.tools.fit.result import written
from raytracer.tracing.state import TERMS
from raytracer.util import limits


@dataclass(frozen=True, eq=False)
class Outcome:
    variant: Variant
    pixels: DisplayValues
    terms: dict[str, Term]
    seconds: float
    difference: Difference
    flip: float | None
    own_models: dict[str, Model]  # of the materials that name one, by the material's name
    why_identical: str  # to the first, if it is and the materials show why

    def figures(self) -> dict[str, Any]:
        figures = self.difference.figures()
        del figures["differs"], figures["sizes"]
        return {
            "label": self.variant.label,
            "model": self.variant.model.name,
            "own_models": {name: model.name for name, model in self.own_models.items()},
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
    fits_own_models = not compares_models(variants)
    for index, variant in enumerate(others):
        share = share_of(progress, index, len(others))
        job, values = match(variant.job, first.job, held, fits_own_models, renderer, share)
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
        pixels, parts = image.stored(), {term: Term.of(next(images)) for term in terms}
        first = outcomes[0].pixels if outcomes else pixels
        seconds = image.stats["seconds"]["trace"]
        coding = Coding(variants[0].job.scene.image.encoding)
        found, perceived = difference(first, pixels, coding=coding), flip(first, pixels)
        own = {name: x.model for name, x in variant.materials().items() if x.keeps_model}
        why = why_identical(variant, variants[0]) if outcomes and found.rmse == 0 else ""
        outcomes.append(Outcome(variant, pixels, parts, seconds, found, perceived, own, why))
    kept = shown([outcome.terms for outcome in outcomes])
    return [dataclasses.replace(o, terms=own) for o, own in zip(outcomes, kept, strict=True)]


def table(outcomes: Sequence[Outcome]) -> list[list[str]]:
    with_flip = outcomes[0].flip is not None
    rows = [["variant", "largest error", "RMSE", "PSNR", "changed", *["FLIP"] * with_flip, "trace"]]
    for outcome in outcomes:
        found = outcome.difference
        identical = "identical (see note)" if outcome.why_identical else "identical"
        psnr = f"{found.psnr:.1f} dB" if found.rmse else identical
        cells = [f"{found.largest:g}", f"{found.rmse:.2f}", psnr, f"{found.percent:.2f}%"]
        cells += [f"{outcome.flip:.4f}"] if with_flip else []
        if outcome is outcomes[0] or found.errors is None:
            why = "reference" if outcome is outcomes[0] else "another size"
            cells = [why] + ["-"] * (len(cells) - 1)
        rows.append([outcome.variant.label, *cells, f"{outcome.seconds * 1000:,.1f} ms"])
    return rows


def definitions(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """What each column of the table of differences means."""
    return {name: FIGURES[name] for name in table(outcomes)[0][1:]}


def tables(outcomes: Sequence[Outcome]) -> list[list[list[str]]]:
    """The table of differences, and then the table of matched values if there are any."""
    rows = [["variant", "matched value", "fitted"]]
    for variant in (o.variant for o in outcomes[1:] if o.variant.matched is not None):
        values = [[path, written(value)] for path, value in (variant.matched or {}).items()]
        rows += [[variant.label, *row] for row in values or [["no highlight to fit", "-"]]]
    return [table(outcomes), *[rows] * (len(rows) > 1)]


def scale_top(outcomes: Sequence[Outcome]) -> int:
    return heatmap.scale_top(
        max(o.difference.largest for o in outcomes if o.difference.errors is not None)
    )
