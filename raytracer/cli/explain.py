import re
from dataclasses import replace
from pathlib import Path

import click

from raytracer.cli.options import (
    Options,
    example,
    json_option,
    render_options,
    scene_argument,
)
from raytracer.cli.terminal import STANDARD_OUTPUT, show_notation, write_json


def _point(context: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        x, y, z = map(float, re.split(r"\s*,\s*|\s+", text.strip("()[] ").replace("−", "-")))
    except ValueError:
        raise click.BadParameter("expected three numbers, as in 0,1,0.5") from None
    return [x, y, z]


@click.command(
    "explain",
    epilog=example(
        "explain scene.yaml 400 300 --model blinn-phong",
        "explain scene.yaml --point 0,1,0.5 --markdown",
    ),
)
@scene_argument
@click.argument("x", type=int, required=False)
@click.argument("y", type=int, required=False)
@click.option(
    "--point",
    callback=_point,
    metavar="X,Y,Z",
    help="Explain this point on a surface, in place of a pixel.",
)
@click.option(
    "--sample", type=int, metavar="K", help="Follow sample K (from 0), not the pixel's centre."
)
@click.option(
    "--markdown", is_flag=True, help="Print each formula, then with its numbers, then the result."
)
@json_option
@render_options
def command(
    scene: Path,
    x: int | None,
    y: int | None,
    point: list[float] | None,
    sample: int | None,
    markdown: bool,
    json_file: Path | None,
    options: Options,
) -> None:
    """Print how one pixel got its colour. (0, 0) is the top left."""
    from raytracer.tools.explain.api import explain

    if point is None and y is None:
        raise click.UsageError("give a pixel's X and Y, or --point X,Y,Z")
    if markdown and json_file == STANDARD_OUTPUT:
        raise click.UsageError("--markdown and --json - would both print; give --json a file")
    with replace(options, scheduler=None).session(scene, [json_file]) as session:
        explanation = explain(session, x, y, point=point, sample=sample)
    if json_file:
        write_json(json_file, explanation.to_dict())
    if json_file != STANDARD_OUTPUT:
        show_notation(explanation.to_markdown() if markdown else str(explanation))
