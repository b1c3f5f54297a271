"""Projects points of the scene onto the image: the inverse of generating camera rays."""

import math
from types import SimpleNamespace
from typing import Any, NamedTuple

from raytracer.core.vector import Vec3, dot, length, unit
from raytracer.jit.packing import Packed
from raytracer.packing.camera import pack_camera
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import DirectionalLight, PositionalLight
from raytracer.tracing.camera import FISHEYE, FLAT, PANORAMA, depth_of, pinhole_ray

Pixel = tuple[float, float]
MovableLight = PositionalLight | DirectionalLight  # a sky or emission light has no handle
MARGIN = 0.04  # that a dragged handle keeps from the image's edges, as a fraction of each side
_NEAR = 1e-3  # the near plane, as a fraction of the distance to look_at
_PIECES = 32  # segments in a line that a lens bends


class Handle(NamedTuple):
    """A light in view slides, and any other swings around look_at. A spot is also aimed."""

    kind: str
    at: Pixel


def fields_in(packed: Packed) -> Any:
    """Convert a packed struct to plain Python, so the engine's functions run on it uncompiled."""

    def value(name: str) -> Any:
        if packed[name].dtype.names:
            return fields_in(packed.inside(name))
        return Vec3(*x) if isinstance(x := packed[name][0].tolist(), list) else x

    return SimpleNamespace(**{name: value(name) for name in packed.rows.dtype.names or ()})


class View:
    def __init__(self, prepared: PreparedScene) -> None:
        self.camera, (self.width, self.height) = prepared.camera, prepared.whole[2:]
        self.lens = fields_in(pack_camera(prepared.camera, self.width, self.height))
        self.target = Vec3(*self.camera.look_at)
        self.reach = length(self.target - self.lens.position)

    def _local(self, vector: Vec3) -> Vec3:
        return Vec3(*(dot(vector, axis) for axis in self._axes()))

    def _axes(self) -> tuple[Vec3, Vec3, Vec3]:
        return self.lens.right, self.lens.up, self.lens.forward

    def pixel(self, point: Vec3) -> Pixel | None:
        """Project `point` onto the image. Return None if it is behind the camera."""
        lens = self.lens
        x, y, z = self._local(point - lens.position)
        if lens.curve == PANORAMA:
            across = math.atan2(x, z) / math.pi * lens.half_width
            up = math.atan2(y, math.hypot(x, z)) / (math.pi / 2) * lens.half_height
            return lens.center_x + across, lens.center_y - up
        if z <= 0:
            return None
        size = lens.pixel_size * (1 if lens.orthographic else z)
        if lens.curve == FISHEYE:
            size = math.hypot(size, math.hypot(x, y) / lens.half_width)
        return lens.center_x + x / size, lens.center_y - y / size

    def lines(self, start: Vec3, end: Vec3, pieces: int = _PIECES) -> list[list[Pixel]]:
        """Project the visible part of a line segment onto the image, as polylines."""
        if self.lens.curve == FLAT:
            near = _NEAR * self.reach
            first, last = (depth_of(self.lens, point) - near for point in (start, end))
            if max(first, last) <= 0:
                return []
            cut = first / (first - last) if first * last < 0 else 0
            fractions = [cut if first < 0 else 0, cut if last < 0 else 1]
        else:
            fractions = [piece / pieces for piece in range(1, pieces + 1)]
            fractions.insert(0, _NEAR)
        runs: list[list[Pixel]] = [[]]
        for pixel in (self.pixel(start + (end - start) * fraction) for fraction in fractions):
            wraps = self.lens.curve == PANORAMA and pixel and runs[-1]
            if not pixel or (wraps and abs(pixel[0] - runs[-1][-1][0]) > self.width / 2):
                runs.append([])
            runs[-1] += [pixel] if pixel else []
        return [run for run in runs if len(run) > 1]

    def span(self, point: Vec3) -> float:
        """The height of the view, in the scene's units, at the depth of `point`."""
        depth = 1 if self.lens.orthographic else abs(depth_of(self.lens, point))
        return float(self.lens.pixel_size * self.height * depth)

    def ray(self, x: float, y: float) -> tuple[Vec3, Vec3]:
        """The inverse of `pixel`: an origin, and a direction scaled to go 1 in depth."""
        lens = self.lens
        origin, heading = pinhole_ray(lens, x, y)
        across, up = (x - lens.center_x) / lens.half_width, (lens.center_y - y) / lens.half_height
        if lens.curve == PANORAMA:
            longitude, latitude = math.pi * across, math.pi / 2 * up
            level = lens.forward * math.cos(longitude) + lens.right * math.sin(longitude)
            heading = level * math.cos(latitude) + lens.up * math.sin(latitude)
        elif lens.curve == FISHEYE:
            heading = unit(heading + lens.forward * (_deep(across, up) - 1))
        return origin, heading

    def beside(self, point: Vec3, x: float, y: float) -> Vec3:
        """The point under (x, y) that is as deep as `point`."""
        origin, heading = self.ray(x, y)
        return origin + heading * depth_of(self.lens, point)

    def towards(self, light: MovableLight) -> Vec3:
        """Return the vector from the camera's look_at towards `light`."""
        if isinstance(light, DirectionalLight):
            return -Vec3(*light.direction)
        return Vec3(*light.position) - self.target

    def handle(self, light: MovableLight) -> Handle:
        if isinstance(light, PositionalLight):
            pixel = self.pixel(position := Vec3(*light.position))
            clear = depth_of(self.lens, position) > _NEAR * self.reach
            if pixel and clear and 0 <= pixel[0] <= self.width and 0 <= pixel[1] <= self.height:
                return Handle("slide", pixel)
        return Handle("swing", self._on_dome(self.towards(light)))

    def aim_handle(self, point: Vec3) -> Handle:
        """The handle of an aim that is out of view waits at the image's edge."""
        x, y = self.pixel(point) or self._on_dome(point - self.lens.position)
        x, y = (
            min(max(place, MARGIN * side), (1 - MARGIN) * side)
            for place, side in ((x, self.width), (y, self.height))
        )
        return Handle("aim", (x, y))

    def _on_dome(self, towards: Vec3) -> Pixel:
        """Directions, seen along the camera's axis, fill a disc. Stretch that over the image."""
        x, y, _ = self._local(unit(towards))
        scale = (0.5 - MARGIN) * _to_square(x, y)
        return self.width * (0.5 + scale * x), self.height * (0.5 - scale * y)

    def swung(self, towards: Vec3, x: float, y: float) -> Vec3:
        """Rotate `towards` so that its handle is at (x, y), keeping it in front or behind."""
        across, up = x / self.width - 0.5, 0.5 - y / self.height
        scale = (0.5 - MARGIN) * _to_square(across, up)
        across, up = across / scale, up / scale
        right, upwards, forward = self._axes()
        deep = _deep(across, up) * (1 if dot(towards, forward) > 0 else -1)
        return unit(right * across + upwards * up + forward * deep) * length(towards)


def _to_square(x: float, y: float) -> float:
    """The factor that takes the unit circle to the square around it, in the direction (x, y)."""
    return math.hypot(x, y) / max(abs(x), abs(y)) if x or y else 1


def _deep(x: float, y: float) -> float:
    """The z of a unit vector. It stays above 0, so that rounding does not change its sign."""
    return math.sqrt(max(1 - x * x - y * y, 1e-4))
