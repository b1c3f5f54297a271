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
from raytracer.lighting.model_kernels import ModelSource, apply_maps, set_color, struct_for
from raytracer.lighting.plugins.plain_call import Inputs
from raytracer.lighting.shading import hit_at


def lanes_in(mask: Mask) -> list[int]:
    return [lane for lane in range(BUNDLE) if mask >> lane & 1]


def inputs_of(
    model: ModelSource, m_address: int, shading: Packed, lanes: Mask, varies: bool
) -> dict[int, Inputs]:
    """Return the inputs of each of `lanes`, for the arguments that the model's kernel got."""
    stored, hits = _coefficients_at(m_address, struct_for(model)), shading.inside("hits")
    hit, light = hits.lanes("each"), shading.lanes("light_samples")
    n, v, colors, l = (x.tolist() for x in (hit["normal"], hit["v"], hit["color"], light["l"]))

    def material(color: Vec3, textured: Any) -> SimpleNamespace:
        m: Any = SimpleNamespace(**stored)
        set_color(m, color)
        if textured:
            apply_maps(m, textured)
        return SimpleNamespace(**{name: x for name, x in vars(m).items() if name[0] != "_"})

    found, last_color = {}, None
    for lane in lanes_in(lanes):
        if varies or colors[lane] != last_color:
            last_color = colors[lane]
            m = material(Vec3(*colors[lane]), varies and shading.lane("textured", lane))
        normal, fifth = Vec3(*n[lane]), None
        if model.takes_hit:
            frame: Any = shading.lane("tangent_frames", lane)
            fifth = hit_at(
                _plain(hit["point"][lane]), normal, frame, _plain(light["distance"][lane])
            )
        found[lane] = Inputs(normal, Vec3(*l[lane]), Vec3(*v[lane]), m, fifth)
    return found


def _coefficients_at(address: int, struct: type) -> dict[str, Any]:
    dtype = layout_of(struct).dtype
    (row,) = np.frombuffer(ctypes.string_at(address, dtype.itemsize), dtype)
    return {name: _plain(row[name]) for name in fields_of(struct)}


def _plain(stored: Any) -> Any:
    value = stored.tolist()
    return Vec3(*value) if type(value) is list else value
