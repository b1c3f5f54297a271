"""Runs the reference tracer over an image's pixels, on the calling thread."""

import linecache
import math
import time
import traceback
from pathlib import Path

import numpy as np

from raytracer import reference
from raytracer.core.vector import BLACK, Vec3
from raytracer.errors import Place, SceneError
from raytracer.lighting.registry import find_model
from raytracer.packing.plain_model import ModelFailed
from raytracer.packing.plain_scene import plain_scene
from raytracer.packing.plain_types import Scene, Triangle
from raytracer.packing.samples import sample_pattern
from raytracer.rendering.prepared_scene import Progress, RenderBuffer, SampleId
from raytracer.rendering.renderer import Job, Renderer, no_progress
from raytracer.util.output_files import display_path

_PACKAGE = Path(reference.__file__).parent


class ReferenceRenderer(Renderer):
    """Renders the jobs that have passed `refuse_uncovered`."""

    def trace(self, job: Job, progress: Progress = no_progress) -> RenderBuffer:
        started, image = time.perf_counter(), job.scene.image
        scene = plain_scene(job.scene, job.model or find_model(job.scene.render.model))
        pixels = np.zeros((image.height, image.width, 3), np.float32)
        triangles = sum(isinstance(shape, Triangle) for shape in scene.shapes)
        buffer = RenderBuffer(pixels, None, scene.counts, triangles, time.perf_counter() - started)
        offsets = sample_pattern(image.samples)[:, :2].tolist()
        # A model's numbers are NumPy's. These settings make them divide and print without fuss.
        with np.errstate(all="ignore"), np.printoptions(legacy="1.25"):
            for done, (y, x) in enumerate(np.ndindex(image.height, image.width), 1):
                try:
                    pixels[y, x] = tuple(_pixel(scene, x, y, offsets, buffer.non_finite))
                except ModelFailed as failure:
                    raise _model_error(failure, x, y) from failure.__cause__
                progress(done / (image.width * image.height))
        buffer.seconds = time.perf_counter() - started - buffer.build_seconds
        return buffer


def _pixel(
    scene: Scene, x: int, y: int, offsets: list[list[float]], non_finite: list[SampleId]
) -> Vec3:
    """Return the mean of a pixel's samples. One that is not finite is dropped, and counted."""
    kept = []
    for number, (dx, dy) in enumerate(offsets):
        color = reference.trace(scene, reference.eye_ray(scene.camera, x + dx, y + dy))
        if all(map(math.isfinite, color)):
            kept.append(color)
            continue
        scene.counts["non_finite"] += 1
        if not non_finite:
            non_finite.append(SampleId(y, x, number, len(offsets)))
    return sum(kept, BLACK) / len(kept) if kept else color


def _model_error(failure: ModelFailed, x: int, y: int) -> SceneError:
    """Point at the last line of the user's code that ran."""
    error, code = failure.__cause__, failure.model.function.__code__
    assert error is not None
    file, line = code.co_filename, code.co_firstlineno
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.lineno and not Path(frame.filename).is_relative_to(_PACKAGE):
            file, line = frame.filename, frame.lineno
    return SceneError(
        f"the model '{failure.model.name}' failed at pixel ({x}, {y}): "
        f"it raised an exception, {type(error).__name__}: {error}; correct the model",
        Place(display_path(Path(file)), line, text=linecache.getline(file, line)),
    )
