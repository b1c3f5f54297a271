"""The camera and the lights of a scene that gives none."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from raytracer.core.vector import Vec3, cross, dot, length, unit
from raytracer.geometry.affine import Bounds, rotation
from raytracer.packing.camera import camera_axes, vertical_slope, view_of
from raytracer.packing.extent import extent_along
from raytracer.packing.geometry import PackedGeometry
from raytracer.scene.lights import DirectionalLight
from raytracer.scene.settings import Camera

Axes = tuple[Vec3, Vec3, Vec3]
MARGIN, TIGHT_MARGIN = 1.12, 1.08
_ORBIT_STEP = 5  # degrees; the margin covers the views between
# Towards the camera from what it frames, as (right, up, front). A flat model gets a closer look.
VIEWPOINT = Vec3(0.42, 0.36, 1.0)
# Towards each light as (right, up, to the camera), its intensity, and whether it casts shadows.
THREE_POINT_LIGHTS = {
    "key": ((-0.55, 0.6, 0.75), 0.7, True),
    "fill": ((0.6, -0.1, 0.8), 0.25, False),
    "rim": ((0.5, 0.7, -0.6), 0.25, False),
}


def framed(
    camera: Camera, contents: Sequence[PackedGeometry], aspect: float, orbits: bool = False
) -> Camera:
    """Return `camera`, placed so that `contents` fill the image if it has no position.

    orbits: the contents must stay in the image as the camera turns about its `look_at`.
    """
    if camera.position is not None:
        return camera
    boxes = [geometry.bounds for geometry in contents if geometry.bounds]
    corners = np.reshape(boxes or [(-np.ones(3), np.ones(3))], (-1, 3))
    low, high = corners.min(axis=0), corners.max(axis=0)
    target = Vec3(*camera.look_at) if _is_aimed(camera) else Vec3(*((low + high) / 2).tolist())
    axes = camera_axes(-_viewpoint(camera, high - low), camera)
    if camera.framing == "tight" and boxes:
        target, distance = _fit_outline(camera, contents, target, axes, aspect, orbits)
    else:
        distance = _fit_box(camera, (low, high), target, axes, aspect, orbits)
    position = target - axes[2] * max(distance, 1e-9 * length(target), 1e-30)
    return camera.model_copy(update={"position": tuple(position), "look_at": tuple(target)})


def _is_aimed(camera: Camera) -> bool:
    return "look_at" in camera.model_fields_set


def _fit_box(
    camera: Camera, box: Bounds, target: Vec3, axes: Axes, aspect: float, orbits: bool
) -> float:
    """Return the distance from `target` at which the box's corners are in the image."""
    right, up, forward = axes
    corners = [Vec3(*map(float, c)) - target for c in itertools.product(*zip(*box, strict=True))]
    slope = vertical_slope(camera, aspect) / MARGIN
    sideways = [max(abs(dot(c, right)) / aspect, abs(dot(c, up))) / slope for c in corners]
    distance = max(side - dot(c, forward) for side, c in zip(sideways, corners, strict=True))
    if camera.projection == "orthographic":
        distance = max(*sideways, *(MARGIN * length(corner) for corner in corners))
    if orbits:  # far enough for the bounding sphere, which fits from every side
        half_angle = math.atan(vertical_slope(camera, aspect) * min(aspect, 1))
        return max(distance, math.dist(*box) / 2 / math.sin(half_angle) / MARGIN)
    return distance


def _fit_outline(
    camera: Camera,
    contents: Sequence[PackedGeometry],
    target: Vec3,
    axes: Axes,
    aspect: float,
    orbits: bool,
) -> tuple[Vec3, float]:
    """Return the target and the distance at which the view's sides touch the objects."""

    def beyond(direction: Vec3) -> float:
        angles = range(0, 360, _ORBIT_STEP) if orbits else [0]
        normals = [rotation(camera.up, angle)[:3, :3] @ list(direction) for angle in angles]
        return max(
            extent_along(each, n) - float(n @ list(target)) for each in contents for n in normals
        )

    right, up, forward = axes
    rise = vertical_slope(camera, aspect) / TIGHT_MARGIN
    look_at, distance = target, TIGHT_MARGIN * beyond(-forward)
    for across, slope in ((right, rise * aspect), (up, rise)):
        lean = forward * (0 if camera.projection == "orthographic" else slope)
        one, other = beyond(across - lean), beyond(-across - lean)
        slide = 0 if orbits or _is_aimed(camera) else (one - other) / 2
        look_at += across * slide
        distance = max(distance, (one - slide) / slope, (other + slide) / slope)
    return look_at, distance


def _viewpoint(camera: Camera, size: np.ndarray) -> Vec3:
    up = unit(Vec3(*camera.up))
    front = Vec3(0, 0, 1) if abs(up.z) < 0.9 else Vec3(0, -1, 0)
    axes = [unit(cross(up, front)), up, unit(cross(cross(up, front), up))]
    extents = [float(np.abs(list(axis)) @ size) for axis in axes]
    weights = list(VIEWPOINT)
    if min(extents) < 0.05 * max(extents):
        weights[extents.index(min(extents))] = 2.0
    return axes[0] * weights[0] + axes[1] * weights[1] + axes[2] * weights[2]


def default_lights(camera: Camera) -> tuple[DirectionalLight, ...]:
    """Return key, fill and rim lights, placed around the camera."""
    right, up, forward = camera_axes(view_of(camera), camera)
    return tuple(
        DirectionalLight.model_construct(
            name=name,
            direction=tuple(-unit(right * x + up * y - forward * z)),
            intensity=intensity,
            casts_shadow=shadow,
        )
        for name, ((x, y, z), intensity, shadow) in THREE_POINT_LIGHTS.items()
    )
