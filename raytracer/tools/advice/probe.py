"""Tiny renders of a staged scene with other lights, or from another place."""

import copy
import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.jit.packing import Packed
from raytracer.packing.camera import pack_camera
from raytracer.packing.lights import pack_lights
from raytracer.rendering.prepared_scene import PreparedScene, Region, RenderBuffer
from raytracer.scene.base import Key
from raytracer.scene.lights import Light
from raytracer.scene.settings import size_at

Levels = Floats


class Advice(NamedTuple):
    message: str
    at: tuple[Key, ...] = ()  # the path of the value at fault


def setting(at: Sequence[Key], value: float | str) -> str:
    """An option serves files of every format, and its path names the key in ours."""
    shown = value if isinstance(value, str) else f"{float(f'{value:.2g}'):.12g}"
    return f"--set {'.'.join(map(str, at))}={shown}"


def altered(prepared: PreparedScene, **fields: Any) -> PreparedScene:
    """A twin with other `fields` in its world. Nothing else is packed again."""
    twin, struct = copy.copy(prepared), Packed(prepared.world.struct.struct)
    struct.rows[:] = prepared.world.struct.rows
    twin.world = copy.copy(prepared.world)
    twin.world.struct = struct.set(**fields)
    return twin


def glimpse(
    prepared: PreparedScene, size: tuple[int, int], layer: str = "image", **fields: Any
) -> RenderBuffer:
    """A small render of such a twin."""
    (twin := altered(prepared, **fields)).threads = 1
    exposure = twin.new_buffer(region := Region(0, 0, *size))
    twin.trace(region, exposure, 1, layer=layer)
    return exposure


class Probe:
    """The camera's whole view, `side` pixels along its longer side."""

    def __init__(self, prepared: PreparedScene, side: int) -> None:
        self.prepared, image = prepared, prepared.scene.image
        self.size = size_at(image, side)
        self.gain = 2**image.exposure
        self._lens = pack_camera(prepared.camera, *self.size)

    def look(self, layer: str = "image", **fields: Any) -> RenderBuffer:
        return glimpse(self.prepared, self.size, layer, camera=self._lens, **fields)

    def lit_by(self, lights: Sequence[Light], **fields: Any) -> RenderBuffer:
        return self.look(lights=pack_lights(lights, self.prepared.scene.image.encoding), **fields)

    def reaches(self, light: Light, **fields: Any) -> bool:
        return self.lit_by([light], **fields).counts["lit"] > 0

    @functools.cached_property
    def hits(self) -> NDArray[np.bool_]:
        return self.look("object").pixels[..., 0] > 0

    @functools.cached_property
    def unlit(self) -> Levels:
        """What each pixel that shows an object has without the lamps."""
        return self.on_objects(self.lit_by([]))

    def on_objects(self, exposure: RenderBuffer) -> Levels:
        return np.nan_to_num(exposure.pixels[self.hits], posinf=0, neginf=0)

    def added_by(self, lights: Sequence[Light]) -> Levels:
        """The strongest channel of what `lights` add to each of those pixels."""
        added: Levels = (self.on_objects(self.lit_by(lights)) - self.unlit).max(axis=1)
        return added


def ranked(levels: Levels, share: float) -> float:
    """The level that this share of them lie below. NumPy's `quantile` is slow to import."""
    return float(np.sort(levels)[int(share * (len(levels) - 1))]) if len(levels) else 0.0
