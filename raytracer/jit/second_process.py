"""A second process that compiles kernels, since Numba and LLVM keep to one core in each.

It is sent a kernel's name, and answers with the object code. It is only ever a help: whatever it
does not deliver, for any reason, is compiled here.
"""

import contextlib
import gc
import importlib
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from raytracer.jit import cache
from raytracer.jit.kernel import NAMED, Kernel, available_cores
from raytracer.util.frame_stack import with_large_frame

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_CGROUP = Path("/sys/fs/cgroup")
_QUOTA_FILES = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])  # versions 2 and 1
_LEAST_CORES = 1.5


class SecondProcess:
    """Compiles offered kernels from the first on, while `share` takes them from the last back."""

    def __init__(self, offered: Sequence[Kernel]) -> None:
        self._changed = threading.Condition()
        self._offered = list(offered)
        self._taken: Kernel | None = None  # by the other process
        self._is_closed = False
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = threading.Thread(target=self._converse, daemon=True)
        if _usable_cores() >= _LEAST_CORES and _can_start_python():
            with contextlib.suppress(OSError, RuntimeError):  # no room for a process or a thread
                self._process = _start()
                self._thread.start()

    def offer(self, kernel: Kernel) -> None:
        with self._changed:
            self._offered.append(kernel)
            self._changed.notify_all()

    def share(self, needed: Sequence[Kernel]) -> None:
        """Return when all these kernels have code, from either process."""
        while missing := [kernel for kernel in needed if not kernel.code]:
            with self._changed:
                free = [kernel for kernel in missing if kernel is not self._taken]
                if not free:
                    self._changed.wait(0.05)  # Windows cannot interrupt a longer wait
                    continue
                if free[-1] in self._offered:
                    self._offered.remove(free[-1])
            free[-1].load()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        if self._process:
            with contextlib.suppress(OSError), self._process:  # closes the pipes, and waits
                self._process.kill()
                if self._thread.is_alive():
                    self._thread.join()

    def _converse(self) -> None:
        assert self._process and self._process.stdin and self._process.stdout
        requests, answers = self._process.stdin, self._process.stdout
        try:
            with contextlib.suppress(OSError, EOFError, ValueError):
                if _receive(answers) != cache.key().encode():  # a source was edited meanwhile
                    return
                while kernel := self._take():
                    _send(requests, str(kernel.cache_name).encode())
                    if code := _receive(answers):
                        kernel.store(code)
        finally:
            self._taken = None

    def _take(self) -> Kernel | None:
        with self._changed:
            self._taken = None
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._offered or self._is_closed)
            if not self._is_closed:
                self._taken = self._offered.pop(0)
            return self._taken


def _usable_cores() -> float:
    """A container may see many cores, and have the time of only half of one."""
    for names in _QUOTA_FILES:
        with contextlib.suppress(OSError, ValueError):  # no limit is "max" or -1
            words = " ".join((_CGROUP / name).read_text("ascii") for name in names).split()
            quota, period = map(int, words)
            if quota > 0:
                return min(quota / period, available_cores())
    return available_cores()


def _can_start_python() -> bool:
    """In a program that embeds Python, `sys.executable` may be that program."""
    name = Path(sys.executable or "").name.lower()
    return name.startswith("python") and not hasattr(sys, "frozen")


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(b"%d\n%b" % (len(message), message))
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    length = int(pipe.readline())
    if len(message := pipe.read(length)) != length:
        raise EOFError
    return message


@with_large_frame
def serve() -> None:
    """Be the second process. The answer is empty for a kernel that no module makes on import."""
    gc.disable()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A library may print, and on Windows loading one blocks while standard input is being read.
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    names: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                names.put(_receive(requests).decode())
        finally:
            os._exit(0)  # the first process has ended, however abruptly

    threading.Thread(target=listen, daemon=True).start()
    importlib.import_module("raytracer.jit.backend.compiler")
    _send(answers, cache.key().encode())
    while name := names.get():
        if name.startswith("raytracer."):
            importlib.import_module(name.rpartition(".")[0])
        _send(answers, NAMED[name].compile() if name in NAMED else b"")
