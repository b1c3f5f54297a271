"""Mistakes with matrices."""

from collections.abc import Callable
from typing import Any

import numpy as np

from raytracer.geometry.affine import IDENTITY, Array
from raytracer.packing.flatten import Placed
from raytracer.packing.shapes import kind_of
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import FrozenDict
from raytracer.scene.transform import Step
from raytracer.tools.diagnose.hypothesis import Hypothesis, NormalMatrix
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake
from raytracer.tools.diagnose.mistakes.shading import has

Steps = tuple[Step, ...]


def _reordered(prepared: PreparedScene, joined: Callable[[Steps, Steps], Steps]) -> Change:
    """`joined` gives an object's steps from its own, and those of the groups around it."""

    def moved(obj: Any, around: Steps = ()) -> Any:
        steps = joined(obj.transform, around)
        if not hasattr(obj, "objects"):
            return obj.model_copy(update={"transform": steps}) if steps else obj
        members = tuple(moved(member, steps) for member in obj.objects)
        return obj.model_copy(update={"transform": (), "objects": members})

    shapes = FrozenDict({name: moved(shape) for name, shape in prepared.scene.shapes.items()})
    return change(
        Hypothesis.with_scene, objects=tuple(map(moved, prepared.scene.objects)), shapes=shapes
    )


@mistake("transform-order", "geometry", "view")
def _transform_order(prepared: PreparedScene) -> Variants:
    """With column vectors, the matrix that acts first stands on the right. Check which
    side you multiply on."""
    objects = (*prepared.scene.objects, *prepared.scene.shapes.values())
    says = "A transform's steps are applied last to first."
    if any(hasattr(obj, "objects") for obj in objects):
        yield says, _reordered(prepared, lambda own, around: around + own[::-1])
        says_too = "A group's transform is applied before its members' own."
        yield says_too, _reordered(prepared, lambda own, around: around + own)
    if any(len(obj.transform) > 1 or hasattr(obj, "objects") for obj in objects):
        yield says, _reordered(prepared, lambda own, around: own[::-1] + around)


def _is_triangles(placed: Placed) -> bool:
    return kind_of(placed.obj) in ("mesh", "triangle")


def _except_on_triangles(matrices: Array, prepared: PreparedScene) -> Array:
    """Many tracers move a triangle's corners, and find its normal afterwards."""
    spared = np.array([_is_triangles(placed) for placed in prepared.geometry.placed])
    return np.where(spared[:, None, None], np.linalg.inv(matrices).transpose(0, 2, 1), matrices)


@mistake("normal-transform", "geometry")
def _normal_transform(prepared: PreparedScene) -> Variants:
    """Take a normal to world space by the transpose of the inverse of the object's
    matrix, then normalise it."""
    by_matrix = "are moved by the object's matrix, not by its inverse transpose."
    matrices: dict[str, NormalMatrix] = {
        f"Normals {by_matrix}": lambda m, _: m,
        "Normals are moved by the inverse matrix, which is not transposed.": (
            lambda m, _: np.linalg.inv(m)
        ),
        "Normals are left in the object's own space.": lambda m, _: np.eye(3),
    }
    if len({_is_triangles(x) for x in prepared.geometry.placed if x.to_world is not IDENTITY}) > 1:
        matrices[f"Except on triangles, normals {by_matrix}"] = _except_on_triangles
    bug_flags = [("unguarded", "turned_to_ray"), ("unguarded",), ("unshadowed_behind",)]
    if has(prepared, "transparency"):
        bug_flags += [("unguarded", "turned_to_ray", "turns_sides")]
    if any(placed.to_world is not IDENTITY for placed in prepared.geometry.placed):
        for says, matrix in matrices.items():
            for flags in bug_flags:
                yield says, change(Hypothesis.with_bugs, matrix, **dict.fromkeys(flags, True))
