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


@click.command("explain", epilog=example("explain scene.yaml 400 300 --model blinn-phong"))
@scene_argument
@click.argument("x", type=int)
@click.argument("y", type=int)
@click.option(
    "--sample", type=int, metavar="K", help="Follow sample K (from 0), not the pixel's centre."
)
@json_option
@render_options
def command(
    scene: Path, x: int, y: int, sample: int | None, json_file: Path | None, options: Options
) -> None:
    """Print how one pixel got its colour. (0, 0) is the top left."""
    from raytracer.tools.explain.api import explain

    with replace(options, scheduler=None).session(scene, [json_file]) as session:
        explanation = explain(session, x, y, sample=sample)
    if json_file:
        write_json(json_file, explanation.to_dict())
    if json_file != STANDARD_OUTPUT:
        show_notation(str(explanation))
