"""Mistakes with the matrices that place objects."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from raytracer.geometry.affine import IDENTITY, Array, rotation
from raytracer.packing.shapes import kind_of
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.transform import Step, matrix_of
from raytracer.tools.diagnose.geometry_patches import TRIANGLES, Levels, Steps, with_shapes
from raytracer.tools.diagnose.mistakes import Change, Variants, mistake

Restep = Callable[[Any, Levels], Steps]  # a shape's wrong steps, from itself and its right ones
_COMPARED = 200  # so many shapes are enough to tell whether a mistake moves anything


def _chains(objects: Any, around: Levels = ()) -> Iterator[tuple[Any, Levels]]:
    """Each shape that has steps, with them."""
    for obj in objects:
        levels = (obj.transform, *around) if obj.transform else around
        if hasattr(obj, "objects"):
            yield from _chains(obj.objects, levels)
        elif levels:
            yield obj, levels


def _with_steps(restep: Restep) -> Change:
    return with_shapes(lambda obj, levels: {"transform": restep(obj, levels) if levels else ()})


def _distinct(prepared: PreparedScene, forms: list[tuple[str, Restep]]) -> Variants:
    """Yield the forms that place the shapes as neither the scene nor an earlier form does."""
    chains = list(_chains((*prepared.scene.objects, *prepared.scene.shapes.values())))
    chains = chains[:: len(chains) // _COMPARED + 1]
    seen = [np.array([matrix_of(_joined(levels)) for _, levels in chains])]
    for says, restep in forms:
        placed = np.array([matrix_of(restep(*chain)) for chain in chains])
        if not any(np.allclose(placed, other) for other in seen):
            seen.append(placed)
            yield says, _with_steps(restep)


def _joined(levels: Levels) -> Steps:
    return sum(levels, ())


def _step(matrix: Any) -> Step:
    return Step.model_construct(matrix=tuple(map(tuple, matrix.tolist())))


@mistake("transform-order", "geometry", "view")
def _transform_order(prepared: PreparedScene) -> Variants:
    """With column vectors, the matrix that acts first stands on the right. Check which
    side you multiply on."""
    backwards = "A transform's steps are applied last to first."
    forms: list[tuple[str, Restep]] = [
        (backwards, lambda _, levels: _joined(levels)[::-1]),
        ("A group's transform is applied before its members' own.", lambda _, x: _joined(x[::-1])),
        (backwards, lambda _, levels: _joined(tuple(steps[::-1] for steps in levels))),
    ]
    return _distinct(prepared, forms)


def _axis_and_degrees(step: Step) -> tuple[Array, float] | None:
    """Those of a step that is a rotation. The readers make a matrix of one about a slanted axis."""
    (name,) = step.model_fields_set
    if name == "rotate_about":
        *about, degrees = step.rotate_about
        return np.divide(about, math.hypot(*about)), degrees
    if name.startswith("rotate"):
        return np.eye(3)["xyz".index(name[-1])], getattr(step, name)
    if name != "matrix" or not np.allclose((m := step.as_matrix()) @ m.T, IDENTITY):
        return None
    axis = np.array([m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1]]) / 2
    sine, cosine = float(np.linalg.norm(axis)), (np.trace(m) - 2) / 2
    if sine < 1e-9 or np.linalg.det(m) < 0:
        return None
    return axis / sine, math.degrees(math.atan2(sine, cosine))


def _without(is_lost: Callable[[Step], object]) -> Restep:
    return lambda _, levels: tuple(step for step in _joined(levels) if not is_lost(step))


def _unmoved(*kinds: str) -> Restep:
    return lambda obj, levels: () if kind_of(obj) in kinds else _joined(levels)


@mistake("missing-transform", "geometry", "view")
def _missing_transform(prepared: PreparedScene) -> Variants:
    """An object's matrix is the product of all of its steps and of its groups' steps. A push
    copies the current matrix, and each step multiplies it."""
    forms: list[tuple[str, Restep]] = [
        ("Transforms are not applied.", lambda _, levels: ()),
        ("Translations are not applied.", _without(lambda x: "translate" in x.model_fields_set)),
        ("Scales are not applied.", _without(lambda x: "scale" in x.model_fields_set)),
        ("Rotations are not applied.", _without(_axis_and_degrees)),
        ("Triangles are not transformed.", _unmoved(*TRIANGLES)),
        ("Spheres are not transformed.", _unmoved("sphere")),
        ("The transforms of outer groups are lost, as when a push resets.", lambda _, x: x[0]),
        ("Each step replaces the matrix, and does not multiply it.", lambda _, x: x[0][:1]),
    ]
    return _distinct(prepared, forms)


@mistake("inverse-transform", "geometry", "view")
def _inverse_transform(prepared: PreparedScene) -> Variants:
    """Take a ray into an object's space by the inverse of the object's matrix."""

    def inverted(_: Any, levels: Levels) -> Steps:
        return (_step(np.linalg.inv(matrix_of(_joined(levels)))),)

    says = "Rays are moved by each object's matrix, and not by its inverse."
    return _distinct(prepared, [(says, inverted)])


def _rotated(wrong: Callable[[Array, float], Array]) -> Restep:
    """`wrong` gives a rotation's matrix, from its unit axis and its degrees."""
    return lambda _, levels: tuple(
        _step(wrong(*turn)) if (turn := _axis_and_degrees(step)) else step
        for step in _joined(levels)
    )


def _about_long_axis(axis: Array, degrees: float) -> Array:
    """Rodrigues' formula, with an axis that is not of unit length.

    The scene does not keep that length, so take the axis to be typed like (1, 1, 0) or (1, 2, 3).
    """
    size, right = 1 / np.abs(axis[np.abs(axis) > 1e-6]).min(), rotation(axis, degrees)
    cosine_term = math.cos(math.radians(degrees)) * IDENTITY
    cross_term, outer_term = (right - right.T) / 2, (right + right.T) / 2 - cosine_term
    wrong: Array = cosine_term + size * cross_term + size**2 * outer_term
    wrong[3, 3] = 1
    return wrong


@mistake("rotation", "geometry", "view")
def _rotation(prepared: PreparedScene) -> Variants:
    """Convert degrees to radians once, and normalise the axis. A positive angle turns
    anticlockwise when the axis points at you: check that the matrix is not transposed."""
    forms: dict[str, Callable[[Array, float], Array]] = {
        "Rotations turn the wrong way.": lambda axis, angle: rotation(axis, -angle),
        "A rotation's degrees are used as if they were radians.": (
            lambda axis, angle: rotation(axis, math.degrees(angle))
        ),
        "A rotation's angle is converted to radians twice.": (
            lambda axis, angle: rotation(axis, math.radians(angle))
        ),
        "A rotation's axis is not normalised.": _about_long_axis,
    }
    return _distinct(prepared, [(says, _rotated(wrong)) for says, wrong in forms.items()])
