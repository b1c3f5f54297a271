"""Tells a scene of ours that is written as JSON from the other JSON files of a project."""

import json
import re
from pathlib import Path

from raytracer.errors import SceneError
from raytracer.scene.base import spelling
from raytracer.scene.scene import Scene
from raytracer.util import limits
from raytracer.util.input_files import decode, read_bytes

# Other files also have a "version", an "image" or an "include", but seldom with such values.
_SIGNATURE = re.compile(
    r'"(objects|lights|camera|background|shapes|materials)"\s*:'
    r'|"(image|render)"\s*:\s*\{'
    r'|"include"\s*:[\s\[]*"[^"*]*\.(ya?ml|json)"',
    re.IGNORECASE,
)


def is_json_scene(path: Path) -> bool:
    """Whether `path` is meant as a scene. A broken scene counts, so that it is reported."""
    if path.suffix.lower() != ".json":
        return False
    try:
        text = decode(read_bytes(path, limits.SCENE_FILE_BYTES))
    except SceneError:
        return False
    if not _SIGNATURE.search(text):
        return False
    try:
        root = json.loads(text)
    except (ValueError, RecursionError):
        return bool(re.search(r'"(objects|lights|camera)"\s*:', text))
    if not isinstance(root, dict):
        return False
    sections = {spelling(key) for key in root} & {*Scene.model_fields, "include"}
    return bool(sections - {"version", "test"}) and 2 * len(sections) >= len(root)
