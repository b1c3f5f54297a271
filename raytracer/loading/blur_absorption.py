"""Warns of a `blur` or an `absorption` that has no rays to act on, or no inside to fill."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from raytracer.core.color import linear
from raytracer.formats.scenes.document import Map
from raytracer.loading.solids import MaterialTest, how_to_close, shape_paths, triangles_of
from raytracer.loading.warnings import At, warn_at_each
from raytracer.scene.base import key_in
from raytracer.scene.material import Material
from raytracer.scene.material_binding import material_owners, materials_in_file
from raytracer.scene.objects import ANALYTIC_SHAPES, Object, Triangulated
from raytracer.scene.scene import Scene
from raytracer.scene.shells import Shells

# For each key: the keys of which it needs one, and the warning if all of those are 0.
_NEEDS = {
    "blur": (
        ("reflectivity", "transparency"),
        "'blur' does nothing here, as the material neither reflects nor refracts; add "
        "'reflectivity' or 'transparency', or for a wider highlight lower 'shininess'",
    ),
    "absorption": (
        ("transparency",),
        "'absorption' does nothing here, as no light enters the material; add 'transparency', "
        "or extends: glass",
    ),
}


def warn_of_blur_and_absorption(scene: Scene, root: Map) -> None:
    written = list(_in_objects(enumerate(scene.objects), ("objects",)))
    written += [(("materials", name), m) for name, m in scene.materials.items() if _has_either(m)]
    written += _in_objects(scene.shapes.items(), ("shapes",))
    if written:
        warn_at_each(_without_effect(scene, {id(m): at for at, m in written}), root)
        warn_at_each(_open_absorbers(scene), root)


def _has_either(material: Material) -> bool:
    return not material.model_fields_set.isdisjoint(_NEEDS)


def _in_objects(
    entries: Iterable[tuple[int | str, Object]], at: At
) -> Iterator[tuple[At, Material]]:
    """Yield the unnamed materials that have either key, each with its path."""
    for key, obj in entries:
        if type(obj.material) is Material and _has_either(obj.material):
            yield (*at, key, "material"), obj.material
        if type(obj) not in ANALYTIC_SHAPES:
            yield from (((*at, key), m) for m in materials_in_file(obj) if _has_either(m))
            yield from _in_objects(enumerate(getattr(obj, "objects", ())), (*at, key, "objects"))


def _is_set(material: Material, key: str) -> bool:
    value = getattr(material, key)
    return bool(value) if isinstance(value, int | float) else any(linear(value, "linear"))


def _without_effect(scene: Scene, paths: dict[int, At]) -> Iterator[tuple[At, str]]:
    """A key is reported only if it does nothing in every material that inherits it."""
    acts: dict[tuple[At, str], bool] = defaultdict(bool)
    for used in {id(each.material): each.material for each in material_owners(scene)}.values():
        material = scene.resolve(used)
        for key, (needed, _) in _NEEDS.items():
            if material.uses(key) and _is_set(material, key):
                at = paths.get(id(_material_that_gives(scene, used, key)), ())
                acts[at, key] |= any(_is_set(material, other) for other in needed)
    return (((*at, key), _NEEDS[key][1]) for (at, key), does in acts.items() if at and not does)


def _material_that_gives(scene: Scene, used: str | Material | None, key: str) -> Material | None:
    """Follow `extends` to where `key` is written. Return None if that is in the library."""
    own = scene.materials.get(key_in(scene.materials, used)) if isinstance(used, str) else used
    while own is not None and key not in own.model_fields_set:
        base = scene.materials.get(key_in(scene.materials, own.extends)) if own.extends else None
        own = None if base is own else base
    return own


def _absorbs(m: Material) -> bool:
    return m.uses("absorption") and _is_set(m, "absorption") and _is_set(m, "transparency")


def _open_absorbers(scene: Scene) -> Iterator[tuple[At, str]]:
    absorbs, paths = MaterialTest(scene, _absorbs), dict[int, At]()
    pieces: dict[str | Material | None, dict[int, Object]] = defaultdict(dict)
    for row, (shape, _, material, _) in enumerate(material_owners(scene)):
        if any(chosen := absorbs.among(shape, material)) and how_to_close(shape, chosen):
            pieces[material][row] = shape
    for material, shapes in pieces.items():
        for shape in () if _close_together(scene, shapes) else shapes.values():
            paths = paths or shape_paths(scene)
            fault = f"this {shape.type} is open, so its 'absorption' goes on behind it without end"
            remedy = how_to_close(shape, absorbs.among(shape, material))
            yield paths[id(shape)], f"{fault}; {remedy}, or tint it by a coloured 'transparency'"


def _close_together(scene: Scene, shapes: dict[int, Object]) -> bool:
    """Whether open shapes, by their rows, are the faces of closed solids."""
    from raytracer.packing.flatten import Placement

    meshes = {row: shape for row, shape in shapes.items() if isinstance(shape, Triangulated)}
    if not 1 < len(meshes) == len(shapes):
        return False
    placed, all_vertices, all_faces, count = Placement(scene).placed, [], [], 0
    for row, mesh in meshes.items():
        (vertices, faces), to_world = triangles_of(mesh), placed[row].to_world
        all_vertices.append(vertices @ to_world[:3, :3].T + to_world[:3, 3])
        all_faces.append(faces + count)
        count += len(vertices)
    return bool(Shells(np.concatenate(all_vertices), np.concatenate(all_faces)).closed.all())
