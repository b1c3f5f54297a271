"""Parses and checks command-line arguments: lists, assignments, models and output files."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from raytracer.cli.terminal import STANDARD_OUTPUT
from raytracer.errors import Place, SceneError
from raytracer.util.natural_order import natural_key
from raytracer.util.output_files import check_writable, display_path

if TYPE_CHECKING:
    from raytracer.lighting.model import Model


def assignment(text: str, option: str, form: str) -> tuple[str, str]:
    path, equals, value = text.partition("=")
    if not equals:
        raise SceneError(f"expected {form}", Place(f"{option} {text}"))
    return path.strip(), value


def listed(text: str, origin: str) -> list[str]:
    """Split `text` at the commas that are outside brackets and quotes."""
    items, depth = [""], 0
    for piece in re.findall(r"\"[^\"]*\"|'[^']*'|.", text, re.DOTALL):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and depth == 0:
            items.append("")
        else:
            items[-1] += piece
    if not (filled := [item.strip() for item in items if item.strip()]):
        raise SceneError("expected one or more values, separated by commas", Place(origin))
    return filled


def model_choice(words: str) -> str | Path:
    """Return a model's name, or a Path for its file: only a Path is run as code."""
    from raytracer.lighting.plugins.loader import file_in

    return Path(words) if file_in(words)[0] else words


def models_named(choices: Iterable[str]) -> list[tuple[Model, str]]:
    """Return each model that `choices` name, with the argument that selects only that model."""
    from raytracer.loading.options import models_in

    return [pair for words in choices for pair in models_in(model_choice(words))]


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Fail early if an output cannot be written, or would overwrite an input or another output."""
    taken = {os.path.realpath(path) for path in inputs}
    for path in outputs:
        if path is not None and path != STANDARD_OUTPUT:
            if (real := os.path.realpath(path)) in taken:
                raise SceneError(
                    "this command reads or writes that file already; choose another",
                    Place(display_path(path)),
                )
            check_writable(path)
            taken.add(real)


def expand_wildcards(paths: Iterable[Path]) -> list[Path]:
    """Expand the wildcards in `paths`. Windows shells do not, nor does any shell inside quotes."""
    files = []
    for path in paths:
        if os.path.lexists(path) or not set("*?") & set(str(path)):
            files.append(path)
        elif matches := glob.glob(str(path).replace("[", "[[]"), recursive=True):  # noqa: PTH207
            files += map(Path, sorted(matches, key=natural_key))
        else:
            raise SceneError("no file matches this; check the folder", Place(display_path(path)))
    return files
