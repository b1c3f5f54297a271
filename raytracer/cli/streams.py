"""Standard output and error, which may be in any encoding, on a full disk or in a closed pipe."""

import contextlib
import errno
import io
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path

import click

from raytracer.cli.terminal import BAD_INPUT, PIPE_CLOSED, say


def prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed, or this is pythonw.exe
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    if isinstance(getattr(sys.stdout, "buffer", None), io.FileIO):
        # Under PYTHONUNBUFFERED, the rest of a write that is cut short is dropped in silence.
        sys.stdout = open(sys.stdout.fileno(), "w", 1, sys.stdout.encoding, closefd=False)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextlib.contextmanager
def printing_errors() -> Iterator[None]:
    """Handle a failure to print, so that lost output never exits with 0 (pass) or 1 (differ)."""
    try:
        yield
    except OSError as error:
        # All that we print goes through `echo`, and so does click's own help.
        frames = traceback.walk_tb(error.__traceback__)
        if not any(frame.f_code is click.echo.__code__ for frame, _ in frames):
            raise
        # A reader such as `head` closed the pipe, which needs no message. Windows says EINVAL.
        closed = error.errno in (errno.EPIPE, errno.EINVAL)
        if not closed:
            with contextlib.suppress(OSError):
                say(f"error: cannot write to standard output: {error.strerror}; send it elsewhere")
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(OSError):
                stream.close()  # or Python would flush it at the exit, and fail again
        raise SystemExit(PIPE_CLOSED if closed else BAD_INPUT) from None
