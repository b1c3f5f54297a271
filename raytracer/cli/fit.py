import contextlib
import itertools
import logging
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from raytracer.cli.arguments import check_outputs
from raytracer.cli.options import (
    PATH,
    Options,
    example,
    json_option,
    render_options,
    scene_argument,
)
from raytracer.cli.terminal import STANDARD_OUTPUT, say, write_json
from raytracer.errors import Place, SceneError
from raytracer.util.output_files import display_path


@click.command(
    "fit",
    epilog=example(
        "fit scene.yaml photo.png --free materials.red.shininess --free lights.0.position"
    ),
)
@scene_argument
@click.argument("target", type=PATH)
@click.argument("more", nargs=-1, metavar="")  # as in --free A B
@click.option(
    "--free",
    multiple=True,
    required=True,
    metavar="PATH",
    help="A number, colour or vector to fit. Repeat the option for each.",
)
@click.option("-o", "--output", type=PATH, metavar="OUT.yaml", help="Write the fitted scene.")
@json_option
@render_options
def command(
    scene: Path,
    target: Path,
    more: tuple[str, ...],
    free: tuple[str, ...],
    output: Path | None,
    json_file: Path | None,
    options: Options,
) -> None:
    """Find the scene values that best match an image."""
    from raytracer.formats.scenes.yaml.writer import write_scene
    from raytracer.lighting.registry import find_model
    from raytracer.loading.overrides import Override
    from raytracer.tools.fit.api import STEPS, fit

    if output and output.suffix.lower() not in (".yaml", ".yml"):
        raise SceneError(
            "the fitted scene is YAML; end its name in .yaml", Place(display_path(output))
        )
    check_outputs([output, json_file], [target])
    with options.session(scene, [output, json_file]) as session, _progress(STEPS):
        found = fit(session, target, free + more)
    say(str(found), err=json_file == STANDARD_OUTPUT)
    if json_file:
        write_json(json_file, found.to_dict())
    if output:
        size = {"image.width": found.image.width, "image.height": found.image.height}
        changes = [*session.overrides, *Override.each(size | found.values)]
        write_scene(session.file.document(changes), output)
        model = find_model(found.scene.render.model)
        needs = "" if model.built_in else f"; render it with --model {model.choice}"
        say(f"Wrote {display_path(output)}{needs}")


@contextlib.contextmanager
def _progress(steps: logging.Logger) -> Iterator[None]:
    """Show the fit's steps: on one live line in a terminal, or steps 1, 2, 4, 8... in a file."""
    from rich.console import Console

    line = Console(stderr=True).status("Fitting", spinner="line")
    is_live, numbers = sys.stderr.isatty(), itertools.count(1)

    def is_printed(step: logging.LogRecord) -> bool:
        line.update(step.getMessage())
        return not is_live and next(numbers).bit_count() == 1

    steps.addFilter(is_printed)
    try:
        with line if is_live else contextlib.nullcontext():
            yield
    finally:
        steps.removeFilter(is_printed)
