"""Renders a frame, at one of three qualities. The last is what `raytrace render` gives."""

import math
from dataclasses import replace

from raytracer.errors import warn
from raytracer.packing.camera import pack_camera
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import PreparedScene, RenderBuffer
from raytracer.rendering.renderer import Job, to_image, trace_job
from raytracer.tracing.state import TERMS
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.request_queue import PendingRequest
from raytracer.workbench.requests import Request

_COARSE_SECONDS = 0.024  # the time budget for tracing a coarse frame
_FEWEST_PIXELS, _MOST_PIXELS = 2_000, 60_000  # of a coarse frame; more take long to send


def frames(loaded: LoadedScene, request: Request, pending: PendingRequest) -> list[Image]:
    """Render one image for each side of the wipe."""
    pixels = min(max(_COARSE_SECONDS / loaded.pixel_seconds, _FEWEST_PIXELS), _MOST_PIXELS)
    images = []
    for side in request.sides:
        job = Job((prepared := loaded.prepare(side)).scene)
        if request.quality != "final":
            prepared, job = _preview(prepared, pixels if request.quality == "coarse" else math.inf)
        images.append(traced(prepared, job, request.terms, pending))
    if request.quality == "coarse":
        seconds = sum(image.stats["seconds"]["trace"] for image in images)
        latest = seconds / (images[0].width * images[0].height)
        loaded.pixel_seconds = (loaded.pixel_seconds + latest) / 2 + 1e-12
    return images


def _preview(prepared: PreparedScene, pixels: float) -> tuple[PreparedScene, Job]:
    """Return a preview of the same view, in at most `pixels` pixels with one sample each."""
    image, camera = prepared.scene.image, prepared.camera
    scale = min(math.sqrt(pixels / (image.width * image.height)), 1)
    width, height = (max(round(side * scale), 1) for side in (image.width, image.height))
    image = image.model_copy(update={"width": width, "height": height, "samples": 1})
    camera = camera.model_copy(update={"shift": tuple(x * scale for x in camera.shift)})
    job = Job(prepared.scene.model_copy(update={"image": image}))
    return prepared.altered(camera=pack_camera(camera, width, height)), job


def traced(prepared: PreparedScene, job: Job, terms: list[str], pending: PendingRequest) -> Image:
    """Render a job with only some of the terms."""
    layers = ["image"] if set(terms) == set(TERMS) else [term for term in TERMS if term in terms]
    buffers = (_trace_layer(prepared, replace(job, layer=layer), pending) for layer in layers)
    whole = next(buffers, None) or prepared.new_buffer(job.region)
    for buffer in buffers:
        whole.pixels += buffer.pixels
        whole.seconds += buffer.seconds
    for notice in whole.notices:  # the page shows only its latest frame's warnings
        warn(notice)
    return to_image(job, whole)


def _trace_layer(prepared: PreparedScene, job: Job, pending: PendingRequest) -> RenderBuffer:
    image, region = job.scene.image, job.region
    if image.adaptive and image.samples > 1:
        return trace_job(prepared, job, pending.check)
    buffer, wanted = prepared.new_buffer(region), pending.wanted(region.height, region.width)
    prepared.trace(
        region, buffer, image.samples, layer=job.layer, wanted=wanted, progress=pending.check
    )
    pending.check()
    return buffer
