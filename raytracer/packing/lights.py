"""Packs a scene's lights as structs."""

import math
from collections.abc import Sequence
from typing import Any

from raytracer.core.color import Encoding, linear
from raytracer.core.vector import BLACK, Vec3, unit
from raytracer.jit.packing import Packed, pack
from raytracer.lighting import attenuation, lights
from raytracer.scene.lights import Attenuation, Light, Polynomial, PositionalLight, Range
from raytracer.scene.values import signed
from raytracer.util.exhaustive import unhandled


def _term_color(light: Light, term: str, encoding: Encoding) -> Vec3:
    """Return C = color · intensity, times the light's factor for one term."""
    c = signed(Vec3(*linear(light.color, encoding)), light.negative_color) * light.intensity
    return c * Vec3(*linear(getattr(light, term), encoding))


def ambient_from(scene_lights: Sequence[Light], encoding: Encoding) -> Vec3:
    return sum((_term_color(light, "ambient", encoding) for light in scene_lights), BLACK)


def pack_lights(scene_lights: Sequence[Light], encoding: Encoding) -> Packed:
    packed = Packed(lights.PackedLight, len(scene_lights))
    for index, light in enumerate(scene_lights):
        fields = {"cells": 1} | _fields(light)
        for term in ("diffuse", "specular"):
            fields[term] = _term_color(light, term, encoding) / fields["cells"]
        packed.set(index, casts_shadow=light.casts_shadow, **fields)
    return packed


def _fields(light: Light) -> dict[str, Any]:
    """Return the fields of `PackedLight` that depend on the kind of light."""
    if light.type == "directional":
        return {"kind": lights.DIRECTIONAL, "direction": unit(Vec3(*light.direction))}
    if light.type == "point":
        return _positional(light) | {"kind": lights.POINT}
    if light.type == "spot":
        return _positional(light) | {
            "kind": lights.SPOT,
            "direction": unit(Vec3(*light.axis)),
            "cos_cutoff": math.cos(math.radians(light.cutoff)),
            "exponent": light.exponent,
            "cutoff": math.radians(light.cutoff),
            "penumbra": math.radians(light.penumbra),
            "has_gltf_edge": light.penumbra_curve == "gltf",
        }
    if light.type == "area":
        u, v = Vec3(*light.u), Vec3(*light.v)
        return _positional(light) | {
            "kind": lights.AREA,
            "position": Vec3(*light.position) - (u + v) / 2,
            "u_step": u / light.u_steps,
            "v_step": v / light.v_steps,
            "u_steps": light.u_steps,
            "cells": light.u_steps * light.v_steps,
            "jitter": light.jitter,
            "shared_shadow": light.shared_shadow,
        }
    if light.type == "sky":
        return {"kind": lights.SKY, "samples": light.samples}
    if light.type == "emission":
        return {"kind": lights.EMISSION, "samples": light.samples}
    unhandled(light, "light", "_fields in packing/lights.py")


def _positional(light: PositionalLight) -> dict[str, Any]:
    return {"position": light.position, "falloff": _falloff(light.attenuation)}


def _falloff(law: Attenuation) -> Packed:
    if law == "inverse-square":
        return pack(attenuation.Falloff, law=attenuation.POLYNOMIAL, quadratic=1)
    if isinstance(law, Polynomial):
        return pack(attenuation.Falloff, law=attenuation.POLYNOMIAL, **dict(law))
    if isinstance(law, Range):
        return pack(attenuation.Falloff, law=attenuation.RANGE, **dict(law))
    if law == "none":
        return pack(attenuation.Falloff, law=attenuation.NO_FALLOFF)
    unhandled(law, "attenuation", "_falloff in packing/lights.py")
