from dataclasses import replace
from pathlib import Path

import click

from raytracer.cli.arguments import check_outputs, expand_wildcards
from raytracer.cli.options import (
    PATH,
    Options,
    example,
    json_option,
    render_options,
    scene_argument,
    tolerance_option,
)
from raytracer.cli.terminal import (
    DIFFERENT,
    STANDARD_OUTPUT,
    progress_bar,
    say,
    show_notation,
    write_json,
)
from raytracer.util.output_files import display_path


@click.command(
    "diagnose",
    epilog=example(
        "diagnose scene.yaml mine.png -o report.html",
        'diagnose scene.yaml "class/*.png" -o class.html --csv class.csv',
    ),
)
@scene_argument
@click.argument("images", metavar="PICTURE...", nargs=-1, required=True, type=PATH)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="REPORT.html",
    help="Write a report; or a .csv table, or a .png sheet.",
)
@click.option("--csv", "csv_file", type=PATH, metavar="FILE.csv", help="Write the table too.")
@json_option
@click.option("--batch", is_flag=True, help="Report as for a class, even if there is one image.")
@click.option("--strict", is_flag=True, help="Also count notes, such as missing anti-aliasing.")
@tolerance_option
@render_options
def command(
    scene: Path,
    images: tuple[Path, ...],
    output: Path | None,
    csv_file: Path | None,
    json_file: Path | None,
    batch: bool,
    strict: bool,
    tolerance: float | None,
    options: Options,
) -> None:
    """Name the mistakes in another tracer's images of a scene.

    The exit status is 0 if every image is right, and 1 if not.
    """
    from raytracer.reports.result import check_format
    from raytracer.tools.diagnose.api import FORMATS, diagnose

    for path, formats in ((output, FORMATS), (csv_file, (".csv",))):
        if path:
            check_format(path, formats)
    files, outputs = expand_wildcards(images), [output, csv_file, json_file]
    check_outputs(outputs, files)
    with (
        replace(options, scheduler=None).session(scene, outputs) as session,
        progress_bar("Diagnosing") as progress,
    ):
        found = diagnose(
            session, *files, strict=strict, tolerance=tolerance, batch=batch, progress=progress
        )
    show_notation(str(found), err=json_file == STANDARD_OUTPUT)
    if json_file:
        write_json(json_file, found.to_dict())
    for path in filter(None, (output, csv_file)):
        found.save(path)
        say(f"Wrote {display_path(path)}")
    if not found.right:
        raise SystemExit(DIFFERENT)
