"""From a Job to an Image."""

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
from raytracer.rendering.adaptive import expose_adaptively
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import Exposure, Progress, Region, Spot, Stage
from raytracer.scene.scene import Scene
from raytracer.tracing.state import TERMS
from raytracer.util import limits
from raytracer.util.shell import command_line

_RAYS = ("eye", "eye_hits", "reflection", "refraction", "shadow")


@dataclass(frozen=True)
class Job:
    """One picture to make, of a scene whose files are attached."""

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

    def command_to_explain(self, spot: Spot) -> str:
        image, model = self.scene.image, self.model or find_model(self.scene.render.model)
        scene, *options = self.typed
        options += ["--size", f"{image.width}x{image.height}", "--model", model.choice]
        if spot.samples > 1:
            options += ["--samples", str(spot.samples), "--sample", str(spot.sample)]
        return command_line(["raytrace", "explain", scene, str(spot.x), str(spot.y), *options])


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
        self._last: Stage | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self._last = None

    def stage(self, job: Job) -> Stage:
        self._last = Stage(job.scene, job.model, self.threads, self._last)
        return self._last

    def staged(self, job: Job) -> Stage | None:
        """The stage of the job that was just rendered, if that was on this machine."""
        return self._last if self._last and self._last.scene is job.scene else None

    def expose(self, job: Job, progress: Progress = no_progress) -> Exposure:
        return expose_on(self.stage(job), job, progress)

    def render(self, job: Job, progress: Progress = no_progress) -> Image:
        return develop(job, self.expose(job, progress))

    def start_each(self, jobs: Iterable[Job]) -> Iterator[Callable[[Progress], Image]]:
        """For each job in turn, a function that gives its image. A cluster works ahead."""
        return (partial(self.render, job) for job in jobs)

    def render_all(
        self, jobs: Iterable[Job], count: int, progress: Progress = no_progress
    ) -> Iterator[Image]:
        for index, finish in enumerate(self.start_each(jobs)):
            yield finish(share_of(progress, index, count))


def expose_on(stage: Stage, job: Job, progress: Progress = no_progress) -> Exposure:
    region, image = job.region, job.scene.image
    # Averaging would blend two objects' normals, depths or numbers into a third.
    samples = image.samples if job.layer in ("image", *TERMS) else 1
    if image.adaptive and samples > 1:
        return expose_adaptively(stage, region, job.layer, progress)
    exposure = stage.blank(region)
    stage.trace(region, exposure, samples, layer=job.layer, progress=progress)
    return exposure


def share_of(progress: Progress, index: int, count: int) -> Progress:
    """Progress through one of `count` equal parts."""
    return lambda done: progress((index + done) / count)


def develop(job: Job, exposure: Exposure) -> Image:
    counts, settings = exposure.counts, job.scene.image
    spoilt_pixels = _non_finite_pixels(exposure.pixels)
    _report_non_finite(job, counts["non_finite"], spoilt_pixels, min(exposure.spoilt, default=None))
    _report_negative(exposure.negative)
    stats = {
        "rays": {name: counts[name] for name in _RAYS},
        "triangles": exposure.triangles,
        "seconds": {
            "load": 0.0,
            "build": exposure.build_seconds,
            "trace": exposure.seconds,
            "write": 0.0,
        },
        "non_finite_pixels": spoilt_pixels,
        "non_finite_samples": counts["non_finite"],
        "hits": {"from_behind": counts["eye_backs"], "lit": counts["lit"]},
    }
    look = settings.exposure, settings.tone_map, settings.bit_depth
    light = exposure.pixels, settings.encoding, exposure.alpha
    return Image(*light, *look, stats, job.layer, rounding=settings.rounding)


def _non_finite_pixels(pixels: NDArray[np.float32]) -> int:
    if np.isfinite([pixels.min(), pixels.max()]).all():
        return 0
    return int((~np.isfinite(pixels).all(axis=2)).sum())


def _report_negative(choices: list[str]) -> None:
    if choices:
        names = " and ".join(f"the model '{choice.rpartition(':')[2]}'" for choice in choices)
        command = command_line(["raytrace", "models", "--check", *choices])
        warn(f"{names} can give negative light; to see in which directions, run\n    {command}")


def _report_non_finite(job: Job, samples: int, pixels: int, first: Spot | None) -> None:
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
