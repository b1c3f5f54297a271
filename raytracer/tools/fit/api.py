"""`raytracer.fit`."""

from __future__ import annotations

import itertools
import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from raytracer.errors import Place, SceneError
from raytracer.formats.images.contents import Contents
from raytracer.formats.images.displayed import ImageSource, load
from raytracer.formats.scenes.document import Map
from raytracer.loading.options import RenderOptions, expected, lists_options
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneSource
from raytracer.rendering.renderer import no_progress
from raytracer.rendering.session import Session
from raytracer.scene.scene import Scene
from raytracer.scene.settings import ImageSettings
from raytracer.tools.fit.candidate_renderer import CandidateRenderer
from raytracer.tools.fit.identifiability import unidentifiable_groups
from raytracer.tools.fit.parameters import FreeParameter, Value, parameter_at, to_value
from raytracer.tools.fit.paths import find
from raytracer.tools.fit.result import Fit
from raytracer.tools.fit.search import Search
from raytracer.tools.fit.target import Target
from raytracer.util.output_files import display_path

STEPS = logging.getLogger("raytracer.fit")  # logs the error at each step
_SIDES = ("image.width", "image.height")


@lists_options
def fit(
    scene: SceneSource | Session,
    target: ImageSource,
    free: str | Iterable[str],
    **options: Unpack[RenderOptions],
) -> Fit:
    """Find the values with which a scene best matches an image. The options are those of `render`.

    target: a path, an Image, a Pillow image, or an array of light (floats) or of bytes.
    free: the dotted paths of the values to find, as in `["materials.red.shininess"]`.
    """
    paths, session = _paths(free), Session.of(scene, options)
    job, contents = session.job(), load(target)
    place = Place(
        display_path(Path(target)) if isinstance(target, str | os.PathLike) else "the target image"
    )
    settings = _settings_for_target(job.scene.image, contents, session.overrides, place)
    job = replace(job, scene=job.scene.changed(image=settings))
    target_image, renderer = Target(contents, settings, place), session.start()
    candidates, root = CandidateRenderer(job, renderer), session.file.document(session.overrides)
    view, progress = candidates.view_height(), options.get("progress") or no_progress
    _refuse_repeats(paths, job.scene, root)
    parameters = [parameter_at(path, job.scene, root, view) for path in paths]

    def report(done: float) -> None:
        progress(done)
        STEPS.info("Fitting: at render %d the error is %.2f", candidates.count, search.error)

    search: Search = Search(parameters, candidates, target_image, report)
    search.run()
    undecided = unidentifiable_groups(
        search.jacobian_at(search.best), parameters, target_image.noise
    )
    values = search.rounded_values()
    image = renderer.render(replace(job, scene=(fitted := candidates.scene(values))))
    progress(1)
    return Fit(
        values=values,
        start={x.paths[0]: to_value(x.start) for x in parameters},
        error_before=target_image.error(search.first.levels),
        error_after=target_image.error(target_image.levels(image.pixels, fitted.image)),
        undecided=undecided,
        at_limit=[x.paths[0] for x in parameters if _is_at_limit(x, values[x.paths[0]])],
        renders=candidates.count + 1,
        finished=search.finished,
        scene=fitted,
        image=image,
    )


def _is_at_limit(x: FreeParameter, value: Value) -> bool:
    return bool((np.abs(np.subtract.outer(value, [x.low, x.high])) < 1e-3 * x.unit).any())


def _paths(free: str | Iterable[str]) -> list[str]:
    paths = list(free) if isinstance(free, Iterable) and not isinstance(free, str) else [free]
    if not paths or not all(isinstance(path, str) for path in paths):
        raise expected("free", "one or more paths, as in ['materials.red.shininess']", free)
    return paths


def _refuse_repeats(paths: list[str], scene: Scene, root: Map) -> None:
    canonical_paths = [find(path, scene, root).canonical_path for path in paths]
    for (other, a), (path, b) in itertools.combinations(
        zip(paths, canonical_paths, strict=True), 2
    ):
        if a[: len(b)] == b[: len(a)]:
            raise SceneError(f"{other} is free already; give it once", Place(f"--free {path}"))


def _settings_for_target(
    image: ImageSettings, contents: Contents, changes: Sequence[Override], place: Place
) -> ImageSettings:
    """The image settings at the target's size, which must have the scene's aspect ratio."""
    height, width = contents.values.shape[:2]
    asked = any(change.path in _SIDES for change in changes)
    skew = abs(width * image.height - height * image.width) / max(image.width, image.height)
    if skew >= 1 or (asked and (width, height) != (image.width, image.height)):
        sizes = f"this image is {width}x{height}, and the scene {image.width}x{image.height}"
        raise SceneError(f"{sizes}; crop it, or give --size {width}x{height}", place)
    return image.changed(width=width, height=height)
