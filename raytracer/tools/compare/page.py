"""The HTML report of `raytrace compare`."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path

from raytracer.reports.glossary import symbols_in
from raytracer.reports.pages import write_page
from raytracer.reports.result import in_words
from raytracer.tools.compare.comparison import Outcome, definitions, scale_top, tables
from raytracer.tools.compare.plots import plots
from raytracer.tools.compare.variants import Variant

_MENU_WIDTH = 28  # the characters that a closed menu shows on a phone, beside a term's name
_PLOTTED_SYMBOLS = "D S N·L R"


def write_comparison(
    path: Path, title: str, outcomes: Sequence[Outcome], notes: Sequence[str], theme: str | None
) -> None:
    variants = [outcome.variant for outcome in outcomes]
    models = {variant.model: dict[str, None]() for variant in variants}
    for outcome in outcomes:
        for name, model in outcome.own_models.items():
            models.setdefault(model, {})[name] = None
    write_page(
        "comparison.html",
        path,
        theme=theme,
        title=title,
        notes=notes,
        outcomes=outcomes,
        menu=_menu_labels(variants),
        columns=_columns(variants),
        tables=tables(outcomes),
        definitions=definitions(outcomes),
        top=scale_top(outcomes),
        models={model: keepers and in_words(keepers) for model, keepers in models.items()},
        symbols=symbols_in(models, _PLOTTED_SYMBOLS),
        lobes=plots(variants),
    )


def _columns(variants: Sequence[Variant]) -> int | None:
    """The length of a grid's last axis, or None if the variants are a plain list."""
    axes = zip(*(variant.choices for variant in variants), strict=True)
    lengths = [count for axis in axes if (count := len(set(map(id, axis)))) > 1]
    return lengths[-1] if len(lengths) > 1 else None


def _menu_labels(variants: Sequence[Variant]) -> list[str]:
    """The variants' captions, with more of what they share left out until they fit a menu."""
    labels = [variant.caption for variant in variants]
    parts = ([x.own_label] if x.own_label else [c.caption for c in x.choices] for x in variants)
    differing = [axis for axis in zip(*parts, strict=True) if len(set(axis)) > 1]
    for words_kept in (1, 0) if differing else ():
        short = (_without_shared_start(axis, words_kept) for axis in differing)
        labels = [
            label if len(label) <= _MENU_WIDTH else ", ".join(shorter)
            for label, *shorter in zip(labels, *short, strict=True)
        ]
    return labels


def _without_shared_start(labels: Sequence[str], words_kept: int) -> list[str]:
    """Cut the words that start every label, but for the last `words_kept` of them."""
    split = [re.split(r"(?<=[ /\\_])", label) for label in labels]
    columns = zip(*(words[:-1] for words in split), strict=False)
    shared = list(itertools.takewhile(lambda column: len(set(column)) == 1, columns))
    start = max(len(shared) - words_kept, 0)
    return ["…" * (start > 0) + "".join(words[start:]) for words in split]
