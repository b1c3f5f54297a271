"""Describes the directions along which the engine samples the sky or the emitters, in lane 0."""

import math

from raytracer.core.vector import BLACK, dot
from raytracer.jit.packing import Packed
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import light_label
from raytracer.tools.explain.records import (
    KINDS,
    Record,
    light_record,
    shadow_record,
    struct_at,
    triple,
)
from raytracer.tracing.effects.surroundings.memory import Sampling
from raytracer.tracing.state import REFRACTED


def direction_record(prepared: PreparedScene, state: Packed, index: int, shaded: bool) -> Record:
    """One of the directions that a sky light or an emission light is summed over."""
    record, sampling = light_record(prepared, state, index, shaded), _sampling(state)
    hit = state.inside("shading").inside("hits").lane("each")
    normals = [hit.normal, *[hit.face_normal] * bool(state["world"]["is_bounced"][0])]
    is_behind = any(dot(n, sampling.lane("each").omega) <= 0 for n in normals)
    record |= _light_along(sampling, shaded, is_behind, record["distance"], record["radial"])
    return record | {"drawn_from": "light" if sampling["by_light"][0] else "surface"}


def blur_light_record(
    prepared: PreparedScene, state: Packed, kind: int, shaded: bool, earlier: list[Record]
) -> Record:
    """The direction that a light draws for a blurred bounce. `earlier` has this hit's others."""
    drawing = [name for name in ("sky", "emission") if state["world"][f"{name}_light"]["draw"][0]]
    source = drawing[sum(each["kind"] == KINDS[kind] for each in earlier)]
    index = next(i for i, light in enumerate(prepared.lights) if light.type == source)
    direction = (sampling := _sampling(state)).lane("each")
    height = dot(state.inside("shading").inside("hits").lane("each").face_normal, direction.omega)
    is_behind = (-height if kind == REFRACTED else height) <= 0 or not max(direction.k) > 0
    added = state.inside("hook").lane("records").blur_light
    return {
        "kind": KINDS[kind],
        "light": index,
        "label": light_label(prepared, index),
        "L": triple(direction.omega),
        **_light_along(sampling, shaded, is_behind, direction.distance, direction.weight),
        "shaded": shaded,
        **shadow_record(prepared, state),
        "color": triple(added if shaded else BLACK),
    }


def _sampling(state: Packed) -> Packed:
    return struct_at(Sampling, state["sampling"][0])


def _light_along(
    sampling: Packed, shaded: bool, is_behind: bool, distance: float, weight: float
) -> Record:
    """Where the engine finds no light, it leaves the values of an earlier direction."""
    if not sampling["lanes"][0] & 1:
        outcome = "behind" if is_behind else "dark"
        return {"outcome": outcome, "distance": math.inf, "radial": 0.0, "radiance": triple(BLACK)}
    return {
        "outcome": "arrived" if shaded else "blocked",
        "distance": distance,
        "radial": weight,
        "radiance": triple(sampling.lane("each").radiance),
    }
