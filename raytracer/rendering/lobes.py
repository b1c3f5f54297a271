"""Samples a model's kernel all around the plane of incidence, for polar plots."""

import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from raytracer.core.color import Encoding
from raytracer.core.vector import BLACK, Vec3, perpendicular
from raytracer.geometry.affine import Array
from raytracer.geometry.rays import BUNDLE
from raytracer.jit.kernel import run_together
from raytracer.jit.packing import pack
from raytracer.lighting.model import Model
from raytracer.lighting.shading import Shading
from raytracer.packing.materials import pack_materials
from raytracer.rendering.python_shader import Findings, PythonShader
from raytracer.scene.material import Material


def evaluate(
    model: Model,
    material: Material,
    n: ArrayLike,
    l: ArrayLike,
    v: ArrayLike,
    encoding: Encoding = "srgb",
    quiet: bool = False,
) -> tuple[Array, Array]:
    """Return D and S for arrays of unit vectors, which broadcast against each other.

    A model that takes a hit gets `plain_hit`, whose tangent is +x where N is +y.
    quiet: do not say that the model is slow, if it is.
    """
    [(diffuse, specular)] = evaluate_each(model, [material], n, l, v, encoding, quiet)
    return diffuse, specular


def evaluate_each(
    model: Model,
    materials: Sequence[Material],
    n: ArrayLike,
    l: ArrayLike,
    v: ArrayLike,
    encoding: Encoding,
    quiet: bool,
) -> Array:
    """Return what `evaluate` does, for each material."""
    model.refresh()
    vectors = np.broadcast_arrays(*(np.asarray(vector, float) for vector in (n, l, v)))
    rows = [vector.reshape(-1, 3) for vector in vectors]
    packed, shading = pack_materials(materials, model, BLACK, encoding), pack(Shading)
    hits, outputs = shading.inside("hits").lanes("each"), shading.lanes("terms")
    inputs = [hits["normal"], shading.lanes("light_samples")["l"], hits["v"]]
    coefficients, terms = packed["coefficients"], np.empty((len(materials), 2, *rows[0].shape))
    shading.lanes("light_samples")["distance"][:] = np.inf
    tangent_frames = shading.lanes("tangent_frames")
    tangent_frames["handedness"][:] = 1
    if model.takes_hit:
        inputs.append(tangent_frames["along_u"])
        rows.append(_tangents(np.asarray(n, float), vectors[0].shape))
    addresses = packed.addresses + (packed.inside("coefficients").address - packed.address)

    def where(lane: int) -> str:
        return "for N {}, L {} and V {}".format(*(np.round(each[lane], 3) for each in inputs[:3]))

    def announce() -> None:
        if not quiet:
            findings.announce()

    def shade_all() -> None:
        with PythonShader(shading, lambda _: model, where, stopped.is_set, findings).attached():
            for start in range(0, len(rows[0]), BUNDLE):
                count = min(len(rows[0]) - start, BUNDLE)
                for column, values in zip(inputs, rows, strict=True):
                    column[:count] = values[start:][:count]
                for index, address in enumerate(addresses.tolist()):
                    if stopped.is_set():
                        return
                    hits["color"][:] = coefficients["color"][index]
                    shade(address, shading, (1 << count) - 1)
                    terms[index, :, start:][:, :count] = [outputs[term][:count] for term in outputs]

    shade, stopped, findings = model.kernel, threading.Event(), Findings()
    run_together([shade_all], tick=announce, stop=stopped.set)  # so that Ctrl-C ends a slow model
    announce()
    return terms.reshape(len(materials), 2, *vectors[0].shape)


def _tangents(n: Array, shape: tuple[int, ...]) -> Array:
    each = [list(perpendicular(Vec3(*row))) for row in n.reshape(-1, 3).tolist()]
    return np.broadcast_to(np.reshape(each, n.shape), shape).reshape(-1, 3)


def lobes(
    model: Model, material: Material, lights: ArrayLike, views: ArrayLike, encoding: Encoding
) -> Array:
    """Return the mean of D + S for each angle of incidence and of view, in degrees from N.

    The light is on the side of the negative angles.
    """

    def towards(degrees: ArrayLike) -> Array:
        angle = np.radians(np.asarray(degrees, float))
        return np.stack([np.sin(angle), np.cos(angle), 0 * angle], axis=-1)

    l, v = towards(np.negative(lights))[:, None], towards(views)[None]
    diffuse, specular = evaluate(model, material, (0, 1, 0), l, v, encoding)
    return np.asarray((diffuse + specular).mean(axis=2))
