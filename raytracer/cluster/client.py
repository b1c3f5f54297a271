"""Cuts each image into strips, has a Dask cluster trace them, and joins them."""

import asyncio
import contextlib
import logging
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, wait
from functools import partial
from typing import Any

import numpy as np

from raytracer.cluster.serialization import JobSerializer
from raytracer.cluster.worker import release
from raytracer.errors import Place, SceneError, extra, warn
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import Progress, Region, RenderBuffer
from raytracer.rendering.renderer import Job, Renderer, no_progress, to_image
from raytracer.tracing.tiles import TILE_HEIGHT

CONNECT_SECONDS = 4
WORKER_SECONDS = 15  # how long to wait while the cluster has no worker
ANSWER_SECONDS = 30  # after which a silent scheduler counts as lost
STRIPS_PER_THREAD = 4
_SCHEDULER_LOST = "the scheduler has gone, or does not answer; start it, and run again"


class ClusterRenderer(Renderer):
    """Renders on a Dask cluster. `threads` is per strip, and 1 by default: strips run at once."""

    def __init__(self, address: str, threads: int | None = None) -> None:
        super().__init__(threads)
        self._place = Place(f"--scheduler {address}")
        self._dask = extra("distributed", "cluster", "renders on a cluster")
        _silence_dask()
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception:  # a bad address raises many kinds
            message = "cannot reach a scheduler; check the address, or start `dask scheduler`"
            raise SceneError(message, self._place) from None
        self._serializer = JobSerializer(
            lambda name, data: self._client.submit(bytes, data, key=name)
        )
        self._last_serialized: tuple[Job, str, dict[str, Any]] | None = None
        self._notices_given: set[str] = set()
        try:
            self._total_threads = self._wait_for_workers()
            for worker, found in self._call(self._client.run, _on_worker(), None).items():
                self._check_release(found, f"the worker {worker}")
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *details: Any) -> None:
        with contextlib.suppress(OSError):  # a lost scheduler cannot be told
            self._client.close(timeout=CONNECT_SECONDS)

    @contextlib.contextmanager
    def _failures_reported(self) -> Iterator[None]:
        """Turn Dask's various exceptions for a lost scheduler or worker into a SceneError."""
        try:
            yield
        except SceneError:
            raise
        except Exception as error:
            if self._client.status != "running":
                raise SceneError(_SCHEDULER_LOST, self._place) from None
            if not isinstance(error, OSError | CancelledError | self._dask.KilledWorker):
                raise
            message = f"the cluster failed ({type(error).__name__}); see its log, and run again"
            raise SceneError(message, self._place) from None

    def trace(self, job: Job, progress: Progress = no_progress) -> RenderBuffer:
        return self._collect(self._submit(job, self._total_threads * STRIPS_PER_THREAD), progress)

    def start_each(self, jobs: Iterable[Job]) -> Iterator[Callable[[Progress], Image]]:
        def finish(job: Job, strips: list[Any], progress: Progress) -> Image:
            return to_image(job, self._collect(strips, progress))

        started: deque[Callable[[Progress], Image]] = deque()
        for job in jobs:
            started.append(partial(finish, job, self._submit(job, self._total_threads)))
            if len(started) > STRIPS_PER_THREAD:
                yield started.popleft()
        yield from started

    def _submit(self, job: Job, count: int) -> list[Any]:
        with self._failures_reported():
            return self._submit_strips(job, count)

    def _submit_strips(self, job: Job, count: int) -> list[Any]:
        last = self._last_serialized
        if not (last and last[0].scene is job.scene and last[0].model is job.model):
            last = self._last_serialized = (job, *self._serializer.serialize(job))
        left, top, width, height = job.region
        step = -(-height // (count * TILE_HEIGHT)) * TILE_HEIGHT
        strips = [
            Region(left, y, width, min(step, top + height - y))
            for y in range(top, top + height, step)
        ]
        call = partial(
            self._client.submit, _on_worker(), release(), *last[1:], job.layer, pure=False
        )
        return [call(list(strip), self.threads or 1) for strip in strips]

    def _collect(self, strips: list[Any], progress: Progress) -> RenderBuffer:
        self._wait(strips, progress)
        buffers = self._call(self._client.gather, strips)
        for buffer in buffers:
            if isinstance(buffer, str):
                self._check_release(buffer, "a worker that joined later")
        counts: Counter[str] = Counter()
        for buffer in buffers:
            counts.update(buffer.counts)
            for notice in sorted(set(buffer.notices) - self._notices_given):
                self._notices_given.add(notice)
                warn(notice)
        return RenderBuffer(
            np.concatenate([buffer.pixels for buffer in buffers]),
            None
            if buffers[0].alpha is None
            else np.concatenate([buffer.alpha for buffer in buffers]),
            counts,
            buffers[0].triangles,
            max(buffer.build_seconds for buffer in buffers),
            sum(buffer.seconds for buffer in buffers) / min(len(buffers), self._total_threads),
            [sample for buffer in buffers for sample in buffer.non_finite],
            list(dict.fromkeys(choice for buffer in buffers for choice in buffer.negative)),
        )

    def _call(self, method: Callable[..., Any], *arguments: Any) -> Any:
        """Call a slow client method, and keep checking that the scheduler still responds."""
        with self._failures_reported():
            call = method(*arguments, asynchronous=True)
            answer = asyncio.run_coroutine_threadsafe(call, self._client.loop.asyncio_loop)
            while not wait([answer], 1).done and not answer.cancelled():
                self._wait_for_workers()
            return answer.result()

    def _wait(self, strips: list[Any], progress: Progress) -> None:
        """Wait for the strips. Dask reassigns a lost worker's strips, so only losing all fails."""
        checked = time.monotonic()
        while (done := sum(strip.done() for strip in strips)) < len(strips):
            if any(strip.status == "error" for strip in strips):
                return
            progress(done / len(strips))
            time.sleep(0.005)
            if time.monotonic() - checked > 1:
                self._wait_for_workers()
                checked = time.monotonic()

    def _wait_for_workers(self) -> int:
        """Wait until the cluster has a worker, and return its total number of threads."""
        deadline = time.monotonic() + WORKER_SECONDS
        while self._client.status == "running" and time.monotonic() < deadline:
            try:
                workers = self._client.nthreads(callback_timeout=ANSWER_SECONDS)
            except Exception:
                raise SceneError(_SCHEDULER_LOST, self._place) from None
            if threads := sum(workers.values()):
                return int(threads)
            time.sleep(0.1)
        if self._client.status != "running":
            raise SceneError(_SCHEDULER_LOST, self._place)
        raise SceneError(
            "the cluster has no worker; start one with `dask worker ADDRESS`", self._place
        )

    def _check_release(self, found: str, who: str) -> None:
        if found != release():
            message = f"{who} has another version: {found}, while this is {release()}"
            raise SceneError(f"{message}; install the same there", self._place)


def _silence_dask() -> None:
    """Silence each of Dask's loggers, since we report its failures ourselves."""
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", module="distributed")


def _on_worker() -> Callable[..., Any]:
    """Return the task function. It is nested, so it is pickled by value and needs no raytracer."""

    def trace_strip(wanted: str | None, *arguments: Any) -> Any:
        try:
            from raytracer.cluster import worker
        except ImportError:
            return "no raytracer at all"
        return worker.trace_strip(*arguments) if worker.release() == wanted else worker.release()

    return trace_strip
