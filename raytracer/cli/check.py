from pathlib import Path

import click

from raytracer.cli.options import PATH, Options, example, model_option, set_option
from raytracer.cli.terminal import BAD_INPUT, complain, say
from raytracer.errors import SceneError
from raytracer.util.output_files import display_path


@click.command("check", epilog=example("check scenes/*.yaml"))
@click.argument("scenes", metavar="SCENE...", nargs=-1, required=True, type=PATH)
@model_option
@set_option
def command(scenes: tuple[Path, ...], model: str | None, sets: tuple[str, ...]) -> None:
    """Validate scenes, and the files that they name, without rendering."""
    from raytracer.loading.scene_file import SceneFile

    overrides, broken = Options(model=model, sets=sets).overrides(), False
    for path in scenes:
        try:
            SceneFile(path).scene(overrides)
            say(f"{display_path(path)}: ok", "green")
        except SceneError as error:
            complain(error)
            broken = True
    if broken:
        raise SystemExit(BAD_INPUT)
