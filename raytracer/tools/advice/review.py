"""Looks over a finished picture. Further renders are tiny, and most only follow a suspicion."""

from collections.abc import Collection

import numpy as np

from raytracer.rendering.image import Image
from raytracer.rendering.renderer import Job, Renderer
from raytracer.tools.advice.blank import camera_shut_in, why_black, why_empty
from raytracer.tools.advice.enclosed_light import shut_lamps
from raytracer.tools.advice.overexposed import blown, why_blown
from raytracer.tools.advice.probe import Advice, ranked
from raytracer.tools.advice.underlit import why_gloomy
from raytracer.tools.advice.unused_keys import unread_parameters

_SIDE = 48  # about this many pixels of a row or a column are looked at
_DARK = 0.25


def review(
    job: Job, image: Image, renderer: Renderer, known: Collection[str], clipped: bool
) -> list[Advice]:
    """known: the effects of the slips that have had their warnings.

    clipped: whether the output loses the light above white.
    """
    if not (hits := image.stats["rays"]["eye_hits"]):
        return [] if "narrow" in known else [Advice(why_empty(job, renderer))]
    if job.layer != "image":
        return []
    step = max(max(image.width, image.height) // _SIDE, 1)
    sample = np.nan_to_num(image.pixels[::step, ::step].reshape(-1, 3))
    covered = hits / image.stats["rays"]["eye"]
    glaring = clipped and blown(sample, job.scene.image).mean() > covered / 3
    glaring = glaring and not job.crop and "bright" not in known
    if glaring and (advice := why_blown(renderer.last_prepared(job) or renderer.prepare(job))):
        return [advice]
    if "narrow" in known:
        return []
    # A cluster has built nothing here, and building is worth it only for a dark picture.
    dark = ranked(sample.max(axis=1), covered * 0.9) * 2**image.exposure < _DARK
    prepared = renderer.last_prepared(job) or (renderer.prepare(job) if dark else None)
    if prepared is None:
        return []
    if reason := camera_shut_in(job, image, prepared):
        return [Advice(reason)]
    if shut := list(shut_lamps(prepared)):
        return shut
    if unread := unread_parameters(prepared):
        return unread
    if not job.crop and (advice := why_gloomy(prepared)):
        return [advice]
    return [Advice(reason)] if (reason := why_black(job, image, prepared)) else []
