"""Silences the output of image libraries, whose errors are reported as SceneErrors instead."""

import contextlib
import io
import os
import threading
from collections.abc import Iterator

_STDERR = 2
_ONE_AT_A_TIME = threading.RLock()  # two threads could restore each other's silence


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """libtiff and OpenEXR write to standard error from C, past Python's streams."""
    with _ONE_AT_A_TIME, contextlib.ExitStack() as undo:
        undo.enter_context(contextlib.redirect_stdout(io.StringIO()))
        with contextlib.suppress(OSError):  # there may be no standard error
            undo.callback(os.close, kept := os.dup(_STDERR))
            undo.callback(os.dup2, kept, _STDERR)
            os.dup2(nowhere := os.open(os.devnull, os.O_WRONLY), _STDERR)
            os.close(nowhere)
        yield
