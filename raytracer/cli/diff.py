from pathlib import Path
from typing import Any

import click

from raytracer.cli.arguments import check_outputs
from raytracer.cli.options import PATH, example, json_option, tolerance_options
from raytracer.cli.terminal import DIFFERENT, STANDARD_OUTPUT, say, write_json
from raytracer.util.output_files import display_path


@click.command("diff", epilog=example("diff expected.png actual.png -o diff.png"))
@click.argument("expected", type=PATH)
@click.argument("actual", type=PATH)
@click.option(
    "-o", "--output", type=PATH, metavar="DIFF.png", help="Write expected | actual | heat map."
)
@json_option
@tolerance_options
@click.option(
    "--encoding",
    type=click.Choice(["srgb", "linear"]),
    help="How to encode a floating-point image.  [default: the other image's, or srgb]",
)
def command(
    expected: Path,
    actual: Path,
    output: Path | None,
    json_file: Path | None,
    tolerance: float | None,
    max_percent: float | None,
    encoding: Any,
) -> None:
    """Compare two images from any renderer. The exit status is 1 if they differ."""
    from raytracer.tools.diff.api import diff

    check_outputs([output, json_file], [expected, actual])
    found = diff(expected, actual, tolerance=tolerance, max_percent=max_percent, encoding=encoding)
    if output:
        found.save(output)
        say(f"Wrote {display_path(output)}")
    if json_file:
        write_json(json_file, found.to_dict())
    say(str(found), err=json_file == STANDARD_OUTPUT)
    if found.differs:
        raise SystemExit(DIFFERENT)
