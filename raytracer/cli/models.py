from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from raytracer.cli.arguments import check_outputs, models_named
from raytracer.cli.options import example, json_option
from raytracer.cli.terminal import (
    DIFFERENT,
    STANDARD_OUTPUT,
    progress_bar,
    say,
    show,
    show_notation,
    write_json,
)

if TYPE_CHECKING:
    from raytracer.lighting.model import Model, Parameter
    from raytracer.tools.model_check.checks import Verdict

_COLORS = {"failed": "red", "note": "yellow"}


@click.command(
    "models", epilog=example("models", "models toon my_model.py", "models --check my_model.py")
)
@click.argument("names", metavar="[NAME|FILE.py]...", nargs=-1)
@click.option(
    "--model",
    "more",
    multiple=True,
    metavar="NAME|FILE.py",
    help="Add this model to the list.",
)
@click.option("--markdown", is_flag=True, help="Print the list as Markdown.")
@click.option(
    "--check",
    is_flag=True,
    help="Test for negative or non-finite light, false reciprocity and energy gain.",
)
@json_option
def command(
    names: tuple[str, ...],
    more: tuple[str, ...],
    markdown: bool,
    check: bool,
    json_file: Path | None,
) -> None:
    """List the lighting models, or check them. The exit status is 1 if a check fails."""
    if check and markdown:
        raise click.UsageError("--markdown is for the list; with --check, use --json")
    if check and not names + more:
        raise click.UsageError("name a model or its file, as in --check my_model.py, or say all")
    if json_file and not check:
        raise click.UsageError("--json writes the results of a check; add --check")
    if check:
        _check(names + more, json_file)
    else:
        _list(names, more, markdown)


def _check(choices: tuple[str, ...], json_file: Path | None) -> None:
    from raytracer.lighting.plugins.loader import file_in
    from raytracer.tools.model_check.checks import check_model

    models = dict.fromkeys(model for model, _ in models_named(choices))
    check_outputs([json_file], [file for file, _ in map(file_in, choices) if file])
    verdicts = []
    for model in models:
        with progress_bar(model.name) as progress:
            verdicts.append(check_model(model, progress))
        _show_verdict(verdicts[-1], err=json_file == STANDARD_OUTPUT)
    passed = all(verdict.passed for verdict in verdicts)
    if json_file:
        write_json(json_file, {"passed": passed, "models": [v.figures() for v in verdicts]})
    if not passed:
        raise SystemExit(DIFFERENT)


def _show_verdict(verdict: Verdict, err: bool) -> None:
    from raytracer.tools.model_check.text import details, headline

    say(verdict.model.name, "cyan", err=err)
    for check in verdict.checks:
        line = f"  {check.status:8} {check.name}: {headline(check)}"
        show_notation(line, _COLORS.get(check.status), err=err)
        for line in details(check, verdict.model.built_in):
            show_notation(f"{'':13}{line}", err=err)
    say("", err=err)


def _list(names: tuple[str, ...], more: tuple[str, ...], markdown: bool) -> None:
    from raytracer.lighting.plugins.loader import models_for
    from raytracer.lighting.registry import all_models
    from raytracer.reports.glossary import SYMBOLS, as_lines, symbols_in

    chosen = [model for name in (*names, *more) for model in models_for(name)]
    shown = chosen if names else list(all_models().values())
    for model in shown:
        if markdown:
            show_notation("\n".join(_markdown(model)))
            continue
        show(model.name, "cyan")
        lines = [model.summary, *(f"  {line}" for line in model.formula.splitlines())]
        lines += [
            f"{name} (default {_default(p)}; {_range(p)}) {p.doc}"
            for name, p in model.parameters.items()
        ]
        show_notation("".join(f"  {line.rstrip()}\n" for line in lines if line))
    symbols = {name: meaning for name, meaning in symbols_in(shown).items() if name in SYMBOLS}
    if symbols and not markdown:
        show("Symbols", "cyan")
        show_notation(textwrap.indent(as_lines(symbols), "  "))


def _markdown(model: Model) -> Iterator[str]:
    yield f"### `{model.name}`\n\n{model.summary}{' It is reciprocal.' * model.reciprocal}\n"
    if model.formula:
        yield f"```text\n{model.formula}\n```\n"
    if model.parameters:
        yield "| parameter | default | range | meaning |\n|---|---|---|---|"
        yield from (
            f"| `{name}` | {_default(p)} | {_range(p)} | {p.doc} |"
            for name, p in model.parameters.items()
        )
        yield ""


def _default(parameter: Parameter) -> str:
    if isinstance(parameter.default, tuple):
        return f"[{', '.join(f'{channel:g}' for channel in parameter.default)}]"
    return f"{parameter.default:g}"


def _range(parameter: Parameter) -> str:
    if parameter.is_color:
        return "a colour"
    ends = {"from": parameter.min, "to": parameter.max}
    return (
        " ".join(f"{word} {end:g}" for word, end in ends.items() if math.isfinite(end))
        or "any number"
    )
