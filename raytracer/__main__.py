"""The `raytrace` process: what starts and ends it quickly, but a library may not do to its host."""

import atexit
import contextlib
import gc
import os
import sys
from types import ModuleType

from raytracer.util.frame_stack import with_large_frame


@with_large_frame
def run() -> None:
    _do_without_pydantic_plugins()
    status: list[int] = []
    atexit.register(_leave, status)  # first, so that it runs after every library's own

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


def _do_without_pydantic_plugins() -> None:
    """Even under PYDANTIC_DISABLE_PLUGINS, its finder imports importlib.metadata and email."""
    finder = ModuleType("pydantic.plugin._loader")
    vars(finder)["get_plugins"] = tuple
    sys.modules.setdefault(finder.__name__, finder)


def _leave(status: list[int]) -> None:
    """End without freeing each object in turn. Python itself reports any other kind of ending."""
    if status:
        with contextlib.suppress(OSError, ValueError):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(*status)


if __name__ == "__main__":
    run()
