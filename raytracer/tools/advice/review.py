"""Checks a finished image for common problems. Any further renders are tiny."""

from collections.abc import Collection

import numpy as np

from raytracer.rendering.image import Image
from raytracer.rendering.renderer import Job, Renderer
from raytracer.tools.advice.blank import why_black, why_camera_enclosed, why_empty
from raytracer.tools.advice.enclosed_light import enclosed_lights
from raytracer.tools.advice.overexposed import is_overexposed, why_overexposed
from raytracer.tools.advice.probe import Advice, quantile
from raytracer.tools.advice.too_shallow import why_too_shallow
from raytracer.tools.advice.underlit import why_underlit
from raytracer.tools.advice.unlit_sources import unlit_sources
from raytracer.tools.advice.unused_keys import unused_parameters

_SIDE = 48  # about this many pixels of a row or a column are looked at
_DARK = 0.25


def review(
    job: Job, image: Image, renderer: Renderer, known: Collection[str], clipped: bool, native: bool
) -> list[Advice]:
    """Return the warnings about `image`.

    known: the effects of the scene's mistakes that have been warned of already.
    clipped: whether the output format loses values above white.
    native: whether the scene's format can hold a sky light and an emission light.
    """
    if not (hits := image.stats["rays"]["eye_hits"]):
        return [] if "narrow" in known else [Advice(why_empty(job, renderer))]
    if job.layer != "image":
        return []
    step = max(max(image.width, image.height) // _SIDE, 1)
    sample = np.nan_to_num(image.pixels[::step, ::step].reshape(-1, 3))
    covered = hits / image.stats["rays"]["eye"]
    overexposed = clipped and is_overexposed(sample, job.scene.image).mean() > covered / 3
    overexposed = overexposed and not job.crop and "bright" not in known
    if overexposed and (
        advice := why_overexposed(renderer.last_prepared(job) or renderer.prepare(job))
    ):
        return [advice]
    if "narrow" in known:
        return []
    # A cluster has built nothing here, and building is worth it only for a dark image.
    dark = quantile(sample.max(axis=1), covered * 0.9) * 2**image.exposure < _DARK
    prepared = renderer.last_prepared(job) or (renderer.prepare(job) if dark else None)
    if prepared is None:
        return []
    if not job.crop and (advice := why_too_shallow(image, prepared)):
        return [advice]
    if "sourceless" not in known and (reason := why_camera_enclosed(job, image, prepared)):
        return [Advice(reason)]
    if enclosed := list(enclosed_lights(prepared)):
        return enclosed
    if unused := unused_parameters(prepared):
        return unused
    if "sourceless" in known:
        return []
    if not job.crop and (advice := why_underlit(prepared)):
        return [advice]
    if native and not job.crop and (sources := list(unlit_sources(prepared))):
        return sources
    return [Advice(reason)] if (reason := why_black(job, image, prepared)) else []
