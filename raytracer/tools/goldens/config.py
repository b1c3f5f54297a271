"""The defaults in the `[tool.raytracer]` table of a project's pyproject.toml."""

import contextlib
import difflib
import fnmatch
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from raytracer.errors import Place, Problem, SceneError, brief, suggest, warn
from raytracer.scene.base import spelling
from raytracer.tools.goldens.config_text import ConfigText
from raytracer.util import limits
from raytracer.util.image_size import SIZE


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
    noisy: bool | None = None
    size: str | None = None
    samples: int | None = None
    fail_on_orphans: bool = False


_NAMES = ("raytracer", "raytrace")  # the package's, and the command's
_RANGES = {"tolerance": (0, 255), "max_percent": (0, 100), "samples": (1, limits.SAMPLES)}


def find_config(*starts: Path) -> Config:
    """Read the nearest pyproject.toml that has our table, at or above one of `starts`."""
    for file in _projects(starts):
        if found := _table(file):
            return _config(file, *found)
    return Config()


def find_outputs(*starts: Path) -> tuple[Path, Path | None]:
    """Where the project keeps its report and its JUnit file, even if its table has a mistake."""
    with contextlib.suppress(SceneError), warnings.catch_warnings(action="ignore"):
        config = find_config(*starts)
        return config.report, config.junit
    with contextlib.suppress(SceneError):
        for file in _projects(starts):
            lines = re.findall(r"""(?m)^\s*(report|junit)\s*=\s*["'](.*?)["']""", file.text)
            paths = {key: file.path.parent / value for key, value in lines}
            return paths.get("report", file.path.parent / Config.report), paths.get("junit")
    return Config.report, None


def is_excluded(path: Path, exclude: Sequence[str]) -> bool:
    return any(fnmatch.fnmatch(path.as_posix(), f"*/{pattern.strip('/')}") for pattern in exclude)


def _projects(starts: Sequence[Path]) -> Iterator[ConfigText]:
    folders = (f for start in starts for f in (start.absolute(), *start.absolute().parents))
    for path in filter(Path.is_file, dict.fromkeys(f / "pyproject.toml" for f in folders)):
        file = ConfigText(path)
        # Another project's broken file, above ours, is none of our business.
        if re.search("ray.?tr?a", file.text, re.IGNORECASE):
            yield file


def _table(file: ConfigText) -> tuple[str, Any] | None:
    """Our table's name and contents. Warns of a table with a similar name, which is not read."""
    root = file.parsed()
    tools = root["tool"] if isinstance(root.get("tool"), dict) else {}
    name = next((name for name in _NAMES if name in tools), None)
    sections = {"": root} | {f"{k}.": v for k, v in root.items() if spelling(k).startswith("tool")}
    for prefix, section in sections.items():
        for key in section if isinstance(section, dict) else ():
            alike = difflib.get_close_matches(key.lower(), _NAMES, cutoff=0.85)
            if alike and (prefix, key) != ("tool.", name):
                fix = f"put its keys under [tool.{name or _NAMES[0]}]"
                warn(f"[{prefix}{key}] is not read; {fix}", file.place_of(key))
    return (name, tools[name]) if name else None


def _config(file: ConfigText, name: str, table: Any) -> Config:
    if not isinstance(table, dict):
        raise SceneError(f"'tool.{name}' must be a table; write [tool.{name}]", file.place_of(name))
    values = {key: file.path.parent / getattr(Config, key) for key in ("goldens", "report")}
    problems = []
    for index, (key, value) in enumerate(table.items()):
        place = file.place_of(name, key)
        if spelling(key) in map(spelling, list(table)[:index]):
            problems.append(Problem(f"'{key}' is given twice, spelt two ways; remove one", place))
        try:
            values[spelling(key)] = _value(spelling(key), value, file, place)
        except ValueError as error:
            problems.append(Problem(str(error), place))
    if problems:
        raise SceneError(problems)
    return Config(**values)


def _value(key: str, value: Any, file: ConfigText, place: Place) -> Any:
    known, folder = [field.name for field in fields(Config)], file.path.parent
    if key not in known:
        raise ValueError(f"unknown key {brief(key)}; {suggest(key, known)}")
    if key in _RANGES:
        return _number(value, *_RANGES[key], whole=key == "samples")
    if key in ("fail_on_orphans", "noisy"):
        if not isinstance(value, bool):
            raise ValueError(f"expected true or false, with no quotes, not {brief(value)}")
        return value
    if key == "size":
        if not (isinstance(value, str) and SIZE.fullmatch(value)):
            raise ValueError(f'expected a width and a height, as in "800x600", not {brief(value)}')
        return value
    several = key in ("paths", "exclude", "models")
    texts = value if several and isinstance(value, list) else [value]
    for text in texts:
        if not isinstance(text, str):
            raise ValueError(f"expected {'a list of texts' if several else 'a text'} in quotes")
        file.check_text(text, place)
    if key == "models":  # a file is relative to the project
        texts = [name.strip() for name in value.split(",")] if isinstance(value, str) else texts
        return tuple(str(folder / name) if ".py" in name.lower() else name for name in texts)
    items = texts if key == "exclude" else [folder / text for text in texts]
    return tuple(items) if several else items[0]


def _number(value: Any, low: int, high: int, whole: bool) -> Any:
    wanted = f"expected a {'whole ' * whole}number from {low} to {high}"
    if isinstance(value, str):
        raise ValueError(f"{wanted}, but {brief(value)} is text; write it without the quotes")
    if type(value) not in (int, float) or not low <= value <= high or (whole and value % 1):
        raise ValueError(f"{wanted}, not {brief(value)}")
    return value
