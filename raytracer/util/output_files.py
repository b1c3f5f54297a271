"""Writes files atomically, and formats paths for messages."""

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

RETRY_SECONDS = 1.0  # seconds: a viewer or a virus scanner usually lets go of a file within this
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def display_path(path: Path) -> str:
    """A path as short as it can be from the working folder, for messages."""
    with contextlib.suppress(ValueError, OSError):
        path = path.relative_to(Path.cwd())
    return f".{os.sep}{path}" if str(path).startswith("-") else str(path)  # not like an option


class NotReplaced(SceneError):
    """A new file was written, but could not replace `path`. It is saved at `fallback`."""

    def __init__(self, error: OSError, path: Path, fallback: Path) -> None:
        message = f"cannot replace this file: {_reason_and_fix(error, path)}"
        super().__init__(
            f"{message}. The new one is saved as {display_path(fallback)}",
            Place(display_path(path)),
        )
        self.cause, self.path, self.fallback = error, path, fallback

    def __reduce__(self) -> tuple[type, tuple[OSError, Path, Path]]:
        return type(self), (self.cause, self.path, self.fallback)

    def retry(self) -> bool:
        try:
            self.fallback.replace(os.path.realpath(self.path))
        except OSError:
            return False
        return True

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.fallback.unlink()


class _TemporaryFile(io.BufferedRandom):
    def fileno(self) -> int:
        """Hide the descriptor, or Pillow would write to it directly and miss a short write."""
        raise io.UnsupportedOperation("fileno")


def _temporary_path(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.tmp")


def _fallback_path(path: Path) -> Path:
    names = (f"{path.stem[:100]}.new{n if n > 1 else ''}{path.suffix}" for n in itertools.count(1))
    return next(
        fallback for fallback in map(path.with_name, names) if not os.path.lexists(fallback)
    )


def _is_locked(error: OSError) -> bool:
    """Whether `error` may mean that the file is open elsewhere, which locks it on Windows."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def _reason_and_fix(error: OSError, path: Path) -> str:
    if not _is_locked(error):
        return f"{error.strerror}; choose another path"
    if path.exists() and not os.access(path, os.W_OK):
        return "it is read-only; allow writing to it"
    return "another program, such as a viewer, seems to hold it open; close it there"


def _retry_while_locked(action: Callable[[], object]) -> None:
    deadline = time.monotonic() + RETRY_SECONDS
    while True:
        try:
            action()
            return
        except OSError as error:
            if not _is_locked(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.05)


@contextlib.contextmanager
def _replacing(path: Path, *, keep_on_failure: bool) -> Iterator[BinaryIO]:
    real = Path(os.path.realpath(path))  # through a link, replace the file and keep the link
    temporary = _temporary_path(real)
    try:
        with _TemporaryFile(io.FileIO(temporary, "x+")) as stream:
            yield stream
        with contextlib.suppress(FileNotFoundError):
            temporary.chmod(stat.S_IMODE(real.stat().st_mode))
        try:
            _retry_while_locked(lambda: temporary.replace(real))
        except OSError as error:
            if not keep_on_failure:
                raise
            raise NotReplaced(error, path, temporary.rename(_fallback_path(real))) from None
    finally:
        with contextlib.suppress(OSError):  # this must not hide why the write failed
            temporary.unlink()


def replace_file(path: Path, data: bytes) -> None:
    """Atomically write a file that can be made again. A failure is an OSError, and leaves none."""
    with _replacing(path, keep_on_failure=False) as stream:
        stream.write(data)


def remove_file(path: Path) -> None:
    try:
        _retry_while_locked(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        message = f"cannot remove this file: {_reason_and_fix(error, path)}"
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
    with _output_errors(path), _replacing(path, keep_on_failure=True) as stream:
        yield stream


def write_text(path: Path, text: str) -> None:
    with writing(path) as stream:
        stream.write(text.encode(errors="replace"))


def check_writable(path: Path) -> None:
    """Raise SceneError if `path` cannot be written, so that a long render is not wasted."""
    with _output_errors(path):
        temporary = _temporary_path(path)
        temporary.touch(exist_ok=False)
        temporary.unlink()
