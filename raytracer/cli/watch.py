"""`render --watch`, which renders again whenever a file of the scene is saved."""

import dataclasses
import time

import numpy as np

from raytracer.cli.task import Task
from raytracer.cli.terminal import complain, say
from raytracer.errors import SceneError
from raytracer.formats.scenes.document import ReadState
from raytracer.loading.watching import Watched
from raytracer.rendering.prepared_scene import Progress
from raytracer.rendering.renderer import Job, Renderer
from raytracer.util.output_files import NotReplaced, display_path

COARSENESS = 4


class _Outdated(Exception):
    """A file was saved during the render."""


class _Backlog:
    """Keeps the latest image while another program has the output file locked."""

    def __init__(self) -> None:
        self._waiting: NotReplaced | None = None

    def replace(self, waiting: NotReplaced | None) -> None:
        if self._waiting:
            self._waiting.discard()
        self._waiting = waiting

    def deliver(self) -> None:
        if self._waiting and self._waiting.retry():
            say(f"Wrote {display_path(self._waiting.path)}, which is free again.")
            self._waiting = None


def keep_rendering(task: Task, renderer: Renderer) -> None:
    say(f"Watching {display_path(task.scene)} and the files that it uses. Ctrl-C stops.")
    backlog = _Backlog()
    try:
        while True:
            _render_once(task, renderer, backlog).wait(backlog.deliver)
    except KeyboardInterrupt:
        say("Stopped watching.")


def _load(task: Task) -> tuple[Job | None, Watched]:
    reading, since, job = ReadState({task.scene}), time.time_ns(), None
    try:
        job = task.load(reading)
    except SceneError as error:
        complain(error)
    return job, Watched(reading.files, since, task.options.model or "")


def _render_once(task: Task, renderer: Renderer, backlog: _Backlog) -> Watched:
    job, files = _load(task)
    if job is None:
        return files
    try:
        with task.progress() as show_progress:

            def progress(done: float) -> None:
                if files.changed():
                    raise _Outdated
                show_progress(done)

            _preview(task, job, renderer, lambda _: progress(0))
            task.finish(job, renderer, progress)
        backlog.replace(None)
    except NotReplaced as error:
        complain(error)
        backlog.replace(error)
    except _Outdated:
        say("Saved again; starting over.")
    except SceneError as error:
        complain(error)
    return files


def _preview(task: Task, job: Job, renderer: Renderer, progress: Progress) -> None:
    """Render at a low resolution, and save that image scaled up to the full size."""
    settings, step = job.scene.image, 1 if job.crop else COARSENESS
    small = settings.changed(
        width=-(-settings.width // step), height=-(-settings.height // step), samples=1
    )
    image = renderer.render(
        dataclasses.replace(job, scene=job.scene.model_copy(update={"image": small})), progress
    )
    grown = np.ix_(np.arange(job.region.height) // step, np.arange(job.region.width) // step)
    alpha = None if image.alpha is None else image.alpha[grown]
    try:
        task.save(dataclasses.replace(image, pixels=image.pixels[grown], alpha=alpha))
    except NotReplaced as error:  # the full render must go ahead, and will say why
        error.discard()
    else:
        say("Previewed.")
