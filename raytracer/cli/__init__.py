"""The `raytrace` command. Each file imports what is slow only when its command runs."""

import atexit
import gc
import importlib
import logging
import os
import warnings
from collections import UserDict
from typing import Any

import click

from raytracer import __version__
from raytracer.cli.streams import prepare_streams, printing_errors
from raytracer.cli.terminal import BAD_INPUT, INTERRUPTED, Notices, complain, say, show_warning
from raytracer.errors import SceneError, SceneWarning

COMMANDS = (
    "init",
    "render",
    "serve",
    "compare",
    "fit",
    "explain",
    "animate",
    "diff",
    "diagnose",
    "grade",
    "test",
    "check",
    "convert",
    "models",
    "schema",
)


class _LazyCommands(UserDict[str, Any]):
    """The commands by name. A command's module is imported on first use."""

    def __getitem__(self, name: str) -> Any:
        return self.data[name] or importlib.import_module(f"{__name__}.{name}").command


class _CommandGroup(click.Group):
    """The command group. It turns each expected error into a message and an exit status."""

    @printing_errors()
    def main(self, *arguments: Any, **options: Any) -> Any:
        prepare_streams()
        return super().main(*arguments, **options)

    @printing_errors()  # or click would end with status 1 at a closed pipe
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, args)

    @printing_errors()
    def invoke(self, ctx: click.Context) -> Any:
        # We do no large algebra, and idle BLAS threads spin on the cores that are tracing.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Importing, compiling and loading make many objects and keep them, so searching them
        # for garbage, often or at the exit, only costs time.
        gc.set_threshold(250_000)
        atexit.register(gc.freeze)
        log, notices = logging.getLogger("raytracer"), Notices()
        log.setLevel(logging.INFO)
        log.addHandler(notices)
        try:
            with warnings.catch_warnings(action="default", category=SceneWarning):
                warnings.showwarning = show_warning
                # Other libraries' warnings are for programmers, who can enable them with -W.
                warnings.simplefilter("ignore", append=True)
                return super().invoke(ctx)
        except SceneError as error:
            complain(error)
            ctx.exit(BAD_INPUT)
        except MemoryError:
            say(
                "error: this is over the limit of the memory; use a smaller scene, or fewer threads"
            )
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            say("Interrupted.")
            ctx.exit(INTERRUPTED)
        finally:
            log.removeHandler(notices)


@click.group(
    "raytrace",
    cls=_CommandGroup,
    commands=_LazyCommands(dict.fromkeys(COMMANDS)),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="\b\nExample:\n  raytrace init\n  raytrace render scene.yaml --open",
)
@click.version_option(__version__, prog_name="raytrace", message="%(prog)s %(version)s")
def main() -> None:
    """A ray tracer for learning, teaching and testing lighting.

    Exit status: 0 done, 1 images differ, 2 bad input or usage.
    """
