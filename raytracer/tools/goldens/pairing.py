"""Finds the pictures in two folders, and pairs them by their paths, whatever their formats."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

from raytracer.errors import Place, SceneError
from raytracer.tools.goldens.config import is_excluded
from raytracer.tools.goldens.picture import SUFFIXES, is_picture_file
from raytracer.util.output_files import display_path


class Group(NamedTuple):
    """The files that share a name. A pair has one of each."""

    goldens: list[Path]
    pictures: list[Path]


def find_pictures(top: Path, skipped: Sequence[Path], exclude: Sequence[str]) -> list[Path]:
    """The pictures under `top`, as paths from it. The folders in `skipped` are left out."""
    return sorted(path.relative_to(top) for path in _search(top, skipped, exclude))


def _search(top: Path, skipped: Sequence[Path], exclude: Sequence[str]) -> Iterator[Path]:
    def wanted(path: Path) -> bool:
        return not (path.name.startswith(".") or is_excluded(path.absolute(), exclude))

    for folder, folders, names in os.walk(top, onerror=_refuse, followlinks=True):
        # A link to a folder above would lead round in a circle.
        avoided = {os.path.realpath(p) for p in (*skipped, Path(folder), *Path(folder).parents)}
        inner = filter(wanted, (Path(folder, name) for name in folders))
        folders[:] = [path.name for path in inner if os.path.realpath(path) not in avoided]
        files = filter(wanted, (Path(folder, name) for name in names))
        yield from (path for path in files if not _is_backup(path) and is_picture_file(path))


def _is_backup(path: Path) -> bool:
    """Whether the name is like a.png~ or a.png.bak."""
    inner = Path(path.stem).suffix.lower()
    return path.name.endswith("~") or (inner in SUFFIXES and path.suffix.lower() not in SUFFIXES)


def _refuse(error: OSError) -> NoReturn:
    place = Place(display_path(Path(error.filename)))
    raise SceneError(f"cannot read the folder: {error.strerror}", place)


def stem_of(path: Path) -> str:
    """The path without its format's suffix."""
    return (path.with_suffix("") if path.suffix.lower() in SUFFIXES else path).as_posix()


def folded(name: str) -> str:
    """`name` as file systems compare it that ignore case, and how accents are encoded."""
    return unicodedata.normalize("NFC", name).casefold()


# From the closest match to the loosest, so that a.png and a.ppm each find their own golden.
_KEYS = (Path.as_posix, lambda p: folded(p.as_posix()), stem_of, lambda p: folded(stem_of(p)))


def paired(goldens: Sequence[Path], pictures: Sequence[Path]) -> list[Group]:
    """The pairs, and the groups that are left: with one side empty, or with no one way to pair."""
    pairs: list[Group] = []
    left = [Group(list(goldens), list(pictures))]
    for key in _KEYS:
        groups: dict[str, Group] = defaultdict(lambda: Group([], []))
        for group in left:
            for side, paths in enumerate(group):
                for path in paths:
                    groups[key(path)][side].append(path)
        pairs += [group for group in groups.values() if _is_pair(group)]
        left = [group for group in groups.values() if not _is_pair(group)]
    return sorted(pairs + left, key=lambda group: group.pictures or group.goldens)


def _is_pair(group: Group) -> bool:
    return len(group.goldens) == len(group.pictures) == 1
