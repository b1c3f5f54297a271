"""A temporary copy of a learner's folder, in which the program may write what it likes.

A copy, and not the folder itself, because a program that always writes `out.ppm` would replace
the learner's own picture, and because scenes name their files relative to the working folder.
To keep the copy quick, links stand for tools' folders, for large files that are no pictures, for
what is left of a very large tree, and for the folder's neighbours (`../textures`).
"""

import contextlib
import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

PICTURE_SUFFIXES = (
    *(".png", ".ppm", ".pgm", ".pnm", ".pfm", ".bmp", ".tga", ".jpg", ".jpeg"),
    *(".tif", ".tiff", ".webp", ".gif", ".exr", ".hdr", ".npy"),
)
COPIED_ENTRIES = 1_000  # each is examined again after every run
COPIED_BYTES = 128 * 2**20
_PREFIX = "raytrace-run-"
_LARGE_BYTES = 8 * 2**20
_TOOLS_FOLDERS = ("node_modules", "CMakeFiles", "venv")


class Stamp(NamedTuple):
    """What changes when a file is written."""

    mode: int
    size: int
    modified: int


def stamp(path: str | Path) -> Stamp | None:
    with contextlib.suppress(OSError, ValueError):
        status = os.lstat(path)
        return Stamp(status.st_mode, status.st_size, status.st_mtime_ns)
    return None


def has_picture_suffix(name: str) -> bool:
    return name.lower().endswith(PICTURE_SUFFIXES)


class Scratch:
    def __init__(self, original: Path) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
        self.root, self._original = Path(self._temporary.name).resolve(), original
        # Makefiles and simple parsers break on a path with a space or a second dot.
        self.folder = self.root / re.sub(r"[^\w-]|^$", "_", original.name, flags=re.ASCII)
        self._copy(original, self.folder)
        if len(neighbours := _entries(original.parent)) <= COPIED_ENTRIES:
            for entry in neighbours:
                # A hidden folder may be our cache, which holds a class's expected pictures.
                if not (has_picture_suffix(entry.name) or entry.name.startswith((".", _PREFIX))):
                    _link(Path(entry.path), self.root / entry.name)
        self._known = dict(self._stamps())

    def close(self) -> None:
        self._temporary.cleanup()

    def put(self, name: str, data: bytes) -> None:
        """Write a file of ours, which is not counted as a change, and never through a link."""
        path = self.folder
        for part in ("", *Path(name).parent.parts):
            if _is_link(path := path / part):
                target = path.resolve()
                self.remove(path)
                self._copy(target, path)
                self._known = dict(self._stamps())
            elif not path.is_dir():
                self.remove(path)
                path.mkdir(parents=True)
        self.remove(path := self.folder / name)
        path.write_bytes(data)
        self._known[str(path)] = stamp(path)

    def changes(self) -> dict[Path, Stamp]:
        """The files that are new or changed since `accept` was told of them."""
        known = self._known
        return {Path(path): new for path, new in self._stamps() if new and new != known.get(path)}

    def accept(self, changes: dict[Path, Stamp]) -> None:
        self._known |= {str(path): new for path, new in changes.items()}

    def remove(self, path: Path) -> None:
        with contextlib.suppress(OSError):
            if path.parent.resolve().is_relative_to(self.root):
                path.unlink()
                self._known.pop(str(path), None)

    def _stamps(self) -> Iterator[tuple[str, Stamp | None]]:
        folders = [str(self.root)]
        for folder in folders:
            for entry in _entries(folder):
                if (found := stamp(entry.path)) and not stat.S_ISDIR(found.mode):
                    yield entry.path, found
                elif not _is_link(entry.path):
                    folders.append(entry.path)

    def _copy(self, source: Path, destination: Path) -> None:
        """Copy breadth first, so that the limits spare what is nearest to the top."""
        entries_left, bytes_left, folders = COPIED_ENTRIES, COPIED_BYTES, [(source, destination)]
        for old, new in folders:
            entries = _entries(old)
            for_tools = old.name.startswith(".") or old.name in _TOOLS_FOLDERS
            if old != source and (for_tools or len(entries) > entries_left) and _link(old, new):
                continue
            new.mkdir()
            entries_left -= len(entries)
            for entry in entries:
                path, copy = Path(entry.path), new / entry.name
                with contextlib.suppress(OSError):  # the program could not read it either
                    if _is_link(path) and _link(self._target(path), copy):
                        continue
                    if entry.is_dir(follow_symlinks=False) and path != self.root:
                        folders.append((path, copy))
                    elif entry.is_file():
                        size = entry.stat().st_size
                        large = size > min(_LARGE_BYTES, bytes_left)
                        if has_picture_suffix(entry.name) or not (large and _link(path, copy)):
                            shutil.copy2(path, copy)  # with its time, or `make` would build again
                            bytes_left -= size

    def _target(self, link: Path) -> Path:
        """Where the copy of a learner's link should lead."""
        target = Path(os.path.realpath(link))
        if target.is_relative_to(self._original):
            return self.folder / target.relative_to(self._original)
        return target


def _entries(folder: str | Path) -> list[os.DirEntry[str]]:
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        return sorted(entries, key=lambda entry: entry.name)
    return []


def _is_link(path: str | Path) -> bool:
    """Whether this is a symbolic link, or on Windows a junction."""
    with contextlib.suppress(OSError, ValueError):
        return bool(os.readlink(path))  # noqa: PTH115
    return False


def _link(target: Path, link: Path) -> bool:
    with contextlib.suppress(OSError):
        if sys.platform == "win32" and target.is_dir():
            import _winapi

            _winapi.CreateJunction(str(target), str(link))  # which needs no privilege
        else:
            link.symlink_to(target)
    if not (linked := _is_link(link)) and sys.platform == "win32" and not _entries(link):
        with contextlib.suppress(OSError):
            link.rmdir()  # a junction that fails leaves an empty folder
    return linked
