"""Changes to a hypothesis's geometry: to its objects, or to the kernels that intersect them."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from raytracer.geometry.affine import IDENTITY, Array, pack_affines
from raytracer.geometry.bvh.build import build_around
from raytracer.geometry.intersect import intersect_scene
from raytracer.jit.kernel import Kernel
from raytracer.jit.packing import Packed, pack
from raytracer.packing.flatten import Placed
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.shapes import kind_of
from raytracer.packing.world import PackedWorld
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import FrozenDict
from raytracer.scene.transform import Step
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, change
from raytracer.tracing.effects.injected_bugs import geometry as kernels

Steps = tuple[Step, ...]
Levels = tuple[Steps, ...]  # an object's own steps, then those of each group around it
TRIANGLES = {"mesh": kernels.MESH, "triangle": kernels.TRIANGLE}


def shapes_of(prepared: PreparedScene, *kinds: str) -> list[Placed]:
    return [placed for placed in prepared.geometry.placed if kind_of(placed.obj) in kinds]


def is_scaled(placed: Placed) -> bool:
    linear = placed.to_world[:3, :3]
    return placed.to_world is not IDENTITY and not np.allclose(linear @ linear.T, np.eye(3))


def with_shapes(edit: Callable[[Any, Levels], dict[str, Any]]) -> Change:
    """`edit` gives a shape's new keys. Groups' steps are moved to their members beforehand."""
    done: dict[int, tuple[object, dict[str, Any]]] = {}  # the same objects reuse their BVH

    def edited(obj: Any, around: Levels = ()) -> Any:
        levels = (obj.transform, *around) if obj.transform else around
        if hasattr(obj, "objects"):
            members = tuple(edited(member, levels) for member in obj.objects)
            return obj.model_copy(update={"transform": (), "objects": members})
        keys = {"transform": sum(levels, ())} | edit(obj, levels)
        return obj if keys == {"transform": obj.transform} else obj.model_copy(update=keys)

    def changed(hypothesis: Hypothesis) -> Hypothesis:
        scene = hypothesis.scene
        if id(scene.objects) not in done:
            shapes = FrozenDict({name: edited(shape) for name, shape in scene.shapes.items()})
            sections = {"objects": tuple(map(edited, scene.objects)), "shapes": shapes}
            done[id(scene.objects)] = scene.objects, sections
        return hypothesis.with_scene(**done[id(scene.objects)][1])

    return changed


class Shapes(NamedTuple):
    """What the mistakes need of a geometry's placed shapes, with a row for each."""

    to_world: Array
    kinds: Any  # OTHER, MESH or TRIANGLE
    is_sphere: Any
    centers: Array  # of spheres; 0 for other shapes
    radii: Array  # likewise 1


class _Patched(NamedTuple):
    """One world's own copy of the structs that it shares with other hypotheses."""

    geometry: Packed
    primitives: Packed
    bugs: Packed


_SHAPES: WeakKeyDictionary[PackedGeometry, Shapes] = WeakKeyDictionary()
_PATCHED: WeakKeyDictionary[PackedWorld, _Patched] = WeakKeyDictionary()


def shapes_in(geometry: PackedGeometry) -> Shapes:
    if geometry not in _SHAPES:
        objects: list[Any] = [placed.obj for placed in geometry.placed]
        _SHAPES[geometry] = Shapes(
            np.reshape([placed.to_world for placed in geometry.placed], (-1, 4, 4)),
            np.array([TRIANGLES.get(kind_of(obj), kernels.OTHER) for obj in objects], np.uint8),
            np.array([kind_of(obj) == "sphere" for obj in objects], bool),
            np.reshape([x.center if x.type == "sphere" else (0, 0, 0) for x in objects], (-1, 3)),
            np.array([obj.radius if obj.type == "sphere" else 1 for obj in objects]),
        )
    return _SHAPES[geometry]


def _patched(world: PackedWorld) -> _Patched:
    if world not in _PATCHED:
        right = world.geometry
        bugs = pack(kernels.GeometryBugs, kinds=shapes_in(right).kinds, intersect=intersect_scene)
        primitives = right.primitives.copy()
        geometry = right.struct.copy().set(primitives=primitives, bugs=bugs.address)
        world.struct.set(geometry=geometry).keep(bugs)
        _PATCHED[world] = _Patched(geometry, primitives, bugs)
    return _PATCHED[world]


def with_hit_rule(rule: int, by_triangle: bool = False) -> Change:
    """Rays choose among their hits by one of the kernels' rules, in place of the least t."""

    def patch(world: PackedWorld) -> None:
        _patched(world).bugs.set(rule=rule, by_triangle=by_triangle)
        _patched(world).geometry.set(intersect=kernels.choose_wrong_hit)

    return change(Hypothesis.with_patch, patch)


def with_unmoved_shadow_directions() -> Change:
    """A directional light's shadow ray keeps its direction in each object's space."""

    def patch(world: PackedWorld) -> None:
        geometry, _, bugs = _patched(world)
        bugs["other_rays"][:] = geometry["intersect"]
        bugs.set(to_world=pack_affines(shapes_in(world.geometry).to_world))
        geometry.set(intersect=kernels.leave_shadow_directions)

    return change(Hypothesis.with_patch, patch)


def with_sphere_kernel(intersect: Kernel, unbounded: bool = False) -> Change:
    """`unbounded` takes spheres out of the BVH, for a kernel that finds hits outside them."""

    def patch(world: PackedWorld) -> None:
        spheres = np.flatnonzero(shapes_in(world.geometry).is_sphere)
        _patched(world).primitives.set(spheres, intersect=intersect)
        if unbounded:
            rows, (low, high) = world.geometry.boxes
            kept = ~np.isin(rows, spheres)
            _patched(world).geometry.set(
                unbounded=np.append(world.geometry.unbounded, rows[~kept]).astype(np.int32),
                nodes=build_around(low[kept], high[kept], rows[kept].astype(np.int32), 1),
            )

    return change(Hypothesis.with_patch, patch)


class Normals(NamedTuple):
    """A wrong normal: from_normal · (the unit normal in object space) + from_point · (the hit).

    Each is a 4×4 matrix, or one for each shape, and is applied as to a point.
    """

    rows: Any  # which shapes have it
    from_normal: Array = np.zeros((4, 4))
    from_point: Array = np.zeros((4, 4))


def without_translation(matrices: Array) -> Array:
    return matrices * (np.arange(4) < 3)


def inverse_transposes(matrices: Array) -> Array:
    """The right matrices for normals."""
    return np.asarray(np.linalg.inv(matrices).transpose(0, 2, 1), float)


def with_normals(wrong: Callable[[Shapes], Normals], **flags: bool) -> Change:
    """`flags` are fields of `GeometryBugs`."""

    @functools.cache
    def tables(geometry: PackedGeometry) -> dict[str, Any]:
        shapes = shapes_in(geometry)
        rows, from_normal, from_point = wrong(shapes)
        every = shapes.to_world.shape
        return {
            "to_object": pack_affines(shapes.to_world.transpose(0, 2, 1)),
            "from_normal": pack_affines(np.broadcast_to(from_normal, every)),
            "from_point": pack_affines(np.broadcast_to(from_point, every)),
            "changed": np.full(len(shapes.kinds), rows, np.uint8),
        }

    def patch(world: PackedWorld) -> None:
        bugs, effects = _patched(world).bugs, world.struct.inside("effects")
        if effects["bump"][0] != kernels.replace_normals.address:
            bugs["bump"][:] = effects["bump"]
        bugs.set(**tables(world.geometry), **flags)
        effects.set(bump=kernels.replace_normals)

    return change(Hypothesis.with_patch, patch)


def with_unit_bounces() -> Change:
    """Bounced rays are normalised, as `replace_normals` does even where it changes no normal."""
    return with_normals(lambda shapes: Normals(rows=False))
