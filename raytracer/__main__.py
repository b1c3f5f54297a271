"""Entry point of the `raytrace` process, with start-up and exit shortcuts unfit for a library."""

import atexit
import contextlib
import gc
import os
import sys
from types import ModuleType

from raytracer.util.frame_stack import with_large_frame


@with_large_frame
def run() -> None:
    _disable_pydantic_plugins()
    status: list[int] = []
    atexit.register(_exit_quickly, status)  # first, so that it runs after every library's own

    try:
        gc.disable()  # importing leaves no garbage
        from raytracer.cli import main
        from raytracer.cli.interrupts import enforce_ctrl_c

        gc.enable()
        enforce_ctrl_c()
        main(prog_name="raytrace")
    except KeyboardInterrupt:  # before any command began
        raise SystemExit(130) from None
    except SystemExit as ending:
        if isinstance(ending.code, int):
            status.append(ending.code)
        raise


def _disable_pydantic_plugins() -> None:
    """Stub out pydantic's plug-in finder, whose imports are slow even when plug-ins are off."""
    finder = ModuleType("pydantic.plugin._loader")
    vars(finder)["get_plugins"] = tuple
    sys.modules.setdefault(finder.__name__, finder)


def _exit_quickly(status: list[int]) -> None:
    """Exit without freeing each object. With no exit status recorded, Python exits as usual."""
    if status:
        with contextlib.suppress(OSError, ValueError):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(*status)


if __name__ == "__main__":
    run()
