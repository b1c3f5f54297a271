"""The public `render` function, and `Session`, which keeps a scene loaded between calls."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

from raytracer.errors import SceneError, brief, suggest
from raytracer.lighting.model import Model
from raytracer.loading.options import (
    RenderOptions,
    expected,
    lists_options,
    model_in,
    override_for_model,
    overrides_in,
    whole_numbers,
)
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneFile, SceneSource
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import Region
from raytracer.rendering.renderer import Job, Renderer, no_progress
from raytracer.scene.scene import Scene
from raytracer.tracing.state import LAYERS

ENGINES = ("fast", "reference")


@dataclass(frozen=True)
class Session:
    """A loaded scene and its renderer. Any public function accepts one in place of a scene.

    With `Session(file, lambda: renderer)`, call after call reads and builds the scene only once.
    `start` is called once a call's input has been validated, and before any work.
    """

    file: SceneFile
    start: Callable[[], Renderer]
    overrides: Sequence[Override] = ()
    model: Model | None = None

    @staticmethod
    def of(scene: SceneSource | Session, options: RenderOptions) -> Session:
        """Return the session for one call, with that call's options."""
        overrides, model = overrides_in(options), model_in(options)
        if not callable(progress := options.get("progress") or no_progress):
            raise expected("progress", "a function of the share that is done", progress)
        if isinstance(scene, Scene | str | os.PathLike):
            scene = Session(SceneFile(scene), partial(Renderer, options.get("threads")))
        elif not isinstance(scene, Session):
            raise expected("scene", "a Scene, or the path of a scene's file", scene)
        return replace(scene, overrides=[*scene.overrides, *overrides], model=model or scene.model)

    def job(self, changes: Iterable[Override] = (), model: Model | None = None) -> Job:
        """Return a job for the scene. `changes` and `model` win over the session's own."""
        changes = list(changes)
        if not any(change.path == "render.model" for change in changes):
            model = model or self.model
        overrides = [*self.overrides, *override_for_model(model), *changes]
        return Job(self.file.scene(overrides), model, typed=self.file.typed(overrides))


@lists_options
def render(
    scene: SceneSource | Session,
    *,
    layer: str = "image",
    crop: tuple[int, int, int, int] | None = None,
    engine: str = "fast",
    **options: Unpack[RenderOptions],
) -> Image:
    """Render a scene, or a scene's file. An option that is given wins over the scene's value.

    layer: a pass in place of the image: "normal", "depth", "object", or a term such as "diffuse".
    crop: the left, top, width and height of the only region to render.
    engine: "fast", or "reference" for the plain Python tracer, which can be stepped through.
    model: a name, a Model, or the Path of a .py file.
    size: the width and the height.
    overrides: values by dotted path, as in `{"materials.red.shininess": 80}`.
    progress: is called with the fraction that is done, from 0 to 1, and may raise to cancel.

    >>> render(Scene(background=0.25), size=(4, 3)).pixels[0, 0].tolist()
    [0.25, 0.25, 0.25]
    """
    return rendered(scene, layer, crop, engine, **options)[1]


def rendered(
    scene: SceneSource | Session,
    layer: str = "image",
    crop: tuple[int, int, int, int] | None = None,
    engine: str = "fast",
    **options: Unpack[RenderOptions],
) -> tuple[Job, Image]:
    """Do what `render` does, and return the job as well as its image."""
    if engine not in ENGINES:
        raise SceneError(f"unknown engine {brief(engine)}; {suggest(engine, ENGINES)}")
    if layer not in LAYERS:
        raise SceneError(f"unknown layer {brief(layer)}; {suggest(layer, LAYERS)}")
    form = "(left, top, width, height), as in (100, 50, 200, 150)"
    region = None if crop is None else Region(*whole_numbers("crop", crop, 4, form))
    session = Session.of(scene, options)
    job = replace(session.job(), layer=layer, crop=region)
    progress = options.get("progress") or no_progress
    if engine == "reference":
        from raytracer.rendering.reference_coverage import refuse_uncovered
        from raytracer.rendering.reference_renderer import ReferenceRenderer

        lacking = {"layer": None if layer == "image" else layer, "crop": crop}
        refuse_uncovered(job.scene, session.file.document(session.overrides), lacking)
        return job, ReferenceRenderer().render(job, progress)
    return job, session.start().render(job, progress)
