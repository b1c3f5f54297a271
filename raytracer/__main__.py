"""Entry point of the `raytrace` process, with start-up and exit shortcuts unfit for a library."""

import atexit
import contextlib
import gc
import os
import sys
from types import ModuleType

from raytracer.util.deferred_modules import defer_imports
from raytracer.util.frame_stack import with_large_frame

# Libraries import these modules, and a warm render uses nothing from them.
SELDOM_USED = (
    "configparser",
    "getpass",
    "numpy._core._add_newdocs",  # the docstrings of NumPy's C functions
    "numpy._core._add_newdocs_scalars",
    "pickle",
    "secrets",
    "shutil",
    "tokenize",
    "zipfile",
)


@with_large_frame
def run() -> None:
    _disable_pydantic_plugins()
    status: list[int] = []
    atexit.register(_exit_quickly, status)  # first, so that it runs after every library's own

    try:
        gc.disable()  # importing leaves no garbage
        with _render_shortcuts() if sys.argv[1:2] == ["render"] else contextlib.nullcontext():
            from raytracer.cli import main
            from raytracer.cli.interrupts import enforce_ctrl_c

            gc.freeze()  # or the first collection would search all that was imported
            gc.enable()
            enforce_ctrl_c()
            main(prog_name="raytrace")
    except KeyboardInterrupt:  # before any command began
        raise SystemExit(130) from None
    except SystemExit as ending:
        if isinstance(ending.code, int):
            status.append(ending.code)
        raise


def _render_shortcuts() -> contextlib.AbstractContextManager[None]:
    """Shorten the imports, which take most of a small render's time."""
    defer_imports(SELDOM_USED)  # first, since the next import asks for some of them
    from raytracer.util.generated_code import keeping_generated_code

    return keeping_generated_code()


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
