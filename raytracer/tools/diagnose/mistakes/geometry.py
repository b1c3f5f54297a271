"""Mistakes in reading shapes, and in finding what a ray hits."""

import dataclasses
import itertools
from typing import Any

import numpy as np

from raytracer.core.vector import length
from raytracer.geometry.affine import scaling, translation
from raytracer.packing.camera import view_of
from raytracer.packing.meshes import data_of
from raytracer.packing.world import PackedWorld
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.objects import Polygon, Triangulated
from raytracer.scene.transform import Step
from raytracer.tools.diagnose.geometry_patches import (
    Levels,
    Normals,
    inverse_transposes,
    is_scaled,
    shapes_in,
    shapes_of,
    with_hit_rule,
    with_normals,
    with_shapes,
    with_sphere_kernel,
)
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Variants, change, mistake
from raytracer.tools.diagnose.mistakes.normals import followed
from raytracer.tools.diagnose.mistakes.shading import has
from raytracer.tracing.effects.injected_bugs import geometry as kernels

_FAR = 1e4  # times the distance to `look_at`: nothing farther behind the eye is looked for
_MOST_TRIANGLES = 2000  # more, with their corners piled on whole numbers, defeat the BVH
_MOST_BOXES, _TOUCHING = 300, 1e-4  # that are compared in pairs; a distance
_HAIR = 1e-9  # a fraction of a distance, which decides a tie and nothing else


def _eye_is_in_a_sphere(prepared: PreparedScene) -> bool:
    shapes, eye = shapes_in(prepared.geometry), np.append(np.array(prepared.camera.position), 1)
    from_center = (np.linalg.inv(shapes.to_world) @ eye)[:, :3] - shapes.centers
    return bool((shapes.is_sphere & (np.linalg.norm(from_center, axis=1) < shapes.radii)).any())


@mistake("wrong-root", "geometry")
def _wrong_root(prepared: PreparedScene) -> Variants:
    """Of a sphere's two roots, take the smaller if it is positive, and otherwise the larger."""
    if not shapes_in(prepared.geometry).is_sphere.any():
        return
    says = "Spheres are hit at the far root, so their backs are seen from inside."
    yield says, (far := with_sphere_kernel(kernels.FAR_ROOT))
    outward = with_normals(
        lambda x: Normals(x.is_sphere, inverse_transposes(x.to_world)), outward=True
    )
    yield says, followed(lambda hypothesis: outward(far(hypothesis)))
    if has(prepared, "transparency") or _eye_is_in_a_sphere(prepared):
        says = "Only a sphere's near root is tried, so a ray that starts inside it misses it."
        yield says, with_sphere_kernel(kernels.NEAR_ROOT)


@mistake("nearest-hit", "geometry")
def _nearest_hit(prepared: PreparedScene) -> Variants:
    """Test every object, and keep the hit with the least t. Compare distances in world space:
    t keeps its meaning if the direction is not normalised again in an object's space."""
    placed = prepared.geometry.placed
    if len(placed) > 1 or prepared.geometry.triangles > 1:
        says = "Where objects overlap, the one that is listed {} is drawn, and not the nearest."
        for place, rule in (("last", kernels.LAST), ("first", kernels.FIRST)):
            yield says.format(place), with_hit_rule(rule)
            if shapes_of(prepared, "mesh"):
                yield says.format(place), with_hit_rule(rule, by_triangle=True)
    if len(placed) > 1 and any(map(is_scaled, placed)):
        says = "Hits are compared by their distances in each object's own space."
        yield says, with_hit_rule(kernels.NEAREST_IN_OBJECT_SPACE)


@mistake("hits-behind", "geometry")
def _hits_behind(prepared: PreparedScene) -> Variants:
    """A hit counts only if t > 0. A negative t lies behind the ray's origin."""
    view, (_, (low, high)) = view_of(prepared.camera), prepared.geometry.boxes
    hindmost = np.where(np.array(view) > 0, low, high) - np.array(prepared.camera.position)

    def start_far_behind(world: PackedWorld) -> None:
        world.struct["camera"]["clip"] = -_FAR * length(view)

    if len(prepared.geometry.unbounded) or (hindmost @ np.array(view) < 0).any():
        says = "What lies behind the eye is drawn: a hit with a negative t counts as the nearest."
        yield says, change(Hypothesis.with_patch, start_far_behind)


def _boxes_share_a_face(prepared: PreparedScene) -> bool:
    """Whether two boxes overlap, and end on the same side at the same place."""
    rows, bounds = prepared.geometry.boxes
    is_box = np.array([prepared.geometry.placed[row].obj.type == "box" for row in rows], bool)
    low, high = (ends[is_box][:_MOST_BOXES] for ends in bounds)
    overlap = (np.minimum(high, high[:, None]) - np.maximum(low, low[:, None]) > _TOUCHING).all(2)
    level = ((abs(low - low[:, None]) < _TOUCHING) | (abs(high - high[:, None]) < _TOUCHING)).any(2)
    return bool(np.triu(overlap & level, 1).any())


@mistake("coincident-faces", "geometry", is_convention=True)
def _coincident_faces(prepared: PreparedScene) -> Variants:
    """Where two faces lie in one plane, either may be taken for the nearer."""
    if prepared.camera.projection != "perspective" or not _boxes_share_a_face(prepared):
        return
    eye, ranks = np.array(prepared.camera.position), itertools.count()

    def nearer(shape: Any, levels: Levels) -> dict[str, Any]:
        """Shrinking a shape towards the eye changes its depth, and not its picture."""
        shrunk = scaling((1 - _HAIR * next(ranks),) * 3)
        step = Step(matrix=(translation(eye) @ shrunk @ translation(-eye)).tolist())
        return {"transform": (*sum(levels, ()), step)}

    says = "Where two faces coincide, the later object's is drawn: that is a convention."
    yield says, with_shapes(nearer)


def _has_fractions(numbers: Any) -> bool:
    return bool(np.any(np.asarray(numbers) % 1))


def _whole_vertices(obj: Any, _: Levels) -> dict[str, Any]:
    if getattr(obj, "vertices", None) is None:
        return {}
    data = obj.data and dataclasses.replace(obj.data, vertices=np.trunc(obj.data.vertices))
    return {"vertices": tuple(map(tuple, np.trunc(obj.vertices).tolist())), "data": data}


def _whole_position(_: int, light: Any) -> dict[str, Any]:
    return {"position": tuple(map(int, light.position))} if hasattr(light, "position") else {}


@mistake("integer-coordinates", "geometry", "view")
def _integer_coordinates(prepared: PreparedScene) -> Variants:
    """Read and store coordinates as floats. An int drops the fraction."""
    says = "are cut to whole numbers, as if they were read as integers."
    if 0 < prepared.geometry.triangles <= _MOST_TRIANGLES and any(
        _has_fractions(getattr(x.obj, "vertices", None) or 0) for x in prepared.geometry.placed
    ):
        yield f"The coordinates of vertices {says}", with_shapes(_whole_vertices)


@mistake("integer-light-position", "lights")
def _integer_light_position(prepared: PreparedScene) -> Variants:
    """Read and store a light's coordinates as floats. An int drops the fraction."""
    if any(_has_fractions(getattr(light, "position", 0)) for light in prepared.lights):
        says = "Lights' coordinates are cut to whole numbers, as if they were read as integers."
        yield says, change(Hypothesis.with_lights, _whole_position)


def _is_smooth(obj: Any) -> bool:
    if not isinstance(obj, Triangulated) or obj.shading == "flat" or obj.data is None:
        return False
    return type(obj) is not Polygon or data_of(obj).normals is not None


@mistake("flat-shading", "geometry")
def _flat_shading(prepared: PreparedScene) -> Variants:
    """Blend the normals of a triangle's three corners by the hit's barycentric coordinates,
    and normalise the result."""
    if any(_is_smooth(placed.obj) for placed in prepared.geometry.placed):
        flat = with_shapes(lambda obj, _: {"shading": "flat"} if _is_smooth(obj) else {})
        yield "Smooth meshes are drawn flat, with one normal for each triangle.", flat
