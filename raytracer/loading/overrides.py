"""Changes one value of a document by its dotted path, as `--set` and `--vary` do."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from raytracer.errors import Place, SceneError, brief, suggest
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq, Source
from raytracer.formats.scenes.yaml.reader import read_yaml
from raytracer.scene.base import SceneModel, key_in, lookup, spelling
from raytracer.scene.library import LIBRARY
from raytracer.scene.mesh_data import MeshData
from raytracer.scene.scene import Scene

_NAMED_SECTIONS = ("materials", "shapes")
_LISTS = ("lights", "objects", "transform")


class Override(NamedTuple):
    path: str
    value: Any
    origin: str  # how messages name this override

    @staticmethod
    def each(values: Mapping[str, Any] | None) -> "list[Override]":
        return [Override(path, value, f"override {path}") for path, value in (values or {}).items()]

    @staticmethod
    def typed(path: str, text: str, option: str) -> "Override":
        """Parse an override from the command line, where the value is YAML."""
        origin, text = f"{option} {path}={text}", text.strip()
        if text.startswith("#") or spelling(path).endswith(".file"):
            return Override(path, text, origin)
        if re.fullmatch(r"[-+.\de]+(, *[-+.\de]+){2}", text):
            text = f"[{text}]"
        reading = ReadState()
        value = read_yaml(Source.unwritten(origin, text), reading)
        if reading.problems:
            raise SceneError(reading.problems)
        return Override(path, value, origin)


def overridden(root: Map, override: Override) -> Map:
    """Return `root` with the override applied. Only its path is copied, so aliases are kept."""
    steps, value = override.path.strip().split("."), override.value
    if not all(steps):
        raise SceneError("expected a path such as materials.red.color", Place(override.origin))
    if spelling(steps[0]) not in Scene.model_fields and steps[1:]:
        steps, value = steps[:1], None  # validation says which section was meant
    if spelling(steps[-1]) == "file" and isinstance(value, str):
        value = Path(value) if Path(value).exists() else root.mark.name.folder / value
    mark = Mark(Source.unwritten(override.origin))
    try:
        result: Map = _changed(root, "the scene", steps, value, mark)
    except LookupError as error:
        raise SceneError(error.args[0], Place(override.origin)) from None
    return result


def _changed(node: Any, name: str, steps: list[str], value: Any, mark: Mark) -> Any:
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    node = _editable(node, spelling(name), step, mark)
    if isinstance(node, Seq):
        index = index_in(node, name, step)
        item, typed_at = node.entry(index)
        node[index] = _changed(item, step, rest, value, mark)
        node.marks[index] = typed_at if rest else mark
        return node
    key = key_in(node, step)
    if key is None and rest and spelling(name) == "materials" and key_in(LIBRARY, step):
        node.put(key := step, Map(mark, extends=step), (mark, mark))
    if key is None and rest and spelling(name) in _NAMED_SECTIONS:
        raise LookupError(f"there is no {brief(step)} in {name}; {suggest(step, node)}")
    marks = node.marks_of(key) if key is not None and rest else (mark, mark)
    node.put(step if key is None else key, _changed(node.get(key), step, rest, value, mark), marks)
    return node


def _editable(node: Any, name: str, step: str, mark: Mark) -> Map | Seq:
    if isinstance(node, Map) and isinstance(node.get("data"), MeshData):
        del (keys := node.copy())["data"]  # it is made again, from the changed keys
        return keys
    if isinstance(node, Map | Seq):
        return node.copy()
    if isinstance(node, list | tuple):
        return Seq(mark, node)
    if isinstance(node, dict):
        return Map(mark, **node)
    if isinstance(node, SceneModel):  # of a Scene that was built in Python
        given = node.given() | {key: value for key, value in vars(node).items() if key == "type"}
        return Map(mark, **{key: value for key, value in given.items() if key != "data"})
    if name == "material" and node is not None:  # change it for this object alone
        return Map(mark, extends=node)
    if name in _LISTS or (step.isdigit() and name not in _NAMED_SECTIONS):
        raise LookupError(
            f"the scene gives no list for '{name}'; set all of it, as in {name}=[...]"
        )
    return Map(mark)


def index_in(items: Sequence[Any], name: str, step: str) -> int:
    names = [str(lookup(item, "name")) for item in items]
    if re.fullmatch(r"-?\d{1,9}", step) and -len(items) <= int(step) < len(items):
        return int(step)
    if step in names:
        return names.index(step)
    numbers = f"use a number from 0 to {len(items) - 1}" if items else "it is empty"
    remedy = suggest(step, set(names) - {"None"}, numbers)
    raise LookupError(f"there is no {brief(step)} in {name}; {remedy}")
