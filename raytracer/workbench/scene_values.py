"""Reads the value at a change's path, and words it and its owner for the page."""

from typing import Any

from raytracer.core.color import linear
from raytracer.lighting.registry import parameters_named
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import SceneModel, key_in, lookup
from raytracer.scene.values import color
from raytracer.workbench.mesh_materials import PART, selected
from raytracer.workbench.names import choice_names, label_of, light_names, object_names
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.picking import material_of
from raytracer.workbench.requests import Changes, Request
from raytracer.workbench.things import checksum

_VECTORS = (".position", ".direction", ".look_at", ".u", ".v")


def value_at(loaded: LoadedScene, prepared: PreparedScene, path: str, changes: Changes) -> Any:
    """The value that the scene is drawn with. `changes` says which part of a mesh is meant."""
    steps, (owner, _, key) = path.split("."), path.rpartition(".")
    node: Any = prepared.scene
    if steps[0] == "lights":
        node, steps = prepared.lights[int(steps[1])], steps[2:]
    elif steps[0] in ("materials", "objects", "shapes"):
        node, steps = _material(loaded, prepared, owner, changes), [key]
    elif steps[0] == "camera":
        node, steps = prepared.camera, steps[1:]
    for step in steps:
        node = (vars(node) | node.given()).get(step) if isinstance(node, SceneModel) else None
    if node is None and "material" in owner and (declared := parameters_named(key)):
        return declared[0].default
    return node


def _material(loaded: LoadedScene, prepared: PreparedScene, owner: str, changes: Changes) -> Any:
    paths = loaded.material_paths if prepared is loaded.original else loaded.paths_for(changes)
    if owner in paths:
        return material_of(prepared, selected(paths.index(owner), changes.get(owner + PART)))
    materials = prepared.scene.materials
    return materials.get(key_in(materials, owner.removeprefix("materials.")))


def text_of(loaded: LoadedScene, path: str, value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return f"{value:g}"
    if isinstance(value, SceneModel):
        return lookup(value, "type") or type(value).__name__.lower()
    if value is None or (isinstance(value, str) and not value.startswith("#")):
        return choice_names(path, [value])[0] or "not set"
    if isinstance(value, str):
        value = linear(color(value), loaded.original.scene.image.encoding)
    texts = [f"{x:.4g}" if path.endswith(_VECTORS) else f"{x:.3g}" for x in value]
    is_grey = len(set(texts)) == 1 and not path.endswith(_VECTORS)
    return texts[0] if is_grey else f"({', '.join(texts)})"


def owner_of(loaded: LoadedScene, path: str) -> str:
    """The light, material or object that a path is in, as the menus name it. A setting has none."""
    steps, material = path.split("."), path.rpartition(".")[0]
    if steps[0] == "lights":
        return dict(enumerate(light_names(loaded.original.lights))).get(int(steps[1]), "a light")
    if steps[0] == "materials":
        return steps[1]
    if steps[0] not in ("objects", "shapes"):
        return ""
    if material in loaded.material_paths:
        row = loaded.material_paths.index(material)
        return object_names(loaded.original, row)[row]
    holder = material.removesuffix(".material")
    return next((thing.label for thing in loaded.things if thing.path == holder), "an object")


def replaced_values(loaded: LoadedScene, request: Request) -> list[dict[str, Any]]:
    """For each change, the file's value. Its `checksum` tells the page when the file is edited."""

    def described(side: str, path: str, changes: Changes) -> dict[str, Any]:
        in_file = value_at(loaded, loaded.original, path, changes)
        return {
            "side": side,
            "path": path,
            "owner": owner_of(loaded, path),
            "label": label_of(path),
            "page": text_of(loaded, path, changes[path]),
            "file": text_of(loaded, path, in_file),
            "checksum": checksum(None if _is_automatic(loaded, path) else in_file),
        }

    sides = {"changes": request.changes, "right": request.right or {}}
    return [
        described(side, path, request.changes | own)
        for side, own in sides.items()
        for path in own
        if not path.endswith(PART)
    ]


def _is_automatic(loaded: LoadedScene, path: str) -> bool:
    """Whether a value is worked out from the objects, and so moves when they are edited."""
    scene = loaded.original.scene
    if path.startswith("lights."):
        return scene.lights is None
    return scene.camera.position is None and path in ("camera.position", "camera.look_at")
