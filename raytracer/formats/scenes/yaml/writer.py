"""Writes a document as our own YAML."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from raytracer.scene.mesh_data import MeshData
from raytracer.scene.scene import VERSION
from raytracer.util.output_files import write_text

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def write_scene(root: dict[str, Any], path: Path) -> None:
    """Write a scene. Its meshes and textures are not copied: their paths become relative to it."""
    write_text(path, scene_text(root, path.absolute().parent.resolve()))


def scene_text(root: dict[str, Any], folder: Path | None = None) -> str:
    """A scene as YAML text. Paths are relative to `folder`, or absolute if there is none."""
    sections = {"version": VERSION} | {key: value for key, value in root.items() if value != {}}
    sections.pop("left_out_lights", None)  # which are not drawn, and have no key in a file
    return yaml.dump(
        _plain(sections, folder),
        Dumper=_DUMPER,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=100,
    )


def _plain(value: Any, folder: Path | None) -> Any:
    if isinstance(value, dict):
        return {k: _plain(v, folder) for k, v in value.items() if not isinstance(v, MeshData)}
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item, folder) for item in value]
    if isinstance(value, Path):
        file = value.parent.resolve() / value.name
        return Path(
            os.path.relpath(file, folder) if folder and file.anchor == folder.anchor else file
        ).as_posix()
    return int(value) if isinstance(value, float) and value.is_integer() else value
