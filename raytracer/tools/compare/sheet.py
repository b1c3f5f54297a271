"""Arranges a comparison's pictures on a contact sheet."""

import math
from collections.abc import Sequence

from raytracer.reports.contact_sheet import heat_cell, heat_measures
from raytracer.reports.sheet_layout import Cell, Sheet
from raytracer.tools.compare.comparison import Outcome, scale_top
from raytracer.tools.compare.variants import Choice, Variant
from raytracer.tools.fit.result import written

_WIDEST_ROW = 5
_MAX_NOTE_LINES = 6
_LEGEND = "Difference from the first picture, in a pixel's worst channel, of 255"


def contact_sheet(
    outcomes: Sequence[Outcome],
    axes: Sequence[Sequence[Choice]],
    notes: Sequence[str],
    term_labels: Sequence[str],
    with_heat: bool,
) -> Sheet:
    """Arrange the variants, the last axis running across. With terms, each variant has a row."""
    top = scale_top(outcomes)
    pictures = [Cell(o.pixels, o.variant.caption, _matched_note(o.variant)) for o in outcomes]
    maps = []
    if with_heat and len(outcomes) > 1:
        maps = [Cell(None, note="differences from\nthe first picture")]
        maps += [heat_cell(o.difference, top, o.variant.caption) for o in outcomes[1:]]
    if outcomes[0].terms:
        sheet = _sums(outcomes, pictures, maps, term_labels)
    elif len(axes) > 1:
        sheet = _grid([o.variant for o in outcomes], pictures, maps, len(axes[-1]))
    else:
        sheet = _strip(pictures, maps)
    measures = heat_measures(outcomes[0].difference) if maps else []
    return sheet._replace(
        notes=[*measures, *sheet.notes, *notes], scale_top=top if maps else None, legend=_LEGEND
    )


def _strip(pictures: list[Cell], maps: list[Cell]) -> Sheet:
    """The values of one axis, in rows of about equal length."""
    if len(maps) == 2:
        return Sheet([[*pictures, maps[1]._replace(label="difference")]])
    across = math.ceil(len(pictures) / math.ceil(len(pictures) / _WIDEST_ROW))
    return Sheet([*_rows(pictures, across), *_rows(maps, across)])


def _grid(variants: list[Variant], pictures: list[Cell], maps: list[Cell], across: int) -> Sheet:
    """A column for each value of the last axis, and a row for each combination of the others."""

    def headed(cells: list[Cell]) -> list[list[Cell]]:
        cells = [
            cell._replace(label=v.own_label or "", header=v.choices[-1].caption * (i < across))
            for i, (cell, v) in enumerate(zip(cells, variants, strict=False))
        ]
        return _rows(cells, across)

    headers = ["\n".join(c.caption for c in v.choices[:-1]) for v in variants[::across]]
    headers += [f"{header}\n(difference)" for header in headers if maps]
    return Sheet([*headed(pictures), *headed(maps)], headers)


def _sums(
    outcomes: Sequence[Outcome], pictures: list[Cell], maps: list[Cell], labels: Sequence[str]
) -> Sheet:
    """A row for each variant: ambient + diffuse + specular = sum."""
    names = list(outcomes[0].terms)
    signs = ["", *"+" * (len(names) - 1), "=", ""]
    headers = [*(labels or [*names, "sum"]), "difference"]
    rows = []
    for index, outcome in enumerate(outcomes):
        cells = [
            Cell(None, note="none") if term.is_empty else Cell(term.pixels, note=term.note)
            for term in outcome.terms.values()
        ]
        cells += [pictures[index], *maps[index : index + 1]]
        rows.append(
            [
                cell._replace(label="", sign=sign, header=header * (index == 0))
                for cell, sign, header in zip(cells, signs, headers, strict=False)
            ]
        )
    variants = [outcome.variant for outcome in outcomes]
    row_headers = [v.own_label or "\n".join(c.caption for c in v.choices) for v in variants]
    note = "The terms add as linear light. Any background or emission counts as ambient."
    return Sheet(rows, row_headers, [note])


def _rows(cells: list[Cell], across: int) -> list[list[Cell]]:
    return [cells[start : start + across] for start in range(0, len(cells), across)]


def _matched_note(variant: Variant) -> str:
    """A variant's matched values, cut to the lines that fit under its image."""
    values = (variant.matched or {}).items()
    lines = [f"{path.removeprefix('materials.')} = {written(value)}" for path, value in values]
    more = [f"and {len(lines) - _MAX_NOTE_LINES} more"] * (len(lines) > _MAX_NOTE_LINES)
    return "\n".join(lines[:_MAX_NOTE_LINES] + more)
