"""Wraps a model's function in the kernel that the engine calls."""

from __future__ import annotations

import functools
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, color_pair
from raytracer.jit.kernel import Kernel, compiling
from raytracer.jit.lanes import Mask, each_lane, packets
from raytracer.jit.structs import Struct, StructMeta, copied
from raytracer.lighting.shading import Coefficients, Hit, Shading, TexturedMaterial, hit_at


class ModelSource(Protocol):
    """What a kernel is built from: the part of `Model` that this file and `plugins` read."""

    @property
    def name(self) -> str: ...
    @property
    def wraps(self) -> bool: ...
    @property
    def parameters(self) -> Mapping[str, Any]: ...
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
    def refresh(self) -> None: ...


@compiled
def set_color(m: Coefficients, color: Vec3) -> None:
    m.color, m.ka, m.kd = color, color * m._ambient, color * m._diffuse


@compiled
def apply_maps(m: Coefficients, textured: TexturedMaterial) -> None:
    m.ka, m.kd, m.ks = m.ka * textured.ambient, m.kd * textured.diffuse, textured.ks
    m.shininess, m.roughness = textured.shininess, textured.roughness


@functools.cache
def python_kernel(varies: bool) -> Kernel:
    """Return the kernel of any model that runs as plain Python."""
    flag = int(varies)

    def shade(m: Coefficients, shading: Shading, lanes: Mask) -> None:
        shading.in_python(m, lanes, flag)

    return Kernel(shade, __name__ + ".python" + ".varied" * varies)


def kernel_for(model: ModelSource, varies: bool, code: bytes = b"") -> Kernel:
    """Return the compiled model's kernel, which leaves to Python the lanes in which it fails.

    code: the kernel's object code, if a user's model was compiled before.
    """
    evaluate, struct, flag = _evaluator(model), struct_for(model), int(varies)
    may_write = not model.built_in  # and a write to `m` must not reach the next ray

    @compiled
    def shade_lane(
        lane: int, is_active: bool, m: Coefficients, shading: Shading
    ) -> tuple[Vec3, Vec3]:
        hit, l = shading.hits.each[lane], shading.light_samples[lane].l
        n, v, color, terms = hit.normal, hit.v, hit.color, (BLACK, BLACK)
        if is_active:
            set_color(m, color)
            if varies:
                apply_maps(m, shading.textured[lane])
            terms = evaluate(n, l, v, copied(m) if may_write else m, shading, lane)
        return terms

    def shade(m: Any, shading: Shading, lanes: Mask) -> None:
        own, failed = copied(m), 0
        for packet in packets(lanes):
            failed |= each_lane(shade_lane, _store_terms, packet, own, shading)
        if failed:
            shading.in_python(m, failed, flag)

    shade.__annotations__ = {**shade.__annotations__, "m": struct}
    if model.built_in:
        compiled(model.function)
        return Kernel(shade, model.function.__module__ + ".varied" * varies)
    if not code:
        with compiling():
            _compile_user_model(model, struct)
    return Kernel(shade, code=code)


@compiled
def _store_terms(lane: int, terms: tuple[Vec3, Vec3], m: Coefficients, shading: Shading) -> None:
    shading.terms[lane].diffuse, shading.terms[lane].specular = terms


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


def struct_for(model: ModelSource) -> type:
    """Return `StoredCoefficients` with named parameters, which hide fields of the same name."""
    return _struct_with(*((name, each.is_color) for name, each in model.all_parameters.items()))


@functools.cache
def _struct_with(*parameters: tuple[str, bool]) -> type:
    own = {name: Vec3 if is_color else float for name, is_color in parameters}
    shared = typing.get_type_hints(Coefficients).items()
    hints = {"_" * (name in own) + name: hint for name, hint in shared} | own
    return StructMeta("Material", (Struct,), {"__annotations__": hints})
