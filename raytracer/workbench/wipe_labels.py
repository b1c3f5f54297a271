"""The labels of the wipe, which give each side's value of whatever differs between the sides."""

from typing import Any, cast

from raytracer.core.color import linear
from raytracer.lighting.registry import parameters_named
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import SceneModel, lookup
from raytracer.scene.material import Material
from raytracer.scene.values import color
from raytracer.workbench.mesh_materials import PART, selected
from raytracer.workbench.messages import shown
from raytracer.workbench.names import choice_names, label_of, light_names, object_names
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.picking import material_of
from raytracer.workbench.requests import Changes, Request

_LINES = 4
_VECTORS = (".position", ".direction", ".look_at", ".u", ".v")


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
    (section, *steps), (owner, _, key) = path.split("."), path.rpartition(".")
    name, node = "", cast(Any, prepared.scene)
    if section == "lights":
        index = int(steps.pop(0))
        name, node = light_names(prepared.lights)[index], prepared.lights[index]
    elif section in ("materials", "objects", "shapes"):
        (name, node), steps = _material(loaded, prepared, owner, request.side(True)), [key]
    else:
        node = prepared.camera if section == "camera" else getattr(node, section)
    for step in steps:
        node = (vars(node) | node.given()).get(step) if isinstance(node, SceneModel) else None
    if node is None and section != "lights" and (declared := parameters_named(key)):
        node = declared[0].default
    return f"{name}{': ' * bool(name)}{label_of(path)} {_text(node, path, prepared)}"


def _material(
    loaded: LoadedScene, prepared: PreparedScene, owner: str, right: Changes
) -> tuple[str, Material | None]:
    """The material at the path `owner`, with its name or else its object's."""
    name = owner.removeprefix("materials.")
    if owner not in (paths := loaded.paths_for(right)):  # no shape uses it
        return name, prepared.scene.materials.get(name)
    shape = paths.index(owner)
    if name == owner:
        name = object_names(prepared, shape)[shape]
    return name, material_of(prepared, selected(shape, right.get(owner + PART)))


def _text(value: Any, path: str, prepared: PreparedScene) -> str:
    if isinstance(value, SceneModel):  # a law of attenuation, or a background
        value = lookup(value, "type") or type(value).__name__.lower()
    if isinstance(value, str) and value.startswith("#"):
        value = linear(color(value), prepared.scene.image.encoding)
    if isinstance(value, tuple):
        numbers = [float(f"{x:.3g}") for x in value]
        is_grey = len(set(numbers)) == 1 and not path.endswith(_VECTORS)
        return shown(numbers[0] if is_grey else numbers)
    return choice_names(path, [value])[0] if isinstance(value, str) else shown(value)
