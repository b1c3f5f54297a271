"""What a golden test adds for our own renders: the scene's expected pixels, and `explain`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from raytracer.core.color import linear
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import SampleId
from raytracer.rendering.renderer import Job
from raytracer.scene.checks import ExpectedPixel
from raytracer.tools.goldens.picture import Fault, Picture, Pixel, picture_of
from raytracer.tools.goldens.verdict import Step

_LIGHT_TOLERANCE, _BYTE_TOLERANCE = 0.002, 1


def checked_picture(image: Image, pixels: Sequence[ExpectedPixel]) -> Picture:
    picture = picture_of(image)
    return replace(picture, faults=(*picture.faults, *_unexpected(image, pixels)))


def explain_step(job: Job, pixel: Pixel) -> Step:
    """The `explain` command for a pixel, and why its colour may not be the pixel's own."""
    (x, y), region, settings = pixel, job.region, job.scene.image
    command = job.command_to_explain(SampleId(region.top + y, region.left + x, sample=0, samples=1))
    text, count = f"To see how pixel {pixel} got its colour", settings.samples
    if job.layer != "image":
        text += f" (this explains all its light, whereas the picture holds only '{job.layer}')"
    elif count > 1:
        text += (
            f" (this follows one ray through its centre, so it can differ from the pixel, "
            f"a mean of {'up to ' * settings.adaptive}{count} samples; "
            f"add --samples {count} --sample K to follow sample K, from 0)"
        )
    return Step(text, command)


def _unexpected(image: Image, pixels: Sequence[ExpectedPixel]) -> Iterator[Fault]:
    stored = image.stored() if pixels else image.pixels
    for pixel in pixels:
        at = pixel.x, pixel.y
        if pixel.x >= image.width or pixel.y >= image.height:
            yield Fault(f"pixel {at} is outside the {image.width}x{image.height} image")
            continue
        wanted: Sequence[float] = pixel.bytes or linear(pixel.color or (0, 0, 0), image.encoding)
        got = (stored if pixel.bytes else image.pixels)[pixel.y, pixel.x, :3].astype(float)
        usual = _BYTE_TOLERANCE if pixel.bytes else _LIGHT_TOLERANCE
        if not np.abs(got - wanted).max() <= (
            usual if pixel.tolerance is None else pixel.tolerance
        ):
            yield Fault(
                f"pixel {at} is {_listed(got.tolist())}, but the scene expects {_listed(wanted)}",
                at,
            )


def _listed(values: Sequence[float]) -> str:
    return f"[{', '.join(f'{value:.4g}' for value in values)}]"
