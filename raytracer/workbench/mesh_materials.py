"""Changes to a material from a mesh's file.

A scene cannot name a part of a mesh, so a change replaces all of the mesh's materials with one.
That one starts with the values of the part that was picked, which the page records under `PART`.
"""

from typing import Any

from raytracer.core.color import linear
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.material import MAPS
from raytracer.scene.values import color
from raytracer.workbench.picking import file_materials, material_of
from raytracer.workbench.requests import Changes, Selection

PART = ".mesh_part"


def with_file_values(original: PreparedScene, paths: list[str], changes: Changes) -> Changes:
    """Replace each `PART` in `changes` with that part's values. `paths` has each shape's path."""
    own = {path: value for path, value in changes.items() if not path.endswith(PART)}
    start = Changes()
    for key in changes.keys() - own.keys():
        path, part = key.removesuffix(PART), changes[key]
        if path in paths and any(each.startswith(f"{path}.") for each in own):
            chosen = selected(paths.index(path), part)
            start |= {f"{path}.{name}": x for name, x in _values(original, chosen).items()}
    return start | own


def selected(shape: int, part: Any) -> Selection:
    """The selection that a value of `PART` stands for."""
    return Selection(shape=shape, part=max(part, 0) if type(part) is int else 0)


def _values(prepared: PreparedScene, selection: Selection) -> dict[str, Any]:
    if not file_materials(prepared, selection.shape):
        return {}
    values = {}
    for key, value in material_of(prepared, selection).given().items():
        if isinstance(value, bool | int | float) or key == "model":
            values[key] = value
        elif key not in (*MAPS, "normal_scale", "negative_color", "extends") and value is not None:
            values[key] = list(linear(color(value), prepared.scene.image.encoding))
    return values
