import math
from pathlib import Path

import click

from raytracer.cli.arguments import assignment, check_outputs
from raytracer.cli.options import (
    RENDERS,
    Options,
    example,
    open_option,
    render_options,
    scene_argument,
)
from raytracer.cli.terminal import open_viewer, progress_bar, say
from raytracer.errors import SceneError, over_limit
from raytracer.util import limits
from raytracer.util.output_files import display_path


@click.command(
    "animate",
    epilog=example(
        "animate scene.yaml --frames 60 --orbit 360 -o spin.gif",
        'animate scene.yaml --frames 40 --vary "lights.0.position=[-4,5,5]..[4,5,5]" -o frames/',
    ),
)
@scene_argument
@click.option(
    "--frames",
    type=click.IntRange(1),
    default=36,
    show_default=True,
    metavar="N",
    help="The number of frames.",
)
@click.option(
    "--orbit",
    type=float,
    metavar="DEGREES",
    help="Turn the camera about its look_at.  [with no --vary: 360]",
)
@click.option(
    "--vary", multiple=True, metavar="PATH=FROM..TO", help="Sweep a number, vector or colour."
)
@click.option(
    "--fps",
    type=click.FloatRange(0.1, 50),
    default=20,
    metavar="N",
    help="Frames per second.  [default: 20]",
)
@click.option("--bounce", is_flag=True, help="Play a GIF or WebP forwards, then backwards.")
@click.option(
    "-o",
    "--output",
    metavar="OUT.gif|OUT.webp|FOLDER/",
    help="A folder resumes after an interruption.  [default: renders/<scene>.gif]",
)
@open_option
@render_options
def command(
    scene: Path,
    frames: int,
    orbit: float | None,
    vary: tuple[str, ...],
    fps: float,
    bounce: bool,
    output: str | None,
    open_it: bool,
    options: Options,
) -> None:
    """Orbit the camera or sweep values, and write an animation or its frames."""
    from raytracer.loading.scene_file import SceneFile
    from raytracer.tools.animate.clip import check_clip, save_clip
    from raytracer.tools.animate.folder import FrameFolder
    from raytracer.tools.animate.timeline import Sweep, frame_jobs

    if frames > limits.FRAMES:
        raise SceneError(over_limit("the number of frames", limits.FRAMES, "ask for fewer"))
    if not math.isfinite((orbit or 0) + fps):
        raise SceneError("--orbit and --fps must be finite numbers")
    path, shared = Path(output or RENDERS / f"{scene.stem}.gif"), options.overrides()
    sweeps = [Sweep.typed(*assignment(text, "--vary", "PATH=FROM..TO")) for text in vary]
    degrees = orbit if orbit is not None else 0 if sweeps else 360
    with options.renderer() as renderer, progress_bar("Animating") as progress:
        jobs = frame_jobs(file := SceneFile(scene), shared, sweeps, degrees, frames, renderer)
        if (output or "").endswith(("/", "\\")) or path.is_dir() or not path.suffix:
            folder = FrameFolder(path, jobs, file.reading.files, repr((shared, sweeps, degrees)))
            folder.fill(renderer, progress)
        else:
            check_clip(path, jobs)
            check_outputs([path], file.reading.files)
            save_clip(path, renderer.render_all(jobs, frames, progress), fps, bounce)
    say(f"Wrote {display_path(path)} ({frames} frame{'s' * (frames > 1)})")
    if open_it:
        open_viewer(path)
