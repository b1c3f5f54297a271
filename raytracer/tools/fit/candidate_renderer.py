"""Renders a scene with the candidate values of a fit."""

from __future__ import annotations

import math
from collections.abc import Mapping

from raytracer.core.color import Floats
from raytracer.loading.assets import attach
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneFile
from raytracer.loading.validation import validate
from raytracer.packing.camera import vertical_slope
from raytracer.rendering.renderer import Job, Renderer
from raytracer.scene.scene import Scene
from raytracer.tools.fit.parameters import Value


class CandidateRenderer:
    """Builds and renders candidate scenes. It validates only changed paths, and never warns."""

    def __init__(self, job: Job, renderer: Renderer) -> None:
        self.job, self._renderer, self._file = job, renderer, SceneFile(job.scene)
        self.count = 0

    def scene(self, values: Mapping[str, Value]) -> Scene:
        return attach(validate(self._file.document(Override.each(values))))

    def light(self, scene: Scene) -> Floats:
        self.count += 1
        return self._renderer.trace(Job(scene, self.job.model)).pixels

    def view_height(self) -> float:
        """The height of the view at the camera's `look_at`, which scales steps in position."""
        prepared = self._renderer.prepare(self.job)
        camera, aspect = prepared.camera, prepared.whole.width / prepared.whole.height
        if camera.projection == "orthographic" and camera.height:
            return camera.height
        return 2 * vertical_slope(camera, aspect) * math.dist(camera.position or (), camera.look_at)
