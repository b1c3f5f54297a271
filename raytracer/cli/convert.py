from pathlib import Path

import click

from raytracer.cli.arguments import check_outputs
from raytracer.cli.options import PATH, Options, example, scene_argument, set_option
from raytracer.cli.terminal import say
from raytracer.errors import Place, SceneError
from raytracer.util.output_files import display_path


@click.command("convert", epilog=example("convert balls.nff -o balls.yaml"))
@scene_argument
@click.argument("target", metavar="[OUT]", required=False, type=PATH)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="OUT.yaml|OUT.json",
    help="[default: <scene>.yaml, if there is no such file]",
)
@set_option
def command(scene: Path, target: Path | None, output: Path | None, sets: tuple[str, ...]) -> None:
    """Write a scene in raytrace's YAML, or as the flat JSON of `whitted`."""
    from raytracer.formats.scenes.writers import writer_for
    from raytracer.loading.scene_file import SceneFile

    overrides, file = Options(sets=sets).overrides(), SceneFile(scene)
    loaded = file.scene(overrides)
    named = output or target
    output = named or Path(f"{scene.stem}.yaml")
    if not named and output.exists():
        raise SceneError("this file exists; name the output with -o", Place(display_path(output)))
    check_outputs([output], file.reading.files)
    writer_for(output)(loaded, file.document(overrides), output)
    say(f"Wrote {display_path(output)}")
