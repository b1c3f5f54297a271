"""Queues requests for the main thread, which runs the engine so that Ctrl-C can interrupt it."""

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
    """The page no longer waits for this response, or a file was saved meanwhile."""


class PendingRequest:
    """A request, from its submission until it is handled or cancelled."""

    def __init__(self, handler: "RequestHandler", request: Request, watcher: SceneWatcher) -> None:
        self.handler, self.request, self.watcher = handler, request, watcher
        self.future: Future[Any] = Future()
        self._cancelled, self._wanted = False, np.ones(0, bool)

    def cancel(self) -> None:
        self._cancelled = True
        self._wanted[:] = False

    def wanted(self, height: int, width: int) -> NDArray[np.bool_]:
        """Return a mask of pixels to trace. `cancel` clears it, to stop sooner than `check`."""
        self._wanted = np.ones((height, width), bool)
        self.check()
        return self._wanted

    def answer(self) -> dict[str, Any]:
        if self.request.edition not in (None, self.watcher.edition):
            raise Cancelled  # its paths may now lead to other things
        return self.handler(self.watcher, self.request, self)

    def check(self, done: float = 0) -> None:
        if self._cancelled or (done and self.watcher.files.changed()):
            raise Cancelled


RequestHandler = Callable[[SceneWatcher, Request, PendingRequest], dict[str, Any]]


class RequestQueue:
    def __init__(self, watcher: SceneWatcher) -> None:
        self.watcher = watcher
        self._waiting: queue.SimpleQueue[PendingRequest] = queue.SimpleQueue()

    def submit(self, handler: RequestHandler, request: Request) -> PendingRequest:
        self._waiting.put(pending := PendingRequest(handler, request, self.watcher))
        return pending

    def work(self) -> bool:
        """Handle one request, or wait briefly for one. Return whether the files were reloaded."""
        with contextlib.suppress(queue.Empty):
            pending = self._waiting.get(timeout=POLL_SECONDS)
            if pending.future.set_running_or_notify_cancel():
                try:
                    pending.future.set_result(pending.answer())
                except Exception as error:  # the server's thread raises it again
                    pending.future.set_exception(error)
        return self.watcher.refresh()
