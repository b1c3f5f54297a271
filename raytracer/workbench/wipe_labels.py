"""The labels of the wipe, which give each side's value of whatever differs between the sides."""

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.workbench.mesh_materials import PART
from raytracer.workbench.names import label_of
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.requests import Request
from raytracer.workbench.scene_values import owner_of, text_of, value_at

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
    owner, value = owner_of(loaded, path), value_at(loaded, prepared, path, request.side(True))
    return f"{owner}{': ' * bool(owner)}{label_of(path)} {text_of(loaded, path, value)}"
