"""The renderer, which traces a `Job` and returns an `Image`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError, warn
from raytracer.lighting.model import Model
from raytracer.lighting.registry import find_model
from raytracer.rendering.adaptive import trace_adaptively
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import (
    PreparedScene,
    Progress,
    Region,
    RenderBuffer,
    SampleId,
)
from raytracer.scene.scene import Scene
from raytracer.tracing.state import TERMS
from raytracer.util import limits
from raytracer.util.shell import command_line

_RAYS = ("eye", "eye_hits", "reflection", "refraction", "shadow")


@dataclass(frozen=True)
class Job:
    """One image to render. The scene's meshes and textures are already loaded."""

    scene: Scene
    model: Model | None = None  # by default, the one that the scene names
    layer: str = "image"
    crop: Region | None = None
    typed: tuple[str, ...] = ("SCENE",)  # what loads the scene on a command line

    @property
    def region(self) -> Region:
        width, height = self.scene.image.width, self.scene.image.height
        left, top, across, down = region = self.crop or Region(0, 0, width, height)
        if not (0 <= left < left + across <= width and 0 <= top < top + down <= height):
            what = f"pixel ({left}, {top})" if across == down == 1 else "the crop"
            ranges = f"x runs from 0 to {width - 1}, and y from 0 to {height - 1}"
            raise SceneError(f"{what} is outside the {width}x{height} image; {ranges}")
        return region

    def command_to_explain(self, at: SampleId) -> str:
        image, model = self.scene.image, self.model or find_model(self.scene.render.model)
        scene, *options = self.typed
        options += ["--size", f"{image.width}x{image.height}", "--model", model.choice]
        if at.samples > 1:
            options += ["--samples", str(at.samples), "--sample", str(at.sample)]
        return command_line(["raytrace", "explain", scene, str(at.x), str(at.y), *options])


def no_progress(done: float) -> None:
    pass


class Renderer:
    """Renders job after job on this machine's threads, building unchanged geometry only once."""

    def __init__(self, threads: int | None = None) -> None:
        if threads is not None and threads not in range(1, limits.THREADS + 1):
            raise SceneError(
                f"the number of threads must be from 1 to the limit of {limits.THREADS}"
            )
        self.threads = threads and int(threads)
        self._last: PreparedScene | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self._last = None

    def prepare(self, job: Job) -> PreparedScene:
        self._last = PreparedScene(job.scene, job.model, self.threads, self._last)
        return self._last

    def last_prepared(self, job: Job) -> PreparedScene | None:
        """Return the job's prepared scene, if this machine has just rendered it."""
        return self._last if self._last and self._last.scene is job.scene else None

    def trace(self, job: Job, progress: Progress = no_progress) -> RenderBuffer:
        return trace_job(self.prepare(job), job, progress)

    def render(self, job: Job, progress: Progress = no_progress) -> Image:
        return to_image(job, self.trace(job, progress))

    def start_each(self, jobs: Iterable[Job]) -> Iterator[Callable[[Progress], Image]]:
        """Yield, for each job, a function that returns its image. A cluster works ahead."""
        return (partial(self.render, job) for job in jobs)

    def render_all(
        self, jobs: Iterable[Job], count: int, progress: Progress = no_progress
    ) -> Iterator[Image]:
        for index, finish in enumerate(self.start_each(jobs)):
            yield finish(share_of(progress, index, count))


def trace_job(prepared: PreparedScene, job: Job, progress: Progress = no_progress) -> RenderBuffer:
    region, image = job.region, job.scene.image
    # Averaging would blend two objects' normals, depths or numbers into a third.
    samples = image.samples if job.layer in ("image", *TERMS) else 1
    if image.adaptive and samples > 1:
        return trace_adaptively(prepared, region, job.layer, progress)
    buffer = prepared.new_buffer(region)
    prepared.trace(region, buffer, samples, layer=job.layer, progress=progress)
    return buffer


def share_of(progress: Progress, index: int, count: int) -> Progress:
    """Return a progress callback for one of `count` equal parts of the work."""
    return lambda done: progress((index + done) / count)


def to_image(job: Job, buffer: RenderBuffer) -> Image:
    counts, settings = buffer.counts, job.scene.image
    bad_pixels = _non_finite_pixels(buffer.pixels)
    _report_non_finite(job, counts["non_finite"], bad_pixels, min(buffer.non_finite, default=None))
    _report_negative(buffer.negative)
    stats = {
        "rays": {name: counts[name] for name in _RAYS},
        "triangles": buffer.triangles,
        "seconds": {
            "load": 0.0,
            "build": buffer.build_seconds,
            "trace": buffer.seconds,
            "write": 0.0,
        },
        "non_finite_pixels": bad_pixels,
        "non_finite_samples": counts["non_finite"],
        "hits": {"from_behind": counts["eye_backs"], "lit": counts["lit"]},
    }
    look = settings.exposure, settings.tone_map, settings.bit_depth
    light = buffer.pixels, settings.encoding, buffer.alpha
    return Image(
        *light, *look, stats, job.layer, rounding=settings.rounding, gamma_tag=settings.gamma_tag
    )


def _non_finite_pixels(pixels: NDArray[np.float32]) -> int:
    if np.isfinite([pixels.min(), pixels.max()]).all():
        return 0
    return int((~np.isfinite(pixels).all(axis=2)).sum())


def _report_negative(choices: list[str]) -> None:
    if choices:
        names = " and ".join(f"the model '{choice.rpartition(':')[2]}'" for choice in choices)
        command = command_line(["raytrace", "models", "--check", *choices])
        warn(f"{names} can give negative light; to see in which directions, run\n    {command}")


def _report_non_finite(job: Job, samples: int, pixels: int, first: SampleId | None) -> None:
    parts = []
    if samples:
        parts.append(f"{samples:,} of the samples had a non-finite colour and were dropped")
    if pixels:
        parts.append(
            f"{pixels:,} of the pixels have a non-finite colour (NaN is black, infinity white)"
        )
    if first:
        parts.append(f"to see how the first arose, run\n    {job.command_to_explain(first)}")
    if parts:
        warn("; ".join(parts))
