"""Compiled kernels on disk, in a folder named after everything that they were made from."""

import contextlib
import functools
import getpass
import hashlib
import importlib.util
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from raytracer.jit.machine import target
from raytracer.jit.references import PACKAGE
from raytracer.util.cache_files import preferred_root, read_checked, write_checked

# Helpers are inlined, so an edit to any of these must invalidate every kernel.
COMPILED_SOURCES = (
    "core",
    "util/limits.py",
    "jit",
    "geometry",
    "lighting",
    "textures",
    "tracing",
)
FOLDERS_KEPT = 8
USER_PREFIX = "user-"  # of the kernels of users' models, which every edit adds to
USER_KERNELS_KEPT = 500
_FOLDER_NAME = re.compile(r"kernels-[0-9a-f]{16}")


def read(name: str) -> bytes | None:
    """Return a kernel's object code, or None if it is absent or damaged."""
    for folder in _folders():
        if code := read_checked(folder / f"{name}.o"):
            with contextlib.suppress(OSError):
                os.utime(folder)  # pruning spares what was used lately
            return code
    return None


def write(name: str, code: bytes) -> None:
    """Store a kernel in the first writable folder. Without one, the next run compiles again."""
    for folder in _folders():
        with contextlib.suppress(OSError):
            write_checked(folder / f"{name}.o", code)
            with contextlib.suppress(OSError):  # another run may be pruning too
                _prune(folder.parent)
                _prune_user_kernels(folder)
            return


def _version_stamp(library: str) -> bytes:
    """Return bytes that change with a library's version, without importing the library."""
    spec = importlib.util.find_spec(library)
    with contextlib.suppress(OSError):
        if spec and spec.origin:
            return Path(spec.origin).with_name("_version.py").read_bytes()
    from importlib.metadata import version  # a last resort, since it is slow to import

    return version(library).encode()


@functools.cache
def key() -> str:
    """Return the name of the folder, which changes with all that the code depends on."""
    digest = hashlib.sha256(repr(target()).encode())
    for library in ("numba", "llvmlite"):
        digest.update(_version_stamp(library))
    for entry in (PACKAGE / name for name in COMPILED_SOURCES):
        for source in sorted(entry.rglob("*.py")) if entry.is_dir() else [entry]:
            digest.update(source.read_bytes())
    return f"kernels-{digest.hexdigest()[:16]}"


def _folders() -> Iterator[Path]:
    yield preferred_root() / key()
    with contextlib.suppress(OSError, KeyError):
        root = Path(tempfile.gettempdir()) / f"raytracer-{getpass.getuser()}"
        root.mkdir(mode=0o700, exist_ok=True)
        # The files are run as code, so a folder that someone else made will not do.
        if not hasattr(os, "getuid") or root.lstat().st_uid == os.getuid():
            yield root / key()


def _prune_user_kernels(folder: Path) -> None:
    files = sorted(folder.glob(f"{USER_PREFIX}*.o"), key=lambda file: file.stat().st_mtime)
    for file in files[:-USER_KERNELS_KEPT]:
        file.unlink(missing_ok=True)


def _prune(root: Path) -> None:
    ours = [folder for folder in root.iterdir() if _FOLDER_NAME.fullmatch(folder.name)]
    for folder in sorted(ours, key=lambda folder: folder.stat().st_mtime)[:-FOLDERS_KEPT]:
        shutil.rmtree(folder, ignore_errors=True)
