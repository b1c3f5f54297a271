"""Naming files in messages, and writing them so that none is ever left half done."""

import contextlib
import errno
import io
import itertools
import os
import stat
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from raytracer.errors import Place, SceneError

PATIENCE = 1.0  # seconds: a viewer or a virus scanner usually lets go of a file within this
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def display_path(path: Path) -> str:
    """A path as short as it can be from the working folder, for messages."""
    with contextlib.suppress(ValueError, OSError):
        path = path.relative_to(Path.cwd())
    return f".{os.sep}{path}" if str(path).startswith("-") else str(path)  # not like an option


class NotReplaced(SceneError):
    """A file was written whole, but could not take the place of `path`. It is at `spare`."""

    def __init__(self, error: OSError, path: Path, spare: Path) -> None:
        message = f"cannot replace this file: {_obstacle(error, path)}"
        super().__init__(
            f"{message}. The new one is saved as {display_path(spare)}", Place(display_path(path))
        )
        self.cause, self.path, self.spare = error, path, spare

    def __reduce__(self) -> tuple[type, tuple[OSError, Path, Path]]:
        return type(self), (self.cause, self.path, self.spare)

    def retry(self) -> bool:
        try:
            self.spare.replace(os.path.realpath(self.path))
        except OSError:
            return False
        return True

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.spare.unlink()


class _Draft(io.BufferedRandom):
    def fileno(self) -> int:
        """Given the descriptor, Pillow writes to it directly and overlooks a short write."""
        raise io.UnsupportedOperation("fileno")


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.tmp")


def _spare_of(path: Path) -> Path:
    names = (f"{path.stem[:100]}.new{n if n > 1 else ''}{path.suffix}" for n in itertools.count(1))
    return next(spare for spare in map(path.with_name, names) if not os.path.lexists(spare))


def _is_held(error: OSError) -> bool:
    """Windows, and its shared folders, refuse to replace or remove a file that is open."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def _obstacle(error: OSError, path: Path) -> str:
    if not _is_held(error):
        return f"{error.strerror}; choose another path"
    if path.exists() and not os.access(path, os.W_OK):
        return "it is read-only; allow writing to it"
    return "another program, such as a viewer, seems to hold it open; close it there"


def _patiently(action: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            action()
            return
        except OSError as error:
            if not _is_held(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.05)


@contextlib.contextmanager
def _replacing(path: Path, *, precious: bool) -> Iterator[BinaryIO]:
    real = Path(os.path.realpath(path))  # through a link, replace the file and keep the link
    draft = _draft_of(real)
    try:
        with _Draft(io.FileIO(draft, "x+")) as stream:
            yield stream
        with contextlib.suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(real.stat().st_mode))
        try:
            _patiently(lambda: draft.replace(real))
        except OSError as error:
            if not precious:
                raise
            raise NotReplaced(error, path, draft.rename(_spare_of(real))) from None
    finally:
        with contextlib.suppress(OSError):  # this must not hide why the write failed
            draft.unlink()


def replace_file(path: Path, data: bytes) -> None:
    """For what can be made again: a failure is an OSError, and leaves nothing behind."""
    with _replacing(path, precious=False) as stream:
        stream.write(data)


def remove_file(path: Path) -> None:
    try:
        _patiently(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        message = f"cannot remove this file: {_obstacle(error, path)}"
        raise SceneError(message, Place(display_path(path))) from None


@contextlib.contextmanager
def _output_errors(path: Path) -> Iterator[None]:
    try:
        if path.exists() and not path.is_file():
            raise SceneError("this is a folder or a device; name a file", Place(display_path(path)))
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
        reason = "part of its path is a file" if in_the_way else error.strerror or error
        remedy = "make room, or choose" if error.errno in _NO_ROOM else "choose"
        message = f"cannot write here: {reason}; {remedy} another path"
        raise SceneError(message, Place(display_path(path))) from None


@contextlib.contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents become `path` only if the block ends without an exception."""
    with _output_errors(path), _replacing(path, precious=True) as stream:
        yield stream


def write_text(path: Path, text: str) -> None:
    with writing(path) as stream:
        stream.write(text.encode(errors="replace"))


def check_writable(path: Path) -> None:
    """Fail now, rather than after a long render."""
    with _output_errors(path):
        draft = _draft_of(path)
        draft.touch(exist_ok=False)
        draft.unlink()
