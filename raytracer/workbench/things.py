"""Describes the things that a change can belong to: objects, lights, materials and models."""

import zlib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel

from raytracer.lighting.registry import all_models
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import titled
from raytracer.scene.base import SceneModel, key_in
from raytracer.scene.material_binding import material_owners
from raytracer.scene.scene import Scene

Traits = dict[str, int]  # a checksum of each value that the file gives
WITHIN = "within"  # the trait that stands for the group around an object


class Thing(BaseModel):
    kind: Literal["object", "light", "default light", "material", "model"]
    path: str | None  # None once the thing has left the file
    label: str
    traits: Traits
    position: tuple[float, float, float] = (0, 0, 0)
    shape: int | None = None  # the first shape of one of the scene's outermost objects
    serial: int = 0  # counts things in the order in which they first appeared
    id: str = ""  # stays the same while the file is edited


def things_in(prepared: PreparedScene) -> list[Thing]:
    scene, things = prepared.scene, list[Thing]()
    first_shapes: dict[int, int] = {}
    for shape, placed in enumerate(prepared.geometry.placed):
        first_shapes.setdefault(placed.top, shape)
    for index, obj in enumerate(scene.objects):
        outermost, *members = _objects(obj, f"objects.{index}", {})
        outermost.shape = first_shapes.get(index)
        things += [outermost, *members]
    for name, obj in scene.shapes.items():
        things += _objects(obj, f"shapes.{name}", {"name": checksum(name)})
    return [*things, *_lights(prepared), *_materials(scene), *_models()]


def checksum(value: Any) -> int:
    return zlib.crc32(repr(_plain(value)).encode(errors="replace"))


def _plain(value: Any) -> Any:
    if isinstance(value, SceneModel):
        return sorted((key, _plain(x)) for key, x in value.given().items() if key != "data")
    if isinstance(value, tuple) and value and isinstance(value[0], SceneModel):
        return [_plain(item) for item in value]
    return value


def _traits(node: SceneModel, prefix: str = "") -> Traits:
    traits = Traits()
    for key, value in node.given().items():
        if key == "material" and isinstance(value, SceneModel):
            traits |= _traits(value, "material.")
        elif key != "data":
            traits[prefix + key] = checksum(value)
    return traits


def _position(node: SceneModel) -> Any:
    keys = ("center", "position", "corner", "min", "base", "point", "direction")
    return next(filter(None, map(vars(node).get, keys)), (0, 0, 0))


def _label(node: Any, kind: str) -> str:
    place = getattr(node, "center", None) or getattr(node, "position", None)
    if node.name or not place:
        return titled(kind, node.name)
    return f"{kind} at ({', '.join(f'{x:g}' for x in place)})"


def _objects(obj: Any, path: str, more: Traits) -> Iterator[Thing]:
    traits = _traits(obj) | more
    label, position = _label(obj, obj.type), _position(obj)
    yield Thing(kind="object", path=path, label=label, traits=traits, position=position)
    if members := vars(obj).get("objects"):
        around = {WITHIN: checksum(sorted(x for x in traits.items() if x[0] != "objects"))}
        for index, member in enumerate(members):
            yield from _objects(member, f"{path}.objects.{index}", around)


def _lights(prepared: PreparedScene) -> Iterator[Thing]:
    for index, light in enumerate(prepared.lights):
        path, label = f"lights.{index}", _label(light, f"{light.type} light")
        if prepared.scene.lights is None:  # these turn with the camera, but keep their order
            yield Thing(kind="default light", path=path, label=label, traits={"name": index})
        else:
            traits, position = _traits(light), _position(light)
            yield Thing(kind="light", path=path, label=label, traits=traits, position=position)


def _materials(scene: Scene) -> Iterator[Thing]:
    """The file's materials. A renamed one is also known by the shapes that use it."""
    users, spelt = defaultdict[str, set[int]](set), {}
    for owner in material_owners(scene):
        if isinstance(owner.material, str) and (name := key_in(scene.materials, owner.material)):
            form = sorted(x for x in _traits(owner.shape).items() if x[0] != "material")
            users[name].add(checksum(form))
            spelt[name] = owner.material
    for name, material in scene.materials.items():
        if "." not in name:  # a path cannot hold such a name
            traits = _traits(material) | {"name": checksum(name)}
            traits |= {"users": checksum(sorted(users[name]))} if name in users else {}
            path = f"materials.{spelt.get(name, name)}"
            yield Thing(kind="material", path=path, label=titled("material", name), traits=traits)


def _models() -> Iterator[Thing]:
    for name, model in all_models().items():
        if not model.built_in:
            code = getattr(model.function, "__code__", None)
            values = {"name": name, "code": code and code.co_code, "keys": list(model.parameters)}
            values["type"] = model.function.__module__
            traits = {key: checksum(value) for key, value in values.items()}
            yield Thing(kind="model", path=f"models.{name}", label=name, traits=traits)
