from __future__ import annotations

import csv
from pathlib import Path
from typing import TYPE_CHECKING

import click

from raytracer.cli.arguments import assignment, listed, model_choice
from raytracer.cli.options import (
    RENDERS,
    Options,
    example,
    json_option,
    open_option,
    render_options,
    scene_argument,
)
from raytracer.cli.terminal import (
    STANDARD_OUTPUT,
    open_viewer,
    progress_bar,
    say,
    write_json,
)
from raytracer.errors import Place, SceneError
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    from raytracer.reports.drawing import Theme
    from raytracer.tools.compare.variants import Choice


@click.command(
    "compare",
    epilog=example(
        "compare scene.yaml --models phong,blinn-phong,cook-torrance -o report.html",
        "compare scene.yaml --vary ambient=0.5,1 --vary materials.red.shininess=5,50,500",
        "compare scene.yaml --terms --theme light -o slide.svg",
    ),
)
@scene_argument
@click.option(
    "--models",
    metavar="A,B,...",
    help="Names, .py files or 'all'.  [with nothing else to compare: phong,blinn-phong,lambert]",
)
@click.option(
    "--vary", multiple=True, metavar="PATH=V1,V2,...", help="A scene value to try; two make a grid."
)
@click.option("--terms", is_flag=True, help="Split each variant into the terms that add up to it.")
@click.option("--match", is_flag=True, help="First fit each variant's highlights to the first's.")
@click.option(
    "--heat/--no-heat", default=True, help="Put heat maps of the differences on the sheet."
)
@click.option(
    "--labels", metavar="A,B,...", help="Your own labels: one for each variant, row by row."
)
@click.option(
    "--theme",
    type=click.Choice(["light", "dark"], case_sensitive=False),
    help="[default: a dark sheet; a report follows the system]",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(readable=False),  # a str, since a Path drops the slash that marks a folder
    metavar="FILE|FOLDER/",
    help="A sheet (an image or .svg), an .html report, or a folder of separate tiles.  "
    "[default: renders/<scene>-compare.png]",
)
@json_option
@open_option
@render_options
def command(
    scene: Path,
    models: str | None,
    vary: tuple[str, ...],
    terms: bool,
    match: bool,
    heat: bool,
    labels: str | None,
    theme: Theme | None,
    output: str | None,
    json_file: Path | None,
    open_it: bool,
    options: Options,
) -> None:
    """Compare models or values, side by side and in numbers."""
    from raytracer.tools.compare.api import check_output, compare
    from raytracer.tools.compare.tiles import names_folder

    output = output or str(RENDERS / f"{scene.stem}-compare.png")
    file = None if names_folder(output) else Path(output)
    own = None if labels is None else _labels(labels)
    chosen = None if models is None else list(map(model_choice, listed(models, "--models")))
    values = _values(vary, taken=["render.model"] if chosen else [])
    with options.session(scene, [file, json_file]) as session, progress_bar("Comparing") as bar:
        check_output(output)
        comparison = compare(
            session, chosen, vary=values, terms=terms, match=match, labels=own, progress=bar
        )
    comparison.save(output, heat=heat, theme=theme)
    say(str(comparison), err=json_file == STANDARD_OUTPUT)
    if json_file:
        write_json(json_file, comparison.to_dict())
    say(f"Wrote {display_path(Path(output))}")
    if open_it:
        open_viewer(Path(output))


def _labels(text: str) -> list[str]:
    """Split at the commas outside double quotes. An apostrophe or a bracket is plain text."""
    (labels,) = csv.reader([" ".join(text.splitlines())], skipinitialspace=True)
    return [label.strip() for label in labels]


def _values(vary: tuple[str, ...], taken: list[str]) -> dict[str, list[Choice]]:
    from raytracer.loading.overrides import Override
    from raytracer.tools.compare.axes import value_choice

    found: dict[str, list[Choice]] = {}
    for text in vary:
        path, values = assignment(text, "--vary", "PATH=V1,V2,...")
        if path in found or path in taken:
            raise SceneError("this value is varied twice; give it once", Place(f"--vary {text}"))
        found[path] = [
            value_choice(Override.typed(path, value, "--vary"), value)
            for value in listed(values, f"--vary {text}")
        ]
    return found
