"""Tiny renders of a prepared scene, with other lights or another camera."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.core.vector import Vec3, unit
from raytracer.jit.packing import pack
from raytracer.packing.camera import pack_camera
from raytracer.packing.lights import pack_lights
from raytracer.rendering.prepared_scene import PreparedScene, Region, RenderBuffer
from raytracer.scene.base import Key
from raytracer.scene.lights import Light, PointLight
from raytracer.scene.settings import Camera, size_at
from raytracer.tracing.world import Effects

Levels = Floats


class Advice(NamedTuple):
    message: str
    at: tuple[Key, ...] = ()  # the path of the value at fault


class Hit(NamedTuple):
    primitive: int
    point: Vec3


def setting(at: Sequence[Key], value: float | str) -> str:
    """The `--set` option that gives a value. It works for a scene file of any format."""
    shown = value if isinstance(value, str) else f"{float(f'{value:.2g}'):.12g}"
    return f"--set {'.'.join(map(str, at))}={shown}"


def render_small(
    prepared: PreparedScene,
    size: tuple[int, int],
    layer: str = "image",
    wanted: NDArray[np.bool_] | None = None,
    **fields: Any,
) -> RenderBuffer:
    """Render `prepared.altered(**fields)` at `size`, with one sample on one thread."""
    (clone := prepared.altered(**fields)).threads = 1
    buffer = clone.new_buffer(region := Region(0, 0, *size))
    clone.trace(region, buffer, 1, layer=layer, wanted=wanted)
    return buffer


def camera_at(origin: Vec3, direction: Vec3, fov: float = 90) -> Camera:
    up = (0, 0, 1) if abs(direction.y) > math.hypot(direction.x, direction.z) else (0, 1, 0)
    return Camera.model_construct(position=origin, look_at=origin + direction, up=up, fov=fov)


def render_from(
    prepared: PreparedScene,
    camera: Camera,
    layer: str,
    side: int,
    wanted: NDArray[np.bool_] | None = None,
) -> RenderBuffer:
    # With no effects, back faces are hit too, as their fronts are by a shadow ray.
    fields = {"camera": pack_camera(camera, side, side), "effects": pack(Effects)}
    return render_small(prepared, (side, side), layer, wanted, **fields)


def first_hit(prepared: PreparedScene, origin: Vec3, direction: Vec3) -> Hit | None:
    camera = camera_at(origin, direction := unit(direction))
    number, depth = (
        float(render_from(prepared, camera, layer, 1).pixels[0, 0, 0])
        for layer in ("object", "depth")
    )
    return Hit(int(number) - 1, origin + direction * depth) if number else None


class Probe:
    """Renders the camera's whole view, at `side` pixels along its longer side."""

    def __init__(self, prepared: PreparedScene, side: int) -> None:
        self.prepared, image = prepared, prepared.scene.image
        self.size = size_at(image, side)
        self.gain = 2**image.exposure
        self._camera = pack_camera(prepared.camera, *self.size)

    def render(self, layer: str = "image", **fields: Any) -> RenderBuffer:
        return render_small(self.prepared, self.size, layer, camera=self._camera, **fields)

    def render_with_lights(self, lights: Sequence[Light], **fields: Any) -> RenderBuffer:
        return self.render(lights=pack_lights(lights, self.prepared.scene.image.encoding), **fields)

    def reaches(self, light: Light, **fields: Any) -> bool:
        return self.render_with_lights([light], **fields).counts["lit"] > 0

    @property
    def headlight(self) -> PointLight:
        """A white light at the camera, which reaches all that is in view."""
        return PointLight(position=self.prepared.camera.position or (0, 0, 0), casts_shadow=False)

    @functools.cached_property
    def hits(self) -> NDArray[np.bool_]:
        return self.render("object").pixels[..., 0] > 0

    @functools.cached_property
    def unlit(self) -> Levels:
        """The colour of each pixel that shows an object, with every light removed."""
        return self.on_objects(self.render_with_lights([]))

    def on_objects(self, buffer: RenderBuffer) -> Levels:
        return np.nan_to_num(buffer.pixels[self.hits], posinf=0, neginf=0)

    def added_by(self, lights: Sequence[Light]) -> Levels:
        """What `lights` add to each pixel that shows an object, in its strongest channel."""
        added: Levels = (self.on_objects(self.render_with_lights(lights)) - self.unlit).max(axis=1)
        return added


def quantile(levels: Levels, fraction: float) -> float:
    """The level below which this fraction of `levels` lie. NumPy's own is slow to import."""
    return float(np.sort(levels)[int(fraction * (len(levels) - 1))]) if len(levels) else 0.0
