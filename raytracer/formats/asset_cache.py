"""A cache of loaded meshes and textures, kept while a scene uses them and no file changes."""

import os
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

T = TypeVar("T")
_LOADED: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
_STAMPS: WeakKeyDictionary[Any, dict[Path, Any]] = WeakKeyDictionary()


class Stamp(NamedTuple):
    """A file's metadata, which changes even if it is replaced by one of the same size and date."""

    changed: int
    modified: int
    size: int
    inode: int


def stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return Stamp(status.st_ctime_ns, status.st_mtime_ns, status.st_size, status.st_ino)


def load_shared(path: Path, read: Callable[[Path, set[Path]], T], files: set[Path]) -> T:
    files.add(path)
    known = _LOADED.get(key := (os.path.realpath(path), read))
    if known is None or any(stamp(file) != old for file, old in _STAMPS[known].items()):
        before, used = stamp(path), set[Path]()
        try:
            known = _LOADED[key] = read(path, used)
        finally:
            files |= used
        _STAMPS[known] = {file: stamp(file) for file in used} | {path: before}
    files.update(_STAMPS[known])
    result: T = known
    return result
