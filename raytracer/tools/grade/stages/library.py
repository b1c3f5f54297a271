"""Reads the built-in stages. `_base.yaml` says how they are written."""

import functools
from pathlib import Path
from typing import Any

from raytracer.formats.scenes.document import ReadState, Source
from raytracer.formats.scenes.yaml.reader import read_yaml

_FOLDER = Path(__file__).parent


@functools.cache
def base_scene() -> dict[str, Any]:
    return dict(_read(_FOLDER / "_base.yaml"))


@functools.cache
def all_entries() -> tuple[dict[str, Any], ...]:
    return tuple(entry for path in sorted(_FOLDER.glob("[0-9]*.yaml")) for entry in _read(path))


def entries_for(course: str) -> dict[str, dict[str, Any]]:
    """A course's stages, by name. Their `needs` name only stages that the course has."""
    entries = {x["name"]: x for x in all_entries() if course in x.get("courses", [course])}
    features = [name for name, entry in entries.items() if entry.get("needs") != "all"]

    def needs_of(entry: dict[str, Any]) -> list[str]:
        needs = entry.get("needs", [])
        return features if needs == "all" else [name for name in needs if name in entries]

    return {name: {**entry, "needs": needs_of(entry)} for name, entry in entries.items()}


def _read(path: Path) -> Any:
    document = read_yaml(Source.read(path), reading := ReadState())
    assert not reading.problems, reading.problems
    return document
