"""Builds the scene of each frame, from the swept values and the camera's orbit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from raytracer.core.color import Encoding, linear
from raytracer.errors import Place, SceneError
from raytracer.geometry.affine import rotation
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneFile
from raytracer.packing.auto_camera import framed
from raytracer.rendering.renderer import Job, Renderer
from raytracer.scene.base import spelling
from raytracer.scene.scene import Scene
from raytracer.scene.settings import Camera
from raytracer.scene.values import color, number

_INTEGER_KEYS = (
    "samples",
    "max_depth",
    "segments",
    "knot",
    "u_steps",
    "v_steps",
    "width",
    "height",
)


class Sweep(NamedTuple):
    path: str
    ends: tuple[Any, Any]
    origin: str

    @staticmethod
    def typed(path: str, text: str) -> Sweep:
        origin = f"--vary {path}={text}"
        first, dots, last = text.partition("..")
        if not (first.strip() and dots and last.strip()):
            raise SceneError("expected FROM..TO, as in 0..1 or [0,1,0]..[4,1,0]", Place(origin))
        start, stop = (Override.typed(path, end, "--vary").value for end in (first, last))
        return Sweep(path, (start, stop), origin)

    def at(self, t: float, encoding: Encoding) -> Override:
        try:
            start, stop = np.broadcast_arrays(*(_numbers(end, encoding) for end in self.ends))
        except ValueError:
            message = "a sweep runs between two numbers, two colours, or two lists of one length"
            raise SceneError(message, Place(self.origin)) from None
        value = np.asarray(start * (1 - t) + stop * t)
        steps = spelling(self.path).split(".")
        whole = steps[-1] in _INTEGER_KEYS and steps[0] != "camera"
        return Override(self.path, (value.round() if whole else value).tolist(), self.origin)


def _numbers(value: Any, encoding: Encoding) -> Any:
    if isinstance(value, list):
        return np.array([number(item) for item in value])
    return np.array(linear(color(value), encoding) if isinstance(value, str) else number(value))


def frame_jobs(
    file: SceneFile,
    shared: list[Override],
    sweeps: Sequence[Sweep],
    orbit: float,
    count: int,
    renderer: Renderer,
) -> list[Job]:
    """Return a job for each frame. Every frame is validated before any is rendered."""
    encoding = file.scene(shared).image.encoding
    times = np.linspace(0, 1, count).tolist()
    changes = [[*shared, *(sweep.at(t, encoding) for sweep in sweeps)] for t in times]
    scenes = [file.scene(overrides) for overrides in changes]
    held = _fixed_camera(scenes, bool(orbit), renderer) if scenes[0].camera.position is None else {}
    # After whole turns the last frame would repeat the first, and the loop would stutter.
    angles = np.linspace(0, orbit, count, endpoint=orbit % 360 != 0).tolist()
    jobs = []
    for scene, overrides, angle in zip(scenes, changes, angles, strict=True):
        camera = _orbited(scene.camera.model_copy(update=held), angle)
        view = [
            Override(f"camera.{key}", getattr(camera, key), "") for key in ("position", "look_at")
        ]
        jobs.append(
            Job(scene.model_copy(update={"camera": camera}), typed=file.typed(overrides + view))
        )
    return jobs


def _fixed_camera(scenes: Sequence[Scene], orbits: bool, renderer: Renderer) -> dict[str, Any]:
    """Frame the scene once for all frames, so the default camera does not follow what moves."""
    first = scenes[0]
    contents = [renderer.prepare(Job(scene)).geometry for scene in (scenes[-1], first)]
    aspect = first.image.width / first.image.height
    camera = framed(first.camera, list(dict.fromkeys(contents)), aspect, orbits)
    return {"position": camera.position, "look_at": camera.look_at}


def _orbited(camera: Camera, degrees: float) -> Camera:
    if not degrees:
        return camera
    arm = rotation(camera.up, degrees)[:3, :3] @ np.subtract(camera.position or (), camera.look_at)
    return camera.model_copy(update={"position": tuple((camera.look_at + arm).tolist())})
