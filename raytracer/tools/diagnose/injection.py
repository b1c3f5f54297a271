"""Switches on bugs in a prepared scene, with the kernels that they need and no others."""

from collections.abc import Callable, Mapping
from typing import Any

from raytracer.jit.packing import pack
from raytracer.jit.structs import fields_of
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tracing.effects.injected_bugs import lights, mirrors, normals, shadows, sums, terms
from raytracer.tracing.effects.injected_bugs.flags import InjectedBugs

# A field of one of the structs in `InjectedBugs`. A table is given by a function that makes it.
BugValue = float | Callable[[PreparedScene], Any]

# For each of those structs: its kernel, and the effect as which the engine calls that kernel.
_KERNELS = {
    "normals": (normals.normal_bugs, "bump"),
    "lights": (lights.light_bugs, "light_bugs"),
    "shadows": (shadows.shadow_bugs, "shadow_bugs"),
    "shadowed_terms": (shadows.shadowed_term_bugs, "indirect_light"),
    "terms": (terms.term_bugs, "term_bugs"),
    "mirrors": (mirrors.mirror_bugs, "push_reflected_and_refracted"),
    "sums": (sums.sum_bugs, "sum_bugs"),
}
_STRUCT_OF = {
    flag: name for name in _KERNELS for flag in fields_of(fields_of(InjectedBugs)[name].target)
}


def inject(prepared: PreparedScene, bugs: Mapping[str, BugValue]) -> None:
    world, packed = prepared.world.struct, pack(InjectedBugs)
    world.set(bugs=packed.address).keep(packed)
    packed["own"][:] = world["effects"]
    for flag, value in bugs.items():
        if value:
            kernel, effect = _KERNELS[name := _STRUCT_OF[flag]]
            packed.inside(name).set(**{flag: value(prepared) if callable(value) else value})
            world.inside("effects").set(**{effect: kernel})
