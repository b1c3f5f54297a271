"""Runs the reference tracer over an image's pixels, on the calling thread."""

import math
import time

import numpy as np

from raytracer import reference
from raytracer.core.vector import BLACK, Vec3
from raytracer.lighting.plugins.errors import model_error
from raytracer.lighting.plugins.plain_call import ModelFailed
from raytracer.lighting.registry import find_model
from raytracer.packing.plain_scene import plain_scene
from raytracer.packing.plain_types import Scene, Triangle
from raytracer.packing.samples import sample_pattern
from raytracer.rendering.prepared_scene import Progress, RenderBuffer, SampleId
from raytracer.rendering.renderer import Job, Renderer, no_progress


class ReferenceRenderer(Renderer):
    """Renders the jobs that have passed `refuse_uncovered`."""

    def trace(self, job: Job, progress: Progress = no_progress) -> RenderBuffer:
        started, image = time.perf_counter(), job.scene.image
        (model := job.model or find_model(job.scene.render.model)).refresh()
        scene = plain_scene(job.scene, model)
        pixels = np.zeros((image.height, image.width, 3), np.float32)
        triangles = sum(isinstance(shape, Triangle) for shape in scene.shapes)
        buffer = RenderBuffer(pixels, None, scene.counts, triangles, time.perf_counter() - started)
        offsets = sample_pattern(image.samples)[:, :2].tolist()
        # Some numbers are NumPy's. These settings make them divide and print without fuss.
        with np.errstate(all="ignore"), np.printoptions(legacy="1.25"):
            for done, (y, x) in enumerate(np.ndindex(image.height, image.width), 1):
                try:
                    pixels[y, x] = tuple(_pixel(scene, x, y, offsets, buffer.non_finite))
                except ModelFailed as failure:
                    raise model_error(failure, f"at pixel ({x}, {y})") from failure.__cause__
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
