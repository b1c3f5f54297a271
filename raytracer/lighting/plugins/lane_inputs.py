"""Reads from the engine's memory what a model's kernel is given, for a call in plain Python."""

import ctypes
from types import SimpleNamespace
from typing import Any

import numpy as np

from raytracer.core.vector import Vec3
from raytracer.geometry.rays import BUNDLE
from raytracer.jit.lanes import Mask
from raytracer.jit.packing import Packed
from raytracer.jit.structs import fields_of, layout_of
from raytracer.lighting.model_kernels import ModelSource, apply_maps, paint, struct_for
from raytracer.lighting.plugins.plain_call import Inputs
from raytracer.lighting.shading import hit_at


def lanes_in(mask: Mask) -> list[int]:
    return [lane for lane in range(BUNDLE) if mask >> lane & 1]


def inputs_of(
    model: ModelSource, m_address: int, shading: Packed, lanes: Mask, varies: bool
) -> dict[int, Inputs]:
    """Return the inputs of each of `lanes`, for the arguments that the model's kernel got."""
    stored, hits = _coefficients_at(m_address, struct_for(model)), shading.inside("hits")
    hit_in = _Reader(hits, "each", "normal", "v", "color", "point")
    light_in = _Reader(shading, "light_samples", "l", "distance")
    textured_in, frame_in = _Reader(shading, "textured"), _Reader(shading, "tangent_frames")
    found = {}
    for lane in lanes_in(lanes):
        hit, light = hit_in(lane), light_in(lane)
        m: Any = SimpleNamespace(**stored)
        paint(m, hit.color)
        if varies:
            apply_maps(m, textured_in(lane))
        public = {name: value for name, value in vars(m).items() if not name.startswith("_")}
        fifth = None
        if model.takes_hit:
            fifth = hit_at(hit.point, hit.normal, frame_in(lane), light.distance)
        found[lane] = Inputs(hit.normal, light.l, hit.v, SimpleNamespace(**public), fifth)
    return found


class _Reader:
    """Reads lanes of an SoA field: the fields that are named, or else all of them."""

    def __init__(self, packed: Packed, soa: str, *fields: str) -> None:
        columns = packed.lanes(soa)
        self._columns = [(name, columns[name]) for name in fields or columns]

    def __call__(self, lane: int) -> Any:
        return SimpleNamespace(**{name: _plain(column[lane]) for name, column in self._columns})


def _coefficients_at(address: int, struct: type) -> dict[str, Any]:
    dtype = layout_of(struct).dtype
    (row,) = np.frombuffer(ctypes.string_at(address, dtype.itemsize), dtype)
    return {name: _plain(row[name]) for name in fields_of(struct)}


def _plain(stored: Any) -> Any:
    value = stored.tolist()
    return Vec3(*value) if type(value) is list else value
