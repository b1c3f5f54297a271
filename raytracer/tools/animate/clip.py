"""Writes frames as one looping GIF or WebP."""

import itertools
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from raytracer.errors import Place, SceneError, over_limit
from raytracer.formats.images.encoding import to_pillow
from raytracer.formats.images.writers import WEBP_SIDE
from raytracer.rendering.image import Image
from raytracer.rendering.renderer import Job
from raytracer.tools.animate.gif import TICK, with_one_palette, write_gif
from raytracer.util import limits
from raytracer.util.output_files import display_path, writing


def check_clip(path: Path, jobs: Sequence[Job]) -> None:
    place, sizes = Place(display_path(path)), {job.region[2:] for job in jobs}
    if path.suffix.lower() not in (".gif", ".webp"):
        raise SceneError(
            "unknown format; end the name in .gif or .webp, or in / for a folder", place
        )
    width, height = sizes.pop()
    if sizes:
        raise SceneError("a clip's frames must be of one size; write them to a folder", place)
    if max(width, height) > WEBP_SIDE:
        raise SceneError(over_limit("the side of a clip", WEBP_SIDE, "write to a folder"), place)
    if width * height * len(jobs) > limits.SHEET_PIXELS:
        what = "the number of pixels in all the frames"
        raise SceneError(over_limit(what, limits.SHEET_PIXELS, "write them to a folder"), place)


def save_clip(path: Path, images: Iterable[Image], fps: float, bounce: bool) -> None:
    gif = path.suffix.lower() == ".gif"
    frames = [to_pillow(image.stored(with_alpha=not gif)) for image in images]
    if gif:
        frames = with_one_palette(frames)
    frames += frames[-2:0:-1] * bounce
    times = _durations(len(frames), fps, TICK if gif else 1)
    with writing(path) as stream:
        if gif:
            write_gif(stream, frames, times)
        else:
            first, *rest = frames
            first.save(
                stream,
                "WEBP",
                save_all=True,
                append_images=rest,
                duration=times,
                loop=0,
                lossless=True,
            )


def _durations(count: int, fps: float, tick: int) -> list[int]:
    """Each frame's duration in ms. Start times are rounded to ticks, so no error adds up."""
    starts = [math.floor(1000 * frame / fps / tick + 0.5) * tick for frame in range(count + 1)]
    return [end - start for start, end in itertools.pairwise(starts)]
