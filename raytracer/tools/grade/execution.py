"""Runs one command to its end, within limits of time and output."""

import contextlib
import errno
import os
import subprocess
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from raytracer.errors import printable
from raytracer.tools.grade.command import CannotStart, executable
from raytracer.tools.grade.process_tree import ProcessTree

PRINTED_BYTES = 32 * 2**20  # a real program has printed 830 KB in one run
TAIL_BYTES = 4_000
_CHATTY_BYTES = 2**20
_POLL_SECONDS = 0.1
# Ctrl-C reaches only the main thread, which passes it on to another by setting that thread's event.
interruption: ContextVar[threading.Event | None] = ContextVar("interruption", default=None)


@dataclass(frozen=True)
class Ending:
    status: int
    stopped: str  # why we stopped the program, if we did
    output: str  # the end of its standard output and error
    first_bytes: bytes  # and their start
    seconds: float
    left_child: bool


class _Printed(threading.Thread):
    """Empties a pipe, and keeps the two ends of what came through."""

    def __init__(self, pipe: int) -> None:
        super().__init__(daemon=True)
        self.pipe, self.inode = pipe, os.fstat(pipe).st_ino
        self.head, self.tail, self.count = b"", b"", 0

    def run(self) -> None:
        with contextlib.suppress(OSError), os.fdopen(self.pipe, "rb", buffering=0) as stream:
            while chunk := stream.read(2**16):
                self.head = self.head or chunk[:16]
                self.tail = (self.tail + chunk)[-TAIL_BYTES:]
                self.count += len(chunk)

    def text(self) -> str:
        lines = self.tail.decode(errors="replace").expandtabs(4).splitlines()
        return "…" * (self.count > TAIL_BYTES) + printable("\n".join(lines))


def execute(
    words: list[str], folder: Path, time_limit: float, objection: Callable[[], str] = str
) -> Ending:
    """Run a command with no input. It is stopped early if `objection` returns a reason."""
    _check_interruption()
    reader, writer = os.pipe()
    (printed := _Printed(reader)).start()
    began, exited, stopped = time.monotonic(), threading.Event(), ""
    try:
        tree = _start(words, folder, writer)
    finally:
        os.close(writer)

    def wait() -> None:  # a wait with a timeout would poll, and so notice the exit late
        tree.root.wait()
        exited.set()

    try:
        threading.Thread(target=wait, daemon=True).start()
        while not stopped and not exited.wait(_POLL_SECONDS):
            _check_interruption()
            stopped = _excess(printed.count, time.monotonic() - began, time_limit) or objection()
        seconds = time.monotonic() - began
    finally:
        left_child = tree.end()
        printed.join(_POLL_SECONDS)
        if printed.is_alive():
            left_child |= tree.end_writers(printed.inode)
            printed.join(1)
    status = tree.root.wait()
    return Ending(status, stopped, printed.text(), printed.head, seconds, left_child)


def _check_interruption() -> None:
    if (event := interruption.get()) and event.is_set():
        raise KeyboardInterrupt


def _excess(printed: int, seconds: float, time_limit: float) -> str:
    if printed > PRINTED_BYTES or (seconds > time_limit and printed > _CHATTY_BYTES):
        return "kept printing output without end, and was stopped; print less, or end the loop"
    if seconds > time_limit:
        return f"did not finish within the time limit of {time_limit:g} s, and was stopped"
    return ""


def _start(words: list[str], folder: Path, output: int, retries: int = 20) -> ProcessTree:
    try:
        return ProcessTree(
            [executable(words[0], folder), *words[1:]],
            cwd=folder,
            env={**os.environ, "PWD": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    except OSError as error:
        # A process that another thread is starting holds our newly copied files open for a moment.
        if error.errno == errno.ETXTBSY and retries:
            time.sleep(0.01)
            return _start(words, folder, output, retries - 1)
        reasons: dict[int | None, str] = {
            errno.ENOEXEC: "it is not a program for this machine; build it here, or put its "
            "interpreter before it",
            errno.ENOENT: "its interpreter is missing; check its #! line and its line endings",
        }
        raise CannotStart(words[0], reasons.get(error.errno, str(error.strerror))) from None
