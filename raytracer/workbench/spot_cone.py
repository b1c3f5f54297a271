"""Where a spot light is aimed, and the outline of its cone in the image."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from raytracer.core.color import Floats
from raytracer.core.vector import Vec3, cross, dot, length, unit
from raytracer.packing.camera import camera_axes
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import SpotLight
from raytracer.tools.advice.probe import Probe, camera_at, first_hit, render_from
from raytracer.tracing.camera import depth_of
from raytracer.workbench.view import Pixel, View

_SPOKES = 48  # rays around the cone
_SIDE = 255  # of the image from the light in which their lengths are read
_WIDEST = math.radians(89)  # that a flat image can show, from its axis
_DEPTH_SIDE, _BEHIND = 160, 1.03  # a point is hidden if it is this much deeper than what is seen
_LONGEST = 3  # a ray that hits nothing ends at this many times the distance to the aim


def aim_of(prepared: PreparedScene, view: View, light: SpotLight) -> Vec3:
    """The light's look_at, or else the point at which its axis meets an object."""
    if light.look_at is not None:
        return Vec3(*light.look_at)
    position, axis = Vec3(*light.position), unit(Vec3(*light.axis))
    hit = first_hit(prepared, position, axis)
    return hit.point if hit else position + axis * view.reach


def outline(prepared: PreparedScene, view: View, light: SpotLight) -> list[list[Pixel]]:
    """What the camera sees of the cone's two sides, and of its rim, where it meets the objects."""
    apex, axis = Vec3(*light.position), unit(Vec3(*light.axis))
    hit = first_hit(prepared, apex, axis)
    rim = _rim(prepared, light, _LONGEST * length(hit.point - apex) if hit else view.reach)
    edges = list(itertools.pairwise([*rim, rim[0]]))
    sight = view.lens.forward if view.lens.orthographic else apex - view.lens.position
    facing = [dot(cross(a - apex, b - apex), sight) > 0 for a, b in edges]
    sides = [(apex, point) for i, point in enumerate(rim) if facing[i] != facing[i - 1]]
    pieces = [piece for side in sides for piece in _split(*side, _SPOKES)]
    pieces += [piece for edge in edges for piece in _split(*edge, 3)]
    depths = Probe(prepared, _DEPTH_SIDE).render("depth").pixels[..., 0]
    seen = (piece for piece in pieces if not _is_hidden(view, depths, (piece[0] + piece[1]) / 2))
    return [line for piece in seen for line in view.lines(*piece, pieces=1)]


def _split(start: Vec3, end: Vec3, count: int) -> Iterable[tuple[Vec3, Vec3]]:
    return itertools.pairwise(start + (end - start) * (i / count) for i in range(count + 1))


def _is_hidden(view: View, depths: Floats, point: Vec3) -> bool:
    """Whether objects are in front of `point` in all the pixels of `depths` around it."""
    x, y = view.pixel(point) or (-1, -1)
    if not (0 <= x < view.width and 0 <= y < view.height):
        return False
    row, column = int(y / view.height * depths.shape[0]), int(x / view.width * depths.shape[1])
    around = depths[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2].ravel().tolist()
    return all(around) and depth_of(view.lens, point) > _BEHIND * max(around)


def _rim(prepared: PreparedScene, light: SpotLight, longest: float) -> list[Vec3]:
    """The ends of rays that leave the light at its cutoff."""
    apex, axis, cutoff = Vec3(*light.position), Vec3(*light.axis), math.radians(light.cutoff)
    if cutoff > math.pi / 2:  # such a cone is a narrow one about the opposite axis
        axis, cutoff = -axis, math.pi - cutoff
    cutoff = min(max(cutoff, 1e-6), _WIDEST)
    camera = camera_at(apex, axis, fov=2 * math.degrees(cutoff))
    right, up, forward = camera_axes(axis, camera)
    turns = np.linspace(0, 2 * math.pi, _SPOKES, endpoint=False)
    across, upwards = np.cos(turns), np.sin(turns)
    ring = tuple(np.minimum((1 + x) * _SIDE / 2, _SIDE - 1).astype(int) for x in (-upwards, across))
    wanted = np.zeros((_SIDE, _SIDE), bool)
    wanted[ring] = True
    depths = render_from(prepared, camera, "depth", _SIDE, wanted).pixels[..., 0][ring]
    deepest = longest * math.cos(cutoff)
    return [
        apex + (forward + (right * x + up * y) * math.tan(cutoff)) * (depth or deepest)
        for x, y, depth in zip(across.tolist(), upwards.tolist(), depths.tolist(), strict=True)
    ]
