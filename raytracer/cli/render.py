from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from raytracer.cli.options import (
    PATH,
    RENDERS,
    Options,
    example,
    open_option,
    render_options,
    scene_argument,
)
from raytracer.cli.task import Task
from raytracer.errors import Place, SceneError

if TYPE_CHECKING:
    from raytracer.rendering.prepared_scene import Region

PASSES = ("normal", "depth", "object", "ambient", "diffuse", "specular", "reflected", "refracted")


@click.command(
    "render",
    epilog=example(
        "render scene.yaml -o out.png --size 1280x720 --samples 16",
        "render model.stl --up z --tight --open",
    ),
)
@scene_argument
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="OUT",
    help="A .png, .jpg, .webp, .ppm, .npy or .exr file.  [default: renders/<scene>.png]",
)
@render_options
@click.option(
    "--pass",
    "layer",
    type=click.Choice(PASSES, case_sensitive=False),
    metavar="NAME",
    help=f"Render one of: {', '.join(PASSES)}.",
)
@click.option(
    "--engine",
    type=click.Choice(["fast", "reference"], case_sensitive=False),
    default="fast",
    help="reference is the plain Python tracer: slow, but you can step through it.",
)
@click.option("--crop", metavar="X,Y,W,H", help="Render only this region, from its top left pixel.")
@click.option("--stats", type=PATH, metavar="FILE.json", help="Write ray counts and times.")
@click.option("--watch", is_flag=True, help="Render again whenever a file of the scene is saved.")
@open_option
def command(
    scene: Path,
    output: Path | None,
    options: Options,
    layer: str | None,
    engine: str,
    crop: str | None,
    stats: Path | None,
    watch: bool,
    open_it: bool,
) -> None:
    """Render a scene (YAML, NFF or a course's) or a mesh (OBJ, PLY, STL or glTF)."""
    from raytracer.formats.scenes.document import ReadState

    output = output or RENDERS / f"{scene.stem}{f'-{layer}' if layer else ''}.png"
    task = Task(scene, output, options, layer or "image", _region(crop), stats, open_it, engine)
    with task.renderer() as renderer:
        if watch:
            from raytracer.cli.watch import keep_rendering

            keep_rendering(task, renderer)
        else:
            job = task.load(ReadState())
            with task.progress() as progress:
                task.finish(job, renderer, progress)


def _region(text: str | None) -> Region | None:
    from raytracer.rendering.prepared_scene import Region

    if text is None:
        return None
    if not re.fullmatch(r"\s*\d{1,9}(\s*,\s*\d{1,9}){3}\s*", text):
        raise SceneError(
            "expected left, top, width and height, as in 100,50,200,150", Place(f"--crop {text}")
        )
    return Region(*map(int, text.split(",")))
