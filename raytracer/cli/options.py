"""The options that change a render, which every command that renders shares."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from raytracer.cli.arguments import assignment, check_outputs
from raytracer.errors import Place, SceneError
from raytracer.util.image_size import SIZE

if TYPE_CHECKING:
    from raytracer.loading.overrides import Override
    from raytracer.rendering.renderer import Renderer
    from raytracer.rendering.session import Session

PATH = click.Path(path_type=Path, readable=False)  # our own checks give better messages
RENDERS = Path("renders")
scene_argument = click.argument("scene", type=PATH)
open_option = click.option("--open", "open_it", is_flag=True, help="Show the result.")
json_option = click.option(
    "--json",
    "json_file",
    type=PATH,
    metavar="FILE",
    help="Write the figures as JSON; - is standard output.",
)
model_option = click.option(
    "--model", metavar="NAME|FILE.py", help="The lighting model; see `raytrace models`."
)
set_option = click.option(
    "--set",
    "sets",
    multiple=True,
    metavar="PATH=VALUE",
    help="Change a scene value, as in materials.red.shininess=80.",
)

tolerance_option = click.option(
    "--tolerance",
    type=click.FloatRange(0, 255),
    metavar="N",
    help="A pixel differs when a channel is off by more than this, of 255.  [default: 1]",
)

_GOLDEN_OPTIONS = (
    tolerance_option,
    click.option(
        "--max-percent",
        type=click.FloatRange(0, 100),
        metavar="P",
        help="Let this percentage of the pixels differ, wherever they lie.  "
        "[default: 0.01, and none may touch another]",
    ),
    click.option(
        "--noisy/--no-noisy", default=None, help="Let the images differ by their sampling noise."
    ),
    click.option(
        "--update", is_flag=True, help="Write the goldens that are missing or have changed."
    ),
    click.option(
        "--report",
        type=PATH,
        metavar="DIR",
        help="The folder for the report.  [default: renders/report]",
    ),
    click.option("--junit", type=PATH, metavar="FILE", help="Write JUnit XML here, pass or fail."),
)


def golden_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that `test` and `diff` share."""
    for option in reversed(_GOLDEN_OPTIONS):
        command = option(command)
    return command


def example(*lines: str) -> str:
    return "\b\nExample:\n" + "\n".join(f"  raytrace {line}" for line in lines)


@dataclasses.dataclass(frozen=True)
class Options:
    model: str | None = None
    size: str | None = None
    samples: int | None = None
    adaptive: bool | None = None
    max_depth: int | None = None
    shadows: bool | None = None
    sets: tuple[str, ...] = ()
    up: str | None = None
    tight: bool = False
    own_camera: bool = False
    own_lights: bool = False
    exposure: float | None = None
    tone_map: str | None = None
    transparent: bool | None = None
    bit_depth: int | None = None
    threads: int | None = None
    scheduler: str | None = None

    def overrides(self) -> list[Override]:
        """Return the options as overrides, and load the model's file, which validation needs."""
        from raytracer.loading.options import PATHS
        from raytracer.loading.overrides import Override

        own = ["camera"] * self.own_camera + ["lights"] * self.own_lights
        found = [Override(key, "own", f"--own-{key}") for key in own]
        found += [
            Override.typed(*assignment(text, "--set", "PATH=VALUE"), "--set") for text in self.sets
        ]
        for name, path in PATHS.items():
            if (value := getattr(self, name)) is not None:
                found.append(Override(path, value, f"--{name.replace('_', '-')} {value}"))
        if self.size is not None:
            origin = f"--size {self.size}"
            if not (sides := SIZE.fullmatch(self.size)):
                raise SceneError("expected a width and a height, as in 800x600", Place(origin))
            found += [
                Override(f"image.{side}", int(sides[i]), origin)
                for i, side in enumerate(("width", "height"), 1)
            ]
        if self.up is not None:
            found.append(Override("camera.up", [int(axis == self.up) for axis in "xyz"], "--up"))
        if self.tight:
            found.append(Override("camera.framing", "tight", "--tight"))
        if self.model is not None:
            from raytracer.lighting.plugins.loader import models_for

            found.append(Override("render.model", models_for(self.model)[-1].name, "--model"))
        return found

    @contextlib.contextmanager
    def session(self, scene: Path, outputs: Iterable[Path | None]) -> Iterator[Session]:
        """Open a session, which checks the outputs and joins a cluster once the scene is valid."""
        from raytracer.loading.scene_file import SceneFile
        from raytracer.rendering.session import Session

        overrides, file = self.overrides(), SceneFile(scene)
        with contextlib.ExitStack() as stack:

            def start() -> Renderer:
                check_outputs(outputs, file.reading.files)
                return stack.enter_context(self.renderer())

            yield Session(file, start, overrides)

    def renderer(self) -> Renderer:
        if self.scheduler is not None:
            from raytracer.cluster.client import ClusterRenderer

            return ClusterRenderer(self.scheduler, self.threads)
        from raytracer.rendering.renderer import Renderer

        return Renderer(self.threads)


_OPTIONS = (
    model_option,
    click.option("--size", metavar="WxH", help="The width and height in pixels."),
    click.option("--samples", type=int, metavar="N", help="Rays per pixel."),
    click.option("--adaptive/--no-adaptive", default=None, help="Spend the samples only on edges."),
    click.option("--max-depth", type=int, metavar="N", help="Bounces after the eye ray."),
    click.option("--shadows/--no-shadows", default=None, help="Trace shadow rays, or not."),
    set_option,
    click.option(
        "--up",
        type=click.Choice(["x", "y", "z"], case_sensitive=False),
        help="The camera's up axis; z for CAD.",
    ),
    click.option("--tight", is_flag=True, help="Fill the image, if no camera is placed."),
    click.option("--own-camera", is_flag=True, help="Look through a glTF file's camera."),
    click.option("--own-lights", is_flag=True, help="Light a glTF file with its own lights."),
    click.option("--exposure", type=float, metavar="STOPS", help="Each stop doubles the light."),
    click.option(
        "--tone-map",
        metavar="CURVE",
        help="Roll off bright light: none, reinhard, aces, exponential or max-channel.",
    ),
    click.option("--transparent/--opaque", default=None, help="Leave the background out, or not."),
    click.option("--bit-depth", type=int, metavar="8|16", help="Of a PNG's channels."),
    click.option("--threads", type=click.IntRange(1), metavar="N", help="By default, every core."),
    click.option("--scheduler", metavar="ADDRESS", help="Render on this Dask cluster."),
)


def render_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the shared options, and pass them to the command as `options`."""

    @functools.wraps(command)
    def gather(**values: Any) -> Any:
        shared = {field.name: values.pop(field.name) for field in dataclasses.fields(Options)}
        return command(options=Options(**shared), **values)

    decorated: Callable[..., Any] = gather
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
