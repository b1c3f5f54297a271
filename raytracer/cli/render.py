from __future__ import annotations

import dataclasses
import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from raytracer.cli.options import (
    PATH,
    RENDERS,
    Options,
    check_outputs,
    example,
    open_option,
    render_options,
    scene_argument,
)
from raytracer.cli.terminal import open_viewer, progress_bar, say, write_json
from raytracer.errors import Place, SceneError, warn
from raytracer.files import shown

if TYPE_CHECKING:
    from raytracer.engine.stage import Progress, Region
    from raytracer.formats.document import Reading
    from raytracer.image import Image
    from raytracer.renderer import Job, Renderer

PASSES = ("normal", "depth", "object", "ambient", "diffuse", "specular", "reflected", "refracted")


@click.command(
    "render",
    epilog=example(
        "render scene.yaml -o out.png --size 1280x720 --samples 16",
        "render model.stl --up z --open",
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
@click.option("--crop", metavar="X,Y,W,H", help="Render only this region, from its top left pixel.")
@click.option("--stats", type=PATH, metavar="FILE.json", help="Write ray counts and times.")
@click.option("--watch", is_flag=True, help="Render again whenever a file of the scene is saved.")
@open_option
def command(
    scene: Path,
    output: Path | None,
    options: Options,
    layer: str | None,
    crop: str | None,
    stats: Path | None,
    watch: bool,
    open_it: bool,
) -> None:
    """Render a scene (YAML or NFF) or a mesh (OBJ, PLY, STL or glTF)."""
    from raytracer.formats.document import Reading

    output = output or RENDERS / f"{scene.stem}{f'-{layer}' if layer else ''}.png"
    task = Task(scene, output, options, layer or "image", _region(crop), stats, open_it)
    with options.renderer() as renderer:
        if watch:
            from raytracer.cli.watch import keep_rendering

            keep_rendering(task, renderer)
        else:
            job = task.load(Reading())
            with progress_bar("Tracing") as progress:
                task.finish(job, renderer, progress)


@dataclasses.dataclass
class Task:
    scene: Path
    output: Path
    options: Options
    layer: str
    crop: Region | None
    stats: Path | None
    open_it: bool
    load_seconds: float = 0.0

    def load(self, reading: Reading) -> Job:
        from raytracer.formats.images import check_output
        from raytracer.formats.loading import SceneFile
        from raytracer.jit.kernel import working_time
        from raytracer.renderer import Job

        overrides, started = self.options.overrides(), working_time()
        job = Job(SceneFile(self.scene, reading).scene(overrides), None, self.layer, self.crop)
        self.load_seconds = working_time() - started
        check_output(self.output, (job.region.width, job.region.height))
        check_outputs([self.output, self.stats], reading.files)
        return job

    def finish(self, job: Job, renderer: Renderer, progress: Progress) -> None:
        from raytracer.analysis.diagnosis import why_blank
        from raytracer.jit.kernel import working_time

        began = working_time()
        image = renderer.render(job, progress)
        started = working_time()
        self.save(image)
        seconds = image.stats["seconds"]
        seconds |= {"load": self.load_seconds, "write": working_time() - started}
        if self.stats:
            write_json(self.stats, image.stats)
        if reason := why_blank(job, image, renderer):
            warn(reason)
        took = self.load_seconds + working_time() - began
        say(f"Wrote {shown(self.output)} ({image.width}x{image.height}) in {took:.2f} s")

    def save(self, image: Image) -> None:
        from raytracer.analysis.passes import viewable
        from raytracer.formats.images import HOLDS_LIGHT

        raw = self.output.suffix.lower() in HOLDS_LIGHT
        (image if raw else viewable(image, self.layer)).save(self.output)
        if self.open_it:
            self.open_it = False  # a viewer that is open follows later saves by itself
            open_viewer(self.output)


def _region(text: str | None) -> Region | None:
    from raytracer.engine.stage import Region

    if text is None:
        return None
    if not re.fullmatch(r"\s*\d{1,9}(\s*,\s*\d{1,9}){3}\s*", text):
        raise SceneError(
            "expected left, top, width and height, as in 100,50,200,150", Place(f"--crop {text}")
        )
    return Region(*map(int, text.split(",")))
