"""The labels of the wipe, which give each side's value of whatever differs between the sides."""

from typing import Any

from raytracer.core.color import linear
from raytracer.lighting.registry import parameters_named
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import SceneModel, key_in, lookup
from raytracer.scene.values import color
from raytracer.workbench.mesh_materials import PART, selected
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.picking import material_of
from raytracer.workbench.requests import Request

_LINES = 4


def wipe_labels(loaded: LoadedScene, request: Request) -> list[str]:
    if request.right is None:
        return []
    sides = [loaded.prepare(side) for side in request.sides]
    paths = [path for path in request.right if not path.endswith(PART)]
    pairs = [[_line(loaded, side, path, request) for side in sides] for path in paths]
    if not (pairs := [pair for pair in pairs if pair[0] != pair[1]]):
        return ["left", "right: the same so far"]
    if len(pairs) > _LINES:
        pairs[_LINES - 1 :] = [[f"and {len(pairs) - _LINES + 1} more"] * 2]
    return ["\n".join(lines) for lines in zip(*pairs, strict=True)]


def _line(loaded: LoadedScene, prepared: PreparedScene, path: str, request: Request) -> str:
    """Such as "toon", "shadows off" or "red: shininess 40"."""
    if path == "render.model":
        return prepared.model.name
    steps, (owner, _, key) = path.split("."), path.rpartition(".")
    node: Any
    if steps[0] == "lights":
        node = prepared.lights[int(steps[1])]
        title, steps = f"{node.name or f'{node.type} light'}: ", steps[2:]
    elif steps[0] in ("materials", "objects", "shapes"):
        title, steps = f"{_owner_name(loaded, owner)}: ", [key]
        node = _material(loaded, prepared, owner, (request.right or {}).get(owner + PART))
    else:
        title, node = "", prepared.camera if steps[0] == "camera" else prepared.scene
        steps = steps[steps[0] == "camera" :]
    for step in steps:
        node = (vars(node) | node.given()).get(step) if isinstance(node, SceneModel) else None
    if node is None and "material" in owner and (declared := parameters_named(key)):
        node = declared[0].default
    return f"{title}{key.replace('_', ' ')} {_text(node, prepared)}"


def _owner_name(loaded: LoadedScene, owner: str) -> str:
    if owner.startswith("materials."):
        return owner.removeprefix("materials.")
    path = owner.removesuffix(".material")
    return next((thing.label for thing in loaded.things if thing.path == path), path)


def _material(loaded: LoadedScene, prepared: PreparedScene, owner: str, part: Any) -> Any:
    if owner in (paths := loaded.paths_for(prepared)):
        return material_of(prepared, selected(paths.index(owner), part))
    materials = prepared.scene.materials
    return materials.get(key_in(materials, owner.removeprefix("materials.")))


def _text(value: Any, prepared: PreparedScene) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return f"{value:g}"
    if isinstance(value, SceneModel):
        return lookup(value, "type") or type(value).__name__.lower()
    if value is None or (isinstance(value, str) and not value.startswith("#")):
        return value or "not set"
    numbers = (
        linear(color(value), prepared.scene.image.encoding) if isinstance(value, str) else value
    )
    texts = [f"{x:.3g}" for x in numbers]
    return texts[0] if len(set(texts)) == 1 else f"({', '.join(texts)})"
