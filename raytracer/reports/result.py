"""The base class of the public functions' results, and their text and HTML formatting."""

import abc
import html
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from raytracer.errors import Place, SceneError, brief, printable
from raytracer.util.output_files import display_path

_MOST_LISTED = 8


class Result(abc.ABC):
    """`str` is what the command prints, and `to_dict` what its `--json` writes."""

    def to_dict(self) -> dict[str, Any]:
        """The data of `--json`, in a fresh copy. Infinity and NaN are None, as JSON lacks them."""
        text = json.dumps(self._data(), default=str)
        return dict(json.loads(text, parse_constant=lambda _: None))

    @abc.abstractmethod
    def _data(self) -> dict[str, Any]: ...

    @abc.abstractmethod
    def _text(self) -> str: ...

    def __repr__(self) -> str:
        return printable(self._text())

    def _repr_html_(self) -> str:
        style = "overflow-x: auto; white-space: pre; line-height: 1.25"
        return f'<pre style="{style}">{escaped(self._text())}</pre>'


def escaped(text: str) -> str:
    return html.escape(printable(text))


def in_words(names: Iterable[str]) -> str:
    """Such as "a, b and c". A long list ends with the number of names that are left out."""
    shown = list(names)
    if len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED - 1 :] = [f"{len(shown) - _MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Format a text table, with the first column aligned left and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in rows
    )


def html_table(rows: Sequence[Sequence[str]]) -> str:
    """Format an HTML table, aligned as in `aligned`. The first row is the heading."""

    def line(row: Sequence[str], tag: str) -> str:
        sides = ["left"] + ["right"] * (len(row) - 1)
        cells = (
            f'<{tag} style="text-align: {side}; padding: 0.2em 0.7em">{escaped(cell)}</{tag}>'
            for cell, side in zip(row, sides, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"


def html_image(image: Any, description: str) -> str:
    import numpy as np

    from raytracer.reports.pages import data_url

    source = data_url(np.asarray(image))
    return f'<img src="{source}" alt="{escaped(description)}" style="max-width: 100%">'


def check_format(path: Path, formats: Sequence[str]) -> None:
    if path.suffix.lower() not in formats:
        message = f"unknown format; end the name in {', '.join(formats)}"
        raise SceneError(message, Place(display_path(path)))


def path_of(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise SceneError(f"expected a file's name, not {brief(path)}")
    return Path(path)
