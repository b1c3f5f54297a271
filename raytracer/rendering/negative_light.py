"""Finds the users' models that return negative light, by sampling them without any tracing."""

import contextlib
import functools
from collections.abc import Sequence

import numpy as np

from raytracer.core.color import Encoding
from raytracer.errors import SceneError
from raytracer.geometry.affine import Array
from raytracer.lighting.model import Model
from raytracer.packing.materials import model_for
from raytracer.rendering.lobes import evaluate
from raytracer.rendering.python_shader import ROUNDING
from raytracer.scene.material import Material

_DIRECTIONS, _MATERIALS = 1024, 100


def negative_models(materials: Sequence[Material], default: Model, encoding: Encoding) -> list[str]:
    """Return the models that give negative light, named as `--model` takes them.

    The result does not depend on the lights of the scene. A model that runs as plain Python may
    print or keep state, so it is not sampled; the render watches its results instead.
    """
    by_model: dict[Model, list[Material]] = {}
    for material in materials:
        model = model_for(material, default)
        if not model.built_in and model.uses_lights and not model.runs_in_python:
            by_model.setdefault(model, []).append(material)
    return [
        model.choice
        for model, used in by_model.items()
        if any(_is_negative(model, material, encoding) for material in used[:_MATERIALS])
    ]


def _is_negative(model: Model, material: Material, encoding: Encoding) -> bool:
    with contextlib.suppress(SceneError):  # an exception counts only if the render meets it
        terms = evaluate(model, material, *_directions(model.wraps), encoding, quiet=True)
        return bool((np.array(terms) < -ROUNDING).any())
    return False


@functools.cache
def _directions(wraps: bool) -> tuple[Array, Array, Array]:
    """Return N, L and V. Half of the views are near the mirror direction, where highlights are."""
    random = np.random.default_rng(0)
    n, l, v = _unit(random.normal(size=(3, _DIRECTIONS, 3)))
    l = l if wraps else l * np.sign(_dot(n, l))
    spread = np.geomspace(1e-3, 1, _DIRECTIONS)[:, None]
    v[::2] = _unit(2 * _dot(n, l) * n - l + spread * v)[::2]
    return n, l, v * np.sign(_dot(n, v))


def _dot(a: Array, b: Array) -> Array:
    return np.asarray((a * b).sum(axis=-1, keepdims=True))


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.sqrt(_dot(vectors, vectors)))
