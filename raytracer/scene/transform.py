"""An object's `transform`: a list of steps, applied first to last."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, model_validator

from raytracer.core.color import Triple
from raytracer.errors import over_limit
from raytracer.geometry.affine import IDENTITY, Array, rotation, scaling, translation
from raytracer.scene.base import OnDemand, SceneModel
from raytracer.scene.values import (
    NUMBER_SCHEMA,
    SEQUENCES,
    VECTOR_SCHEMA,
    Number,
    Vector,
    checked,
    numbers_in,
    vector,
)
from raytracer.util import limits

Rows = tuple[tuple[float, ...], ...]


def _scale(value: Any) -> Triple:
    factors = vector(value if isinstance(value, SEQUENCES) else [value] * 3)
    if min(map(abs, factors)) < 1 / limits.COORDINATE:
        raise ValueError("a zero scale flattens the object to nothing; use a small one, like 0.001")
    return factors


def _matrix(value: Any) -> Rows:
    if isinstance(value, list | tuple) and len(value) == 16:
        value = [value[start : start + 4] for start in range(0, 16, 4)]
    if not isinstance(value, SEQUENCES) or len(value) != 4:
        raise ValueError("expected four rows of four numbers")
    rows = tuple(numbers_in(row, 4) for row in value)
    if rows[3] != (0, 0, 0, 1):
        raise ValueError("the last row must be [0, 0, 0, 1]; a translation goes in the last column")
    return rows


def _axis_and_angle(value: Any) -> tuple[float, ...]:
    if math.hypot(*(values := numbers_in(value, 4))[:3]) < 1e-100:
        raise ValueError("the axis cannot be zero; write [x, y, z, degrees], as in [1, 1, 0, 30]")
    return values


AxisAndAngle = Annotated[tuple[float, ...], *checked(_axis_and_angle, {"type": "array"})]
Scale = Annotated[Triple, *checked(_scale, {"anyOf": [NUMBER_SCHEMA, VECTOR_SCHEMA]})]


class Step(SceneModel):
    scale: Scale = (1, 1, 1)
    rotate_x: Number = 0
    rotate_y: Number = 0
    rotate_z: Number = 0
    rotate_about: AxisAndAngle = (0, 1, 0, 0)
    translate: Vector = (0, 0, 0)
    matrix: Annotated[Rows, *checked(_matrix, {"type": "array"})] = ()

    @model_validator(mode="after")
    def _only_one(self) -> Self:
        if len(self.model_fields_set) != 1:
            raise ValueError(
                "a step does one thing; list them in order: [{scale: 2}, {rotate_y: 30}]"
            )
        return self

    def as_matrix(self) -> Array:
        (name,) = self.model_fields_set
        if name == "rotate_about":
            return rotation(self.rotate_about[:3], self.rotate_about[3])
        if name.startswith("rotate"):
            return rotation(np.eye(3)["xyz".index(name[-1])], getattr(self, name))
        if name == "matrix":
            return np.array(self.matrix)
        return scaling(self.scale) if name == "scale" else translation(self.translate)


def matrix_of(steps: tuple[Step, ...], inside: Array = IDENTITY) -> Array:
    """Return the object-to-world matrix of `steps`, in a parent whose matrix is `inside`."""
    for step in reversed(steps):
        inside = inside @ step.as_matrix()
    return inside


def usable(matrices: Array) -> Any:
    """Whether each matrix is invertible, and stays within the coordinate limit."""
    stretches = np.linalg.svd(np.nan_to_num(matrices[..., :3, :3]), compute_uv=False)
    most, least = stretches[..., 0], stretches[..., -1]
    finite = (np.abs(matrices) <= limits.COORDINATE).all(axis=(-1, -2))
    return finite & (least * limits.COORDINATE >= np.maximum(most, 0.5))


UNUSABLE = over_limit(
    "the factor by which the transform stretches or flattens the object",
    limits.COORDINATE,
    "look for a zero scale or a singular matrix",
)


def _check(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    if steps and any(step.model_fields_set & {"scale", "matrix"} for step in steps):
        with np.errstate(all="ignore"):
            if not usable(matrix_of(steps)):
                raise ValueError(UNUSABLE)
    return steps


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


Transform = Annotated[
    tuple[Annotated[Step, OnDemand()], ...], BeforeValidator(_listed), AfterValidator(_check)
]
