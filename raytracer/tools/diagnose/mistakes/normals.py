"""Mistakes in a normal's direction or length."""

from collections.abc import Callable, Iterator

import numpy as np

from raytracer.geometry.affine import IDENTITY, Array
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.geometry_patches import (
    Normals,
    Shapes,
    inverse_transposes,
    is_scaled,
    shapes_in,
    with_normals,
    without_translation,
)
from raytracer.tools.diagnose.hypothesis import Hypothesis, NormalMatrix
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake
from raytracer.tools.diagnose.mistakes.highlights import unclamped
from raytracer.tools.diagnose.mistakes.shading import has
from raytracer.tracing.effects.injected_bugs.geometry import OTHER


def followed(wrong_normals: Change, **flags: bool) -> Change:
    """Let shadow rays and bounces follow the wrong normals, even into the surface."""
    return lambda hypothesis: wrong_normals(hypothesis).with_bugs(
        lambda matrices, _: inverse_transposes(matrices), unguarded=True, **flags
    )


def _turned_or_not(says: str, wrong_normals: Change) -> Iterator[tuple[str, Change]]:
    """Some programs turn a normal round where it faces away from the ray."""
    yield says, followed(wrong_normals)
    yield says, followed(wrong_normals, turned_to_ray=True)


def _except_on_triangles(matrices: Array, prepared: PreparedScene) -> Array:
    """Many tracers move a triangle's corners, and find its normal afterwards."""
    spared = shapes_in(prepared.geometry).kinds[:, None, None] != OTHER
    return np.where(spared, inverse_transposes(matrices), matrices)


@mistake("normal-transform", "geometry")
def _normal_transform(prepared: PreparedScene) -> Variants:
    """Take a normal to world space by the transpose of the inverse of the object's
    matrix, as a direction (w = 0), then normalise it."""
    shapes = shapes_in(prepared.geometry)
    distorts = (shapes.to_world[:, :3, :3] != np.eye(3)).any(axis=(1, 2))
    on_triangles, on_others = (distorts[(shapes.kinds != OTHER) == x].any() for x in (True, False))
    by_matrix = "are moved by the object's matrix, not by its inverse transpose."
    matrices: dict[str, NormalMatrix] = {
        f"Normals {by_matrix}": lambda m, _: m,
        "Normals are moved by the inverse matrix, which is not transposed.": (
            lambda m, _: np.linalg.inv(m)
        ),
        "Normals are left in the object's own space.": lambda m, _: np.eye(3),
    }
    if on_triangles and on_others:
        matrices[f"Except on triangles, normals {by_matrix}"] = _except_on_triangles
    bug_flags = [("unguarded", "turned_to_ray"), ("unguarded",), ("unshadowed_behind",)]
    if has(prepared, "transparency"):
        bug_flags += [("unguarded", "turned_to_ray", "turns_sides")]
    if distorts.any():
        for says, matrix in matrices.items():
            for flags in bug_flags:
                yield says, change(Hypothesis.with_bugs, matrix, **dict.fromkeys(flags, True))
    if on_triangles and on_others:
        unmoved = with_normals(lambda x: Normals(x.kinds != OTHER, IDENTITY))
        yield from _turned_or_not("Triangles' normals are left in their own space.", unmoved)
    if shapes.to_world[:, :3, 3].any():
        says = "Normals are moved as points, with w = 1, so the translation is added to them."
        yield from _turned_or_not(says, with_normals(lambda x: Normals(True, x.to_world)))


def _from_own_origin(shapes: Shapes) -> Normals:
    to_object = np.linalg.inv(shapes.to_world)
    return Normals(shapes.is_sphere, from_point=inverse_transposes(shapes.to_world) @ to_object)


def _from_unmoved_center(shapes: Shapes) -> Normals:
    less_center = np.tile(IDENTITY, (len(shapes.centers), 1, 1))
    less_center[:, :3, 3] = -shapes.centers
    return Normals(shapes.is_sphere, from_point=less_center)


@mistake("sphere-normal", "geometry")
def _sphere_normal(prepared: PreparedScene) -> Variants:
    """A sphere's normal is unit(P − centre), with P and the centre in the same space."""
    shapes = shapes_in(prepared.geometry)
    if shapes.centers.any():
        says = "A sphere's normal ignores its centre: it is P, and not P − centre."
        yield from _turned_or_not(says, with_normals(_from_own_origin))
    if (shapes.to_world[shapes.is_sphere] != IDENTITY).any():
        says = "A sphere's normal is P − centre with P in world space, and the centre in its own."
        yield from _turned_or_not(says, with_normals(_from_unmoved_center))


def _from_center(shapes: Shapes) -> Normals:
    radii = shapes.radii[:, None, None]
    return Normals(shapes.is_sphere, without_translation(shapes.to_world) * radii)


def _cross_products(shapes: Shapes) -> Normals:
    volumes = np.abs(np.linalg.det(shapes.to_world))[:, None, None]
    return Normals(shapes.kinds != OTHER, inverse_transposes(shapes.to_world) * volumes)


def _long(wrong: Callable[[Shapes], Normals], **flags: bool) -> Change:
    return unclamped(with_normals(wrong, keeps_length=True, **flags))


@mistake("unnormalized-normal", "geometry")
def _unnormalized_normal(prepared: PreparedScene) -> Variants:
    """Normalise a normal last, after any transform. N·L is a cosine only if N has length 1."""
    shapes = shapes_in(prepared.geometry)
    if any(map(is_scaled, prepared.geometry.placed)):
        says = "Normals are not normalised again after they are transformed."
        yield (
            says,
            _long(lambda x: Normals(True, inverse_transposes(x.to_world))),
        )
    if not np.allclose(_from_center(shapes).from_normal[shapes.is_sphere, :3, :3], np.eye(3)):
        says = "A sphere's normal, P − centre, is not normalised."
        yield says, _long(_from_center)
    if prepared.geometry.triangles:
        says = "A triangle's normal, the cross product of its edges, is not normalised."
        yield says, _long(_cross_products, times_area=True)
