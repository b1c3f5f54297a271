"""Reading files however they were saved, and writing them so that none is ever left half done."""

import codecs
import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from raytracer.errors import Place, SceneError, over_limit, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def shown(path: Path) -> str:
    """A path as short as it can be from the working folder, for messages."""
    with contextlib.suppress(ValueError, OSError):
        return str(path.relative_to(Path.cwd()))
    return str(path)


def missing_file_remedy(path: Path) -> str:
    try:
        neighbours = [entry.name for entry in path.parent.iterdir()]
    except (OSError, ValueError):
        return f"there is no folder {shown(path.parent)}"
    return suggest(path.name, neighbours, "check the name and the folder")


def find_file(folder: Path, name: str) -> Path:
    """The file that `name` means, allowing for Windows' backslashes and indifference to case."""
    if os.path.isfile(folder / name):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return folder / name
    wanted = folder / name.replace("\\", "/")
    found = Path(wanted.anchor)
    for part in wanted.parts[bool(wanted.anchor) :]:
        with contextlib.suppress(OSError, ValueError):
            if not (found / part).exists():
                alike = (e.name for e in sorted(found.iterdir()) if e.name.lower() == part.lower())
                part = next(alike, part)
        found /= part
    return found


def check_readable(path: Path, limit: int) -> None:
    """Refuse what is not an ordinary, readable file of at most `limit` bytes."""
    place = Place(shown(path))
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise SceneError("this is a folder or a device; name a file", place)
        path.open("rb").close()
    except FileNotFoundError:
        raise SceneError(f"no such file; {missing_file_remedy(path)}", place) from None
    except OSError as error:
        raise SceneError(f"cannot read the file: {error.strerror}", place) from None
    if status.st_size > limit:
        size = f"the file's size, {status.st_size:,} bytes,"
        raise SceneError(over_limit(size, limit, "split or simplify it"), place)


def read_bytes(path: Path, limit: int) -> bytes:
    check_readable(path, limit)
    return path.read_bytes()


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if a file that starts with these bytes is in one of them."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = "".join("x" if byte else "0" for byte in start[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ended by a line feed."""
    if encoding := wide_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.tmp")


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    path = Path(os.path.realpath(path))  # through a link, replace the file and keep the link
    draft = _draft_of(path)
    try:
        with draft.open("x+b") as stream:
            yield stream
        with contextlib.suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def replace_file(path: Path, data: bytes) -> None:
    with _replacing(path) as stream:
        stream.write(data)


@contextlib.contextmanager
def _output_errors(path: Path) -> Iterator[None]:
    try:
        if path.exists() and not path.is_file():
            raise SceneError("this is a folder or a device; name a file", Place(shown(path)))
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
        reason = "part of its path is a file" if in_the_way else error.strerror or error
        message = f"cannot write here: {reason}; choose another path"
        raise SceneError(message, Place(shown(path))) from None


@contextlib.contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents become `path` only if the block ends without an exception."""
    with _output_errors(path), _replacing(path) as stream:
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
