"""Warns of an MTL file whose Ka was meant for a far dimmer ambient light than the scene's."""

from collections.abc import Iterable, Iterator

from raytracer.core.color import linear
from raytracer.errors import brief, warn
from raytracer.formats.scenes.document import Map, locate, place_of
from raytracer.formats.scenes.mesh_scene import ambient_for, strongest_ka
from raytracer.scene.base import key_in
from raytracer.scene.objects import ANALYTIC_SHAPES, Instance, Mesh, Object
from raytracer.scene.scene import Scene

_WASHED_OUT = 0.4  # the ka·Ia above which a mesh looks washed out


def warn_if_washed_out(scene: Scene, root: Map) -> bool:
    if scene.lights == () or scene.render.model in ("unlit", "ambient"):  # it is meant to be flat
        return False
    seen: set[str] = set()
    warned = False
    for index, obj in enumerate(scene.objects):
        if type(obj) in ANALYTIC_SHAPES:
            continue
        for mesh in _with_own_materials([obj], scene, seen):
            if not (mesh.file and mesh.data) or str(mesh.file) in seen:
                continue
            seen.add(str(mesh.file))
            if (ka := strongest_ka(mesh.data)) * max(linear(scene.ambient, "srgb")) > _WASHED_OUT:
                warn(
                    f"the MTL file of {brief(mesh.file.name)} has Ka up to {ka:.2g}, so the "
                    f"ambient light washes it out; write 'ambient: {ambient_for(ka):g}' at the "
                    "top of the scene, or lower Ka",
                    place_of(locate(root, ("objects", index))),
                )
                warned = True
    return warned


def _with_own_materials(objects: Iterable[Object], scene: Scene, seen: set[str]) -> Iterator[Mesh]:
    for obj in objects:
        if obj.material is not None:
            continue
        if isinstance(obj, Mesh):
            if obj.file and obj.file.suffix.lower() == ".obj":
                yield obj
        elif not isinstance(obj, Instance):
            yield from _with_own_materials(getattr(obj, "objects", ()), scene, seen)
        elif obj.shape not in seen:
            seen.add(obj.shape)
            shape = scene.shapes[key_in(scene.shapes, obj.shape)]
            yield from _with_own_materials([shape], scene, seen)
