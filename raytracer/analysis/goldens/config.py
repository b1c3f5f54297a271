"""The defaults in the `[tool.raytracer]` table of a project's pyproject.toml."""

import re
import tomllib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from raytracer import limits
from raytracer.errors import Place, Problem, SceneError, brief, suggest
from raytracer.files import decode, read_bytes, shown
from raytracer.scene.base import spelling


@dataclass(frozen=True)
class Config:
    goldens: Path = Path("renders/goldens")
    report: Path = Path("renders/report")
    junit: Path | None = None
    paths: tuple[Path, ...] = ()
    exclude: tuple[str, ...] = ()
    models: tuple[str, ...] = ()
    tolerance: float | None = None
    max_percent: float | None = None
    size: str | None = None
    samples: int | None = None


_HIGHEST = {"tolerance": 255, "max_percent": 100, "samples": limits.SAMPLES}


def find_config(*starts: Path) -> Config:
    """From the nearest pyproject.toml that has our table, at or above one of `starts`."""
    for start in (start.absolute() for start in starts):
        for path in (folder / "pyproject.toml" for folder in (start, *start.parents)):
            if path.is_file():
                text = decode(read_bytes(path, limits.SCENE_FILE_BYTES))
                if "raytracer" in text and (table := _table(path, text)) is not None:
                    return _config(path, text, table)
    return Config()


def _table(path: Path, text: str) -> Any:
    try:
        tools = tomllib.loads(text).get("tool")
    except tomllib.TOMLDecodeError as error:
        raise SceneError(f"not valid TOML: {error}; correct it", Place(shown(path))) from None
    return tools.get("raytracer") if isinstance(tools, dict) else None


def _config(path: Path, text: str, table: Any) -> Config:
    if not isinstance(table, dict):
        raise SceneError(
            "'tool.raytracer' must be a table; write [tool.raytracer]", Place(shown(path))
        )
    values = {name: path.parent / getattr(Config, name) for name in ("goldens", "report")}
    problems = []
    for key, value in table.items():
        try:
            values[spelling(key)] = _value(spelling(key), value, path.parent)
        except ValueError as error:
            problems.append(Problem(str(error), _place(path, text, key)))
    if problems:
        raise SceneError(problems)
    return Config(**values)


def _value(key: str, value: Any, folder: Path) -> Any:
    known = [field.name for field in fields(Config)]
    if key not in known:
        raise ValueError(f"unknown key {brief(key)}; {suggest(key, known)}")
    if key in _HIGHEST:
        if type(value) not in (int, float) or not 0 <= value <= _HIGHEST[key]:
            raise ValueError(f"expected a number from 0 to {_HIGHEST[key]}, not {brief(value)}")
        return value
    several = key in ("paths", "exclude", "models")
    texts = value if several and isinstance(value, list) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise ValueError(f"expected {'a list of texts' if several else 'a text'} in quotes")
    if key == "models":  # a file is relative to the project
        return tuple(str(folder / name) if ".py" in name.lower() else name for name in texts)
    items = texts if key in ("exclude", "size") else [folder / text for text in texts]
    return tuple(items) if several else items[0]


def _place(path: Path, text: str, key: str) -> Place:
    start = max(text.find("tool.raytracer"), 0)
    found = re.compile(rf"^[ \t\"']*{re.escape(key)}\b.*", re.MULTILINE).search(text, start)
    line = text.count("\n", 0, found.start() if found else start) + 1
    return Place(shown(path), line, text=found[0] if found else "")
