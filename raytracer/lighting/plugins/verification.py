"""Holds a user's compiled model to its own Python, on a seeded spread of inputs."""

import contextlib
import io
import math
import random
import time

from raytracer.core.vector import Vec3, dot, reflect, unit
from raytracer.jit.kernel import Callback, Kernel
from raytracer.jit.packing import Packed, pack
from raytracer.lighting.model_kernels import ModelSource, struct_for
from raytracer.lighting.plugins.lane_inputs import inputs_of, lanes_in
from raytracer.lighting.plugins.plain_call import (
    UNDEFINED,
    EndlessLoop,
    LoopLimit,
    ModelFailed,
    plain_terms,
)
from raytracer.lighting.shading import Shading

_MATERIALS, _LANES = 32, (1 << 16) - 1
_SECONDS = 2.0  # after which a costly model has been tried enough
# Wide enough for a table of float32, whose products Python rounds and compiled code does not.
_RELATIVE, _ABSOLUTE = 1e-4, 1e-6
Outcome = tuple[Vec3, Vec3] | ModelFailed


def find_difference(
    model: ModelSource, kernel: Kernel, varies: bool, loops: LoopLimit
) -> tuple[Outcome, tuple[Vec3, Vec3]] | None:
    """Return Python's outcome and the kernel's terms, for an input on which they differ."""
    rng, shading, deadline = random.Random(0), pack(Shading), time.monotonic() + _SECONDS
    for number in range(_MATERIALS):
        m = _material(model, rng, at_defaults=number % 2 == 0)
        for lane in lanes_in(_LANES):
            _fill_lane(shading, lane, rng, model.wraps)
        expected: dict[int, Outcome] = {}
        with contextlib.redirect_stdout(io.StringIO()), loops.enforced() as restart:
            for lane, inputs in inputs_of(model, m.address, shading, _LANES, varies).items():
                restart()
                try:
                    expected[lane] = plain_terms(model, inputs)
                except ModelFailed as failure:
                    if isinstance(failure.__cause__, EndlessLoop):
                        return None  # only compiled code can run such a model
                    expected[lane] = failure
        for lane, terms in _compiled_terms(kernel, m, shading).items():
            if not _agree(expected[lane], terms):
                return expected[lane], terms
        if time.monotonic() > deadline:
            break
    return None


def _compiled_terms(kernel: Kernel, m: Packed, shading: Packed) -> dict[int, tuple[Vec3, Vec3]]:
    """Return the terms of the lanes that the kernel does not leave to Python."""
    left: list[int] = []
    with Callback(lambda m, lanes, varies: left.extend(lanes_in(lanes)), 3) as in_python:
        shading["in_python"][:] = in_python.address
        kernel(m, shading, _LANES)
    terms = {lane: shading.lane("terms", lane) for lane in lanes_in(_LANES) if lane not in left}
    return {lane: (each.diffuse, each.specular) for lane, each in terms.items()}


def _agree(expected: Outcome, terms: tuple[Vec3, Vec3]) -> bool:
    if isinstance(expected, ModelFailed):
        return False
    ours, theirs = [*terms[0], *terms[1]], [*expected[0], *expected[1]]
    if not all(map(math.isfinite, theirs)):  # the sample is dropped, whatever its value
        return expected is UNDEFINED or not all(map(math.isfinite, ours))
    pairs = zip(ours, theirs, strict=True)
    return all(math.isclose(*pair, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE) for pair in pairs)


def _material(model: ModelSource, rng: random.Random, at_defaults: bool) -> Packed:
    m = pack(struct_for(model), _ambient=_color(rng), _diffuse=_color(rng), **_highlight(rng))
    if "ior" not in model.all_parameters:
        m.set(ior=rng.uniform(1, 2.5))
    for name, parameter in model.all_parameters.items():
        value = parameter.default
        if not at_defaults and parameter.is_color:
            value = _color(rng)
        elif not at_defaults:
            value = value * rng.uniform(0.5, 2) if value else rng.random()
            value = round(value) if isinstance(parameter.default, int) else value
            value = min(max(value, parameter.min), parameter.max)
        m[name][:] = value
    return m


def _highlight(rng: random.Random) -> dict[str, object]:
    shininess = round(2 ** rng.uniform(0, 8))
    return {"ks": _color(rng), "shininess": shininess, "roughness": rng.uniform(0.05, 1)}


def _fill_lane(shading: Packed, lane: int, rng: random.Random, wraps: bool) -> None:
    n, l, v = (_direction(rng) for _ in range(3))
    l = l if wraps or dot(n, l) > 0 else -l
    if lane % 4 == 0:  # near the mirror direction, where highlights are
        v = unit(reflect(l, n) + v * rng.random() ** 3)
    v = v if dot(n, v) > 0 else -v
    distance = rng.uniform(0.1, 20) if lane % 3 else math.inf
    uv, side = (rng.random(), rng.random(), 0), rng.choice((-1, 1))
    hit = {"normal": n, "v": v, "color": _color(rng), "point": _direction(rng) * rng.uniform(0, 5)}
    for packed, soa, values in (
        (shading.inside("hits"), "each", hit),
        (shading, "light_samples", {"l": l, "distance": distance}),
        (shading, "textured", {"ambient": _color(rng), "diffuse": _color(rng), **_highlight(rng)}),
        (shading, "tangent_frames", {"uv": uv, "along_u": _direction(rng), "handedness": side}),
    ):
        for name, value in values.items():
            packed[soa][name][0, ..., lane] = value


def _direction(rng: random.Random) -> Vec3:
    return unit(Vec3(rng.gauss(), rng.gauss(), rng.gauss()))


def _color(rng: random.Random) -> Vec3:
    return Vec3(rng.random(), rng.random(), rng.random())
