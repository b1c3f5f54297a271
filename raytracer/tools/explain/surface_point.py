"""Aims the eye ray at a point on a surface, from the camera's direction but from close by."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from raytracer.core.vector import Vec3
from raytracer.errors import SceneError
from raytracer.geometry.affine import Array
from raytracer.geometry.csg import OBLIQUE
from raytracer.geometry.rays import BUNDLE
from raytracer.jit.packing import Packed, pack
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import object_label
from raytracer.tools.explain.nearest import RayCaster, spread
from raytracer.tools.explain.records import Record, triple
from raytracer.tracing.camera import PackedCamera, depth_of
from raytracer.tracing.effects.depth_cue import depth_cue_scale

_STEP = 1e-6  # how far before the point the ray starts, as a fraction of the coordinates' size
_TYPED = 1e-3  # a point that was typed with three decimals may lie this far off its surface


class SurfacePoint:
    """A point to explain. Every pixel of `prepared` shows it, whatever hides it from the camera."""

    def __init__(self, prepared: PreparedScene, asked: Vec3) -> None:
        self._asked, self._caster = np.array(asked), RayCaster(prepared)
        self._camera = _fields_of(prepared.world.struct.inside("camera"))
        self._reach = math.dist(asked, self._camera.position)
        self._step = _STEP * (max(*abs(asked), self._reach) or 1)
        self._point = self._asked
        start = self._start()
        if start is None:
            self._point = self._on_surface(prepared)
            start = self._start()
        if start is None:
            raise SceneError(
                f"the camera sees the surface at {_typed(asked)} edge-on, so neither side of it "
                "faces the camera; move the point or the camera a little"
            )
        self.depth = depth_of(self._camera, Vec3(*self._point))
        direction, self._distance = self._view()
        self._eye = self._point - direction * self._distance
        self.prepared = self._aimed(prepared, start, direction)

    def _view(self) -> tuple[Array, float]:
        """The direction from the camera to the point, and the distance along it."""
        away = self._point - np.array(self._camera.position)
        if self._camera.orthographic:
            forward = np.array(self._camera.forward)
            return forward, float(away @ forward)
        if not (distance := float(np.linalg.norm(away))):
            raise SceneError("the point is at the camera, so V has no direction; move one of them")
        return away / distance, distance

    def _start(self) -> Array | None:
        """Where a ray starts that hits a surface at the point, if any does.

        Rounding can make a ray miss an edge or a vertex, so rays just beside it are tried too.
        """
        direction, _ = self._view()
        sizes = self._step * np.append(0, np.geomspace(1e-6, 0.3, BUNDLE - 1))
        aside = spread(BUNDLE)[np.arange(BUNDLE) * 27 % BUNDLE]  # each is far from the last
        starts = self._point - direction * self._step + aside * sizes[:, None]
        hits = np.flatnonzero(self._caster.cast(starts, direction)[0] < 2 * self._step)
        return starts[hits[0]] if len(hits) else None

    def _on_surface(self, prepared: PreparedScene) -> Array:
        """The nearest point of a surface, if rounding alone can part it from the one asked for."""
        # Rays do not hit a surface that they start on, so they start just beside the point.
        nearest = self._caster.nearest(self._asked + np.array(OBLIQUE) * self._step / 1000)
        tolerance = _TYPED * min(self._reach, 1)
        fault = f"the point {_typed(self._asked)} is on no surface"
        if nearest is None:
            raise SceneError(f"{fault}, and none was found near it; choose a point on an object")
        if nearest.distance <= tolerance + self._step:
            return nearest.point
        rounded = nearest.point.round(2 - math.floor(math.log10(tolerance + self._step)))
        raise SceneError(
            f"{fault}; the nearest is {object_label(prepared, nearest.primitive)}, "
            f"{nearest.distance:.4g} away, at {_typed(rounded)}"
        )

    def _aimed(self, prepared: PreparedScene, start: Array, direction: Array) -> PreparedScene:
        camera = pack(PackedCamera, position=start, forward=direction, focus_distance=1)
        aimed = prepared.altered(camera=camera.set(orthographic=self._camera.orthographic))
        aimed.world.struct.inside("effects").set(generate_rays=None)
        cue = aimed.world.struct.inside("depth_cue")
        if cue["enabled"][0]:  # its scale is that of the true camera
            scale = depth_cue_scale(_fields_of(cue), self.depth)
            cue.set(near_scale=scale, far_scale=scale)
        return aimed

    def move_origin_to_eye(self, state: Packed) -> None:
        """Call this once the eye ray has hit: Gouraud shading takes V from the ray's origin."""
        state.inside("rays").lanes("rays")["origin"][0] = self._eye

    def described(self, eye_ray: Record) -> Record:
        """Give the eye ray's hit its distance from the camera. Return the keys for the point."""
        hit = eye_ray["hit"]
        if hit is None or hit["distance"] > 2 * self._step:
            raise SceneError(
                f"the surface at {_typed(self._asked)} is not drawn: it has no opacity there, or "
                "it is one-sided and faces away from the camera; choose another point"
            )
        hit["distance"] = self._distance
        moved = math.dist(self._asked, self._point)
        return {"pixel": None, "point": triple(self._asked), "moved": moved}


def _fields_of(struct: Packed) -> Any:
    """A flat struct as Python's numbers and Vec3, for the engine's functions to read."""
    values = {name: struct[name][0].tolist() for name in struct.rows.dtype.names or ()}
    return SimpleNamespace(**{k: Vec3(*v) if type(v) is list else v for k, v in values.items()})


def _typed(point: Any) -> str:
    return ",".join(f"{x:.12g}" for x in triple(point))
