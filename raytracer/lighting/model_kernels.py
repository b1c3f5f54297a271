"""Wraps a model's function in the kernel that the engine calls."""

from __future__ import annotations

import typing
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, color_pair
from raytracer.jit.kernel import Kernel, compiling
from raytracer.jit.lanes import Mask, each_lane, packets
from raytracer.jit.structs import Struct, StructMeta, copied, fail
from raytracer.lighting.shading import Coefficients, Hit, Shading, hit_at

if TYPE_CHECKING:
    from raytracer.lighting.model import Model, Terms


def kernel_for(model: Model, varies: bool) -> Kernel:
    ask, struct = _asker(model), _struct_for(model)

    @compiled
    def respond(lane: int, is_active: bool, m: Coefficients, shading: Shading) -> None:
        hit, l = shading.hits.each[lane], shading.light_samples[lane].l
        n, v, color, terms = hit.normal, hit.v, hit.color, (BLACK, BLACK)
        if is_active:
            m.color, m.ka, m.kd = color, color * m._ambient, color * m._diffuse
            if varies:
                here = shading.textured[lane]
                m.ka, m.kd, m.ks = m.ka * here.ambient, m.kd * here.diffuse, here.ks
                m.shininess, m.roughness = here.shininess, here.roughness
            terms = ask(n, l, v, m, shading, lane)
        shading.terms[lane].diffuse, shading.terms[lane].specular = terms

    def shade(m: Any, shading: Shading, lanes: Mask) -> None:
        own = copied(m)
        for packet in packets(lanes):
            shading.failed = each_lane(respond, packet, own, shading)
            if shading.failed:
                fail()

    shade.__annotations__ = {**shade.__annotations__, "m": struct}
    if model.built_in:
        compiled(model.function)
        return Kernel(shade, model.function.__module__ + ".varied" * varies)
    with compiling():
        _admit(model, struct)
    return Kernel(shade)


def _asker(model: Model) -> Callable[..., Terms]:
    function = model.function

    def plainly(n: Vec3, l: Vec3, v: Vec3, m: Any, shading: Shading, lane: int) -> Terms:
        return color_pair(function(n, l, v, m))

    def with_hit(n: Vec3, l: Vec3, v: Vec3, m: Any, shading: Shading, lane: int) -> Terms:
        point, distance = shading.hits.each[lane].point, shading.light_samples[lane].distance
        return color_pair(
            function(n, l, v, m, hit_at(point, n, shading.tangent_frames[lane], distance))
        )

    return compiled(with_hit if model.takes_hit else plainly)


def _as_called(model: Model) -> Callable[..., Terms]:
    """What a call to it means in another model."""
    function = model.function

    def plainly(n: Vec3, l: Vec3, v: Vec3, m: Any, hit: Hit | None = None) -> Terms:
        return color_pair(function(n, l, v, m))

    def with_hit(n: Vec3, l: Vec3, v: Vec3, m: Any, hit: Hit) -> Terms:
        return color_pair(function(n, l, v, m, hit))

    return compiled(with_hit if model.takes_hit else plainly)


def _admit(model: Model, struct: type) -> None:
    from raytracer.jit.backend.user_code import compile_user_function, stand_in

    for callee in model.callees:
        stand_in(callee, _as_called(callee))
        compiled(callee.function)
    others = [callee.function for callee in model.callees if not callee.built_in]
    compile_user_function(
        model.function, [Vec3, Vec3, Vec3, struct, *[Hit] * model.takes_hit], others
    )


def _struct_for(model: Model) -> type:
    """`StoredCoefficients`, with a name for each parameter. One may hide a field of its name."""
    own = {name: Vec3 if each.is_color else float for name, each in model.all_parameters.items()}
    shared = typing.get_type_hints(Coefficients).items()
    hints = {"_" * (name in own) + name: hint for name, hint in shared} | own
    return StructMeta("Material", (Struct,), {"__annotations__": hints})
