"""Questions wait here for the one thread that runs the engine, and Ctrl-C reaches it as usual."""

import contextlib
import queue
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.workbench.open_scene import SceneWatcher
from raytracer.workbench.requests import Request

POLL_SECONDS = 0.05


class Cancelled(Exception):
    """Nobody waits for this answer any more, or a file was saved meanwhile."""


class PendingRequest:
    """One question, from the time that it is asked until it is answered or dropped."""

    def __init__(self, answer: "Answer", question: Request, bench: SceneWatcher) -> None:
        self.answer, self.question, self.bench = answer, question, bench
        self.future: Future[Any] = Future()
        self._dropped, self._wanted = False, np.ones(0, bool)

    def drop(self) -> None:
        self._dropped = True
        self._wanted[:] = False

    def wanted(self, height: int, width: int) -> NDArray[np.bool_]:
        """Pixels to trace. `drop` clears them, which ends a trace sooner than `check` can."""
        self._wanted = np.ones((height, width), bool)
        self.check()
        return self._wanted

    def check(self, done: float = 0) -> None:
        if self._dropped or (done and self.bench.files.changed()):
            raise Cancelled


Answer = Callable[[SceneWatcher, Request, PendingRequest], dict[str, Any]]


class RequestQueue:
    def __init__(self, bench: SceneWatcher) -> None:
        self.bench = bench
        self._waiting: queue.SimpleQueue[PendingRequest] = queue.SimpleQueue()

    def ask(self, answer: Answer, question: Request) -> PendingRequest:
        self._waiting.put(ticket := PendingRequest(answer, question, self.bench))
        return ticket

    def work(self) -> bool:
        """Answer a question, or wait a moment for one. True if the files were read again."""
        with contextlib.suppress(queue.Empty):
            ticket = self._waiting.get(timeout=POLL_SECONDS)
            if ticket.future.set_running_or_notify_cancel():
                try:
                    ticket.future.set_result(ticket.answer(self.bench, ticket.question, ticket))
                except Exception as error:  # it is raised again where the question was asked
                    ticket.future.set_exception(error)
        return self.bench.refresh()
