"""Warns of an MTL file whose Ka was meant for a far dimmer ambient light than the scene's."""

from collections.abc import Iterable, Iterator

from raytracer.core.color import linear
from raytracer.errors import brief, warn
from raytracer.formats.scenes.document import Map, locate, place_of
from raytracer.formats.scenes.lone_mesh import ambient_for, strongest_ka
from raytracer.scene.base import key_in
from raytracer.scene.objects import FORMULAS, Instance, Mesh, Object
from raytracer.scene.scene import Scene

_WASHED_OUT = 0.4  # of ka·Ia


def warn_if_washed_out(scene: Scene, root: Map) -> bool:
    if scene.lights == () or scene.render.model in ("unlit", "ambient"):  # it is meant to be flat
        return False
    seen: set[str] = set()
    warned = False
    for index, thing in enumerate(scene.objects):
        if type(thing) in FORMULAS:
            continue
        for mesh in _with_own_materials([thing], scene, seen):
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


def _with_own_materials(things: Iterable[Object], scene: Scene, seen: set[str]) -> Iterator[Mesh]:
    for thing in things:
        if thing.material is not None:
            continue
        if isinstance(thing, Mesh):
            if thing.file and thing.file.suffix.lower() == ".obj":
                yield thing
        elif not isinstance(thing, Instance):
            yield from _with_own_materials(getattr(thing, "objects", ()), scene, seen)
        elif thing.shape not in seen:
            seen.add(thing.shape)
            shape = scene.shapes[key_in(scene.shapes, thing.shape)]
            yield from _with_own_materials([shape], scene, seen)
