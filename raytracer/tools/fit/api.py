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
from raytracer.formats.images.displayed import PictureSource, load
from raytracer.formats.scenes.document import Map
from raytracer.loading.options import RenderOptions, expected, lists_options
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneSource
from raytracer.rendering.renderer import no_progress
from raytracer.rendering.session import Session
from raytracer.scene.scene import Scene
from raytracer.scene.settings import ImageSettings
from raytracer.tools.fit.identifiability import undecided
from raytracer.tools.fit.parameters import Unknown, Value, plain, unknown_at
from raytracer.tools.fit.paths import find
from raytracer.tools.fit.result import Fit
from raytracer.tools.fit.search import Search
from raytracer.tools.fit.target import Target
from raytracer.tools.fit.trials import Trials
from raytracer.util.output_files import display_path

STEPS = logging.getLogger("raytracer.fit")  # is told the error at each step
_SIDES = ("image.width", "image.height")


@lists_options
def fit(
    scene: SceneSource | Session,
    target: PictureSource,
    free: str | Iterable[str],
    **options: Unpack[RenderOptions],
) -> Fit:
    """Find the values with which a scene best matches a picture. The options are those of `render`.

    target: a path, an Image, a Pillow image, or an array of light (floats) or of bytes.
    free: the dotted paths of the values to find, as in `["materials.red.shininess"]`.
    """
    paths, session = _paths(free), Session.of(scene, options)
    job, picture = session.job(), load(target)
    place = Place(
        display_path(Path(target)) if isinstance(target, str | os.PathLike) else "the picture"
    )
    settings = _sized(job.scene.image, picture, session.overrides, place)
    job = replace(job, scene=job.scene.changed(image=settings))
    goal, renderer = Target(picture, settings, place), session.start()
    trials, root = Trials(job, renderer), session.file.document(session.overrides)
    view, progress = trials.view_height(), options.get("progress") or no_progress
    _refuse_repeats(paths, job.scene, root)
    unknowns = [unknown_at(path, job.scene, root, view) for path in paths]

    def report(done: float) -> None:
        progress(done)
        STEPS.info("Fitting: at render %d the error is %.2f", trials.count, search.error)

    search: Search = Search(unknowns, trials, goal, report)
    search.run()
    doubts = undecided(search.slopes(search.best), unknowns, goal.noise)
    values = search.settled()
    image = renderer.render(replace(job, scene=(fitted := trials.scene(values))))
    progress(1)
    return Fit(
        values=values,
        start={x.paths[0]: plain(x.start) for x in unknowns},
        error_before=goal.error(search.first.levels),
        error_after=goal.error(goal.levels(image.pixels, fitted.image)),
        undecided=doubts,
        at_limit=[x.paths[0] for x in unknowns if _is_at_limit(x, values[x.paths[0]])],
        renders=trials.count + 1,
        finished=search.finished,
        scene=fitted,
        image=image,
    )


def _is_at_limit(x: Unknown, value: Value) -> bool:
    return bool((np.abs(np.subtract.outer(value, [x.low, x.high])) < 1e-3 * x.unit).any())


def _paths(free: str | Iterable[str]) -> list[str]:
    paths = list(free) if isinstance(free, Iterable) and not isinstance(free, str) else [free]
    if not paths or not all(isinstance(path, str) for path in paths):
        raise expected("free", "one or more paths, as in ['materials.red.shininess']", free)
    return paths


def _refuse_repeats(paths: list[str], scene: Scene, root: Map) -> None:
    trails = [find(path, scene, root).trail for path in paths]
    for (other, a), (path, b) in itertools.combinations(zip(paths, trails, strict=True), 2):
        if a[: len(b)] == b[: len(a)]:
            raise SceneError(f"{other} is free already; give it once", Place(f"--free {path}"))


def _sized(
    image: ImageSettings, picture: Contents, changes: Sequence[Override], place: Place
) -> ImageSettings:
    """At the picture's size, if that is the scene's shape to within a pixel."""
    height, width = picture.values.shape[:2]
    asked = any(change.path in _SIDES for change in changes)
    skew = abs(width * image.height - height * image.width) / max(image.width, image.height)
    if skew >= 1 or (asked and (width, height) != (image.width, image.height)):
        sizes = f"this picture is {width}x{height}, and the scene {image.width}x{image.height}"
        raise SceneError(f"{sizes}; crop it, or give --size {width}x{height}", place)
    return image.changed(width=width, height=height)
