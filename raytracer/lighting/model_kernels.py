"""Wraps a model's function in the kernel that the engine calls."""

from __future__ import annotations

import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, color_pair
from raytracer.jit.kernel import Kernel, compiling
from raytracer.jit.lanes import Mask, each_lane, packets
from raytracer.jit.structs import Struct, StructMeta, copied, fail
from raytracer.lighting.shading import Coefficients, Hit, Shading, hit_at


class ModelSource(Protocol):
    """What a kernel is built from: the part of `Model` that this file reads."""

    @property
    def function(self) -> Callable[..., Any]: ...
    @property
    def built_in(self) -> bool: ...
    @property
    def takes_hit(self) -> bool: ...
    @property
    def callees(self) -> Sequence[ModelSource]: ...
    @property
    def all_parameters(self) -> Mapping[str, Any]: ...


def kernel_for(model: ModelSource, varies: bool) -> Kernel:
    evaluate, struct = _evaluator(model), _struct_for(model)

    @compiled
    def shade_lane(lane: int, is_active: bool, m: Coefficients, shading: Shading) -> None:
        hit, l = shading.hits.each[lane], shading.light_samples[lane].l
        n, v, color, terms = hit.normal, hit.v, hit.color, (BLACK, BLACK)
        if is_active:
            m.color, m.ka, m.kd = color, color * m._ambient, color * m._diffuse
            if varies:
                textured = shading.textured[lane]
                m.ka, m.kd, m.ks = m.ka * textured.ambient, m.kd * textured.diffuse, textured.ks
                m.shininess, m.roughness = textured.shininess, textured.roughness
            terms = evaluate(n, l, v, m, shading, lane)
        shading.terms[lane].diffuse, shading.terms[lane].specular = terms

    def shade(m: Any, shading: Shading, lanes: Mask) -> None:
        own = copied(m)
        for packet in packets(lanes):
            shading.failed = each_lane(shade_lane, packet, own, shading)
            if shading.failed:
                fail()

    shade.__annotations__ = {**shade.__annotations__, "m": struct}
    if model.built_in:
        compiled(model.function)
        return Kernel(shade, model.function.__module__ + ".varied" * varies)
    with compiling():
        _compile_user_model(model, struct)
    return Kernel(shade)


def _evaluator(model: ModelSource) -> Callable[..., tuple[Vec3, Vec3]]:
    function = model.function

    def without_hit(
        n: Vec3, l: Vec3, v: Vec3, m: Any, shading: Shading, lane: int
    ) -> tuple[Vec3, Vec3]:
        return color_pair(function(n, l, v, m))

    def with_hit(
        n: Vec3, l: Vec3, v: Vec3, m: Any, shading: Shading, lane: int
    ) -> tuple[Vec3, Vec3]:
        point, distance = shading.hits.each[lane].point, shading.light_samples[lane].distance
        return color_pair(
            function(n, l, v, m, hit_at(point, n, shading.tangent_frames[lane], distance))
        )

    return compiled(with_hit if model.takes_hit else without_hit)


def _as_called(model: ModelSource) -> Callable[..., tuple[Vec3, Vec3]]:
    """Return the function that runs when another model calls `model`."""
    function = model.function

    def without_hit(n: Vec3, l: Vec3, v: Vec3, m: Any, hit: Hit | None = None) -> tuple[Vec3, Vec3]:
        return color_pair(function(n, l, v, m))

    def with_hit(n: Vec3, l: Vec3, v: Vec3, m: Any, hit: Hit) -> tuple[Vec3, Vec3]:
        return color_pair(function(n, l, v, m, hit))

    return compiled(with_hit if model.takes_hit else without_hit)


def _compile_user_model(model: ModelSource, struct: type) -> None:
    from raytracer.jit.backend.user_code import compile_user_function, register_substitute

    for callee in model.callees:
        register_substitute(callee, _as_called(callee))
        compiled(callee.function)
    others = [callee.function for callee in model.callees if not callee.built_in]
    compile_user_function(
        model.function, [Vec3, Vec3, Vec3, struct, *[Hit] * model.takes_hit], others
    )


def _struct_for(model: ModelSource) -> type:
    """Return `StoredCoefficients` with named parameters, which hide fields of the same name."""
    own = {name: Vec3 if each.is_color else float for name, each in model.all_parameters.items()}
    shared = typing.get_type_hints(Coefficients).items()
    hints = {"_" * (name in own) + name: hint for name, hint in shared} | own
    return StructMeta("Material", (Struct,), {"__annotations__": hints})
