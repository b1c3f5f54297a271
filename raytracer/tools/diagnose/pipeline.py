"""Diagnoses one image: load it, estimate its noise, search, and decide the verdict."""

import dataclasses

import numpy as np

from raytracer.core.color import Floats, decode, encode
from raytracer.formats.images.displayed import ImageSource, load
from raytracer.metrics.difference import FULL
from raytracer.rendering.prepared_scene import Progress
from raytracer.rendering.renderer import Job
from raytracer.tools.diagnose.evidence import Evidence
from raytracer.tools.diagnose.finding import Finding, Pictures
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, HypothesisRenderer
from raytracer.tools.diagnose.noise import compression_noise, compression_of, sampling_noise
from raytracer.tools.diagnose.remainder import Standard
from raytracer.tools.diagnose.search import Search
from raytracer.tools.diagnose.verdict import decide_verdict
from raytracer.util.shell import command_line


def diagnose_image(
    job: Job,
    renderer: HypothesisRenderer,
    name: str,
    source: ImageSource,
    progress: Progress,
    strict: bool = False,
    tolerance: float | None = None,
) -> Finding:
    theirs, right = read_levels(renderer, source), renderer.levels(NO_MISTAKES)
    if theirs.shape != right.shape:
        return Finding(
            name,
            "other-size",
            _other_size(theirs, right),
            pictures=Pictures.unexamined(theirs, right),
        )
    if is_one_color(theirs) and not is_one_color(right):
        return Finding(
            name, "blank", describe_blank(theirs), pictures=Pictures.unexamined(theirs, right)
        )
    noise, notes = np.zeros(right.shape[:2], np.float32), []
    if tolerance is not None:  # the search compares with levels that are not yet bytes
        noise += max(tolerance - 0.5, 0)
    if settings := compression_of(source):
        noise += compression_noise(theirs, right, settings)
        notes += ["It has the noise of lossy compression, which can hide a small mistake."]
    if renderer.is_random:
        noise += sampling_noise(theirs, right)
        notes += ["This scene is sampled at random, so its grain is not compared."]
    search = Search(renderer, Evidence.of(theirs, noise), progress)
    fields = decide_verdict(search, Standard(strict, tolerance, compressed=bool(settings)))
    fields["notes"] = (*notes, *fields["notes"])
    return _with_check(Finding(name, **fields), job)


def read_levels(renderer: HypothesisRenderer, source: ImageSource) -> Floats:
    """Alpha counts only where the scene asks for it, since many programs leave it unset."""
    contents = load(source)
    if contents.is_light:
        return renderer.hypothesis(NO_MISTAKES).levels(contents.values[..., :3])
    levels, image = contents.values[..., :3].astype(np.float32), renderer.prepared.scene.image
    if image.transparent and contents.values.shape[2] == 4:
        # A render averages light, so a pixel that is partly covered has that part of its light.
        alpha = contents.values[..., 3:] / FULL
        covered = FULL * encode(decode(levels / FULL, image.encoding) * alpha, image.encoding)
        levels = np.where(alpha < 1, covered, levels).astype(np.float32)
    return levels


def is_one_color(levels: Floats) -> bool:
    return bool((np.abs(levels - levels[0, 0]) <= 1).all())


def _other_size(theirs: Floats, right: Floats) -> str:
    (height, width, _), (down, across, _) = theirs.shape, right.shape
    fix = f"render at that size, or give --size {width}x{height}"
    if (width, height) == (down, across):
        fix = "its width and height have changed places"
    return f"is {width}x{height}, and this scene is {across}x{down}; {fix}."


def describe_blank(theirs: Floats) -> str:
    color = tuple(theirs[0, 0].round().astype(int).tolist())
    return (
        f"is blank: every pixel is {color}. Check that your eye rays hit something, "
        "and that colours from 0 to 1 are multiplied by 255 before they are stored."
    )


def _with_check(finding: Finding, job: Job) -> Finding:
    if finding.pixel is None or finding.pictures is None:
        return finding
    (x, y), (scene, *options) = finding.pixel, job.typed
    theirs, right = (tuple(picture[y, x].tolist()) for picture in finding.pictures[:2])
    command = command_line(["raytrace", "explain", scene, str(x), str(y), *options])
    return dataclasses.replace(finding, pixel_bytes=(theirs, right), command=command)
