"""Converts the courses' transforms to our transform steps."""

from collections.abc import Sequence

import numpy as np

from raytracer.errors import SceneError, over_limit, warn
from raytracer.formats.scenes.document import Map, Mark, Seq, place_of
from raytracer.geometry.affine import Array, rotation
from raytracer.scene.transform import Step, matrix_of
from raytracer.util import limits


def rotation_steps(mark: Mark, values: Sequence[float]) -> list[Map]:
    """One step for an axis and an angle in degrees, or none if the axis is zero."""
    *axis, degrees = values
    along = np.flatnonzero(np.square(axis))
    if len(along) == 1:
        sign = 1 if axis[along[0]] > 0 else -1
        return [Map(mark, **{f"rotate_{'xyz'[along[0]]}": sign * degrees})]
    if len(along):
        return [Map(mark, matrix=rotation(axis, degrees).tolist())]
    if degrees:
        warn("the axis of 'rotate' is zero, so nothing is turned; give an axis", place_of(mark))
    return []


def seq_of(entries: Sequence[Map], mark: Mark) -> Seq:
    """A list in which each entry keeps its own place."""
    result = Seq(mark, entries)
    result.marks = [entry.mark for entry in entries]
    return result


def as_matrix(steps: Sequence[Map]) -> Array:
    """The matrix of `steps`. It may be singular, which is valid for a light."""
    with np.errstate(all="ignore"):
        return matrix_of(tuple(Step.model_construct(**step) for step in steps))


def transform_vector(matrix: Array, vector: Sequence[float], w: int) -> list[float]:
    """Transform a vector. `w` is 1 for a point, and 0 for a direction."""
    with np.errstate(all="ignore"):
        result: list[float] = ((matrix @ [*vector, w])[:3] + 0.0).tolist()
    return result


def check_nesting(depth: int, mark: Mark) -> None:
    if depth > limits.NESTING:
        message = over_limit("the nesting of groups", limits.NESTING, "flatten it")
        raise SceneError(message, place_of(mark))
