"""Connects a scene's objects to the analytic shapes in `geometry/shapes/`."""

import inspect
import itertools
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from raytracer.geometry.affine import Array, Bounds
from raytracer.geometry.shape import Shape
from raytracer.geometry.shapes import SHAPES
from raytracer.scene.objects import ANALYTIC_SHAPES, Object, Polygon, Triangulated
from raytracer.util.exhaustive import entry_for


def kind_of(obj: Object) -> str:
    """Return "mesh", or the object's key in SHAPES."""
    if type(obj) in ANALYTIC_SHAPES:  # most of a large scene
        return obj.type
    if type(obj) is Polygon and obj.is_plain_triangle:
        return "triangle"
    return "mesh" if isinstance(obj, Triangulated) else obj.type


def shape_for(kind: str) -> Shape:
    return entry_for(kind, SHAPES, "shape", "SHAPES in geometry/shapes/__init__.py")


def shape_arguments(shape: Shape, objects: Sequence[Object]) -> dict[str, Array]:
    """Return the arguments of `shape.pack`: for each key, an array with a row for each object."""
    return {
        key: _array(list(map(operator.attrgetter(key), objects)))
        for key in inspect.signature(shape.pack).parameters
    }


def object_bounds(obj: Object) -> Bounds:
    """Return the bounding box of one analytic shape, in object space."""
    shape = shape_for(kind_of(obj))
    _, (low, high) = shape.pack(**shape_arguments(shape, [obj]))
    return low[0], high[0]


def _array(values: list[Any]) -> Array:
    """Stack numbers, or tuples of one size. NumPy is slow to find a long list's shape by itself."""
    shape, flat = np.shape(values[0]), iter(values)
    for _ in shape:
        flat = itertools.chain.from_iterable(flat)
    return np.fromiter(flat, float).reshape(-1, *shape)
