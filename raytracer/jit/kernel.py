"""Entry points of compiled code."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, Self

from raytracer.jit import cache
from raytracer.jit.machine import Loaded, target
from raytracer.util.frame_stack import with_large_frame
from raytracer.util.gc_pause import gc_paused

SYMBOL = "kernel"
STOP_TIMEOUT = 1.0  # seconds to wait for threads that were told to stop
NAMED: dict[str, Kernel] = {}  # the first kernel that was made with each name
BEFORE_RUNNING: ContextVar[Callable[..., None]] = ContextVar(
    "what completes the structs that kernels are about to read", default=lambda *kernels: None
)
log = logging.getLogger("raytracer")
_compiler_lock = threading.RLock()
_compile_seconds = 0.0


class KernelError(RuntimeError):
    """Compiled code raised an exception, or failed a bounds check."""


class Kernel:
    """A function compiled for its annotated argument types. It returns nothing, and frees the GIL.

    Python calls it with ints and packed structs. Stored in a struct's `Callable` field, it is
    called by address from other kernels, which therefore never need compiling again for it.
    `code` is its object code, which is found or made at the first use unless it is given.
    """

    def __init__(
        self, function: Callable[..., None], cache_name: str | None = None, code: bytes = b""
    ) -> None:
        self.function = function
        self.cache_name = cache_name
        self.code = code
        self._loaded: Loaded | None = None
        if cache_name:
            NAMED.setdefault(cache_name, self)

    @property
    def address(self) -> int:
        return self.load().address

    def load(self) -> Loaded:
        if self._loaded is None:
            with compiling():
                if not self.find_code():
                    self.store(self.compile())
                self._loaded = self._loaded or Loaded(self.code, SYMBOL)
        return self._loaded

    def __call__(self, *arguments: Any) -> None:
        BEFORE_RUNNING.get()(self)
        words = [word if isinstance(word, int) else word.address for word in arguments]
        if _prototype(len(words))(self.address)(*words):
            raise KernelError(f"an exception was raised in {self.function.__name__}")

    def find_code(self) -> bool:
        """Return whether the object code is at hand, or else in the cache."""
        if not self.code and self.cache_name:
            with compiling():
                self.code = cache.read(self.cache_name) or self.code
            if not self.code:
                _announce()
        return bool(self.code)

    @with_large_frame
    def compile(self) -> bytes:
        # Numba keeps nearly all that it makes for the engine, so a collection would only take time.
        with gc_paused() if self.cache_name else contextlib.nullcontext():
            from raytracer.jit.backend.compiler import compile_kernel

            return compile_kernel(self.function, SYMBOL, target())

    def store(self, code: bytes) -> None:
        if self.cache_name:
            cache.write(self.cache_name, code)
        self.code = code


class Callback:
    """A Python function of ints that kernels call. If it raises, they end with a `KernelError`."""

    def __init__(self, function: Callable[..., None], arity: int) -> None:
        self.raised: BaseException | None = None
        self._function = function

        def guarded(*arguments: int) -> bool:
            try:
                self._function(*arguments)
            except BaseException as error:
                self.raised = error
            return self.raised is not None

        self._entry = _prototype(arity)(guarded)
        self.address = ctypes.cast(self._entry, ctypes.c_void_p).value

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        """Free what the function holds at once, since a callback is in a cycle of references."""
        del self._function


def _prototype(arity: int) -> Any:
    return ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_int64] * arity)


def kernel(function: Callable[..., None]) -> Kernel:
    """Make a module's function a kernel that is cached on disk."""
    return Kernel(function, f"{function.__module__}.{function.__name__}")


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    """Hold the compiler's lock, and leave the time spent out of `working_time`."""
    global _compile_seconds
    with _compiler_lock:
        started, before = time.perf_counter(), _compile_seconds
        try:
            yield
        finally:
            _compile_seconds = before + time.perf_counter() - started


def working_time() -> float:
    """A clock in seconds that stands still while code is compiled or loaded."""
    return time.perf_counter() - _compile_seconds


@functools.cache
def _announce() -> None:
    log.info("Compiling the engine for this machine. It takes a few seconds, once.")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _start(thread: threading.Thread) -> None:
    try:
        thread.start()
    except RuntimeError:
        raise MemoryError("there is no room for another thread") from None


@contextlib.contextmanager
def _on_its_own_core(number: int, threads: int) -> Iterator[None]:
    """Hold a thread to one core for a while, if every core is to have one.

    Linux would wake two threads on the same core, and leave another idle for some milliseconds.
    """
    with contextlib.ExitStack() as undo:
        if hasattr(os, "sched_setaffinity") and len(cores := os.sched_getaffinity(0)) == threads:
            with contextlib.suppress(OSError):
                os.sched_setaffinity(0, [sorted(cores)[number]])
                undo.callback(os.sched_setaffinity, 0, cores)
        yield


def run_together(
    jobs: Sequence[Callable[[], object]],
    *,
    tick: Callable[[], object] = lambda: None,
    stop: Callable[[], None] = lambda: None,
) -> None:
    """Run each job on a thread, while this one calls `tick` and stays open to Ctrl-C.

    After any exception `stop` is called. A thread that is slow to stop is left to end by itself,
    and its job keeps its memory alive until then.
    """
    BEFORE_RUNNING.get()()
    failures: list[BaseException] = []
    go = threading.Event()

    def guarded(number: int, job: Callable[[], object], done: threading.Event) -> None:
        try:
            with _on_its_own_core(number, len(jobs)):
                go.wait()  # a thread that set to work at once could keep the next from starting
            job()
        except BaseException as failure:
            failures.append(failure)
            stop()
        done.set()

    started = []
    try:
        for number, job in enumerate(jobs):
            arguments = number, job, (done := threading.Event())
            _start(threading.Thread(target=guarded, args=arguments, daemon=True))
            started.append(done)
        go.set()
        for done in started:
            while not done.wait(0.05):
                tick()
    except BaseException:
        stop()
        go.set()
        deadline = time.monotonic() + STOP_TIMEOUT
        for done in started:
            done.wait(max(deadline - time.monotonic(), 0))
        raise
    if failures:
        raise failures[0]
