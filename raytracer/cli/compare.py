from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from raytracer.cli.arguments import assignment, listed, model_choice
from raytracer.cli.options import (
    PATH,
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
    from raytracer.tools.compare.comparison import Choice


@click.command(
    "compare",
    epilog=example(
        "compare scene.yaml --models phong,blinn-phong,cook-torrance -o report.html",
        "compare scene.yaml --vary ambient=0.5,1 --vary materials.red.shininess=5,50,500",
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
    "-o",
    "--output",
    type=PATH,
    metavar="SHEET.png|REPORT.html",
    help="[default: renders/<scene>-compare.png]",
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
    output: Path | None,
    json_file: Path | None,
    open_it: bool,
    options: Options,
) -> None:
    """Compare models or values, side by side and in numbers."""
    from raytracer.reports.contact_sheet import check_sheet_path
    from raytracer.tools.compare.api import PAGES, compare

    output = output or RENDERS / f"{scene.stem}-compare.png"
    chosen = None if models is None else list(map(model_choice, listed(models, "--models")))
    values = _values(vary, taken=["render.model"] if chosen else [])
    with options.session(scene, [output, json_file]) as session, progress_bar("Comparing") as bar:
        check_sheet_path(output, *PAGES)
        comparison = compare(session, chosen, vary=values, terms=terms, match=match, progress=bar)
    comparison.save(output, heat=heat)
    say(str(comparison), err=json_file == STANDARD_OUTPUT)
    if json_file:
        write_json(json_file, comparison.to_dict())
    say(f"Wrote {display_path(output)}")
    if open_it:
        open_viewer(output)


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
