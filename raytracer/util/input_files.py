"""Finding and reading files, however they were named and saved."""

import codecs
import contextlib
import os
import stat
from pathlib import Path

from raytracer.errors import Place, SceneError, closest, over_limit
from raytracer.util.output_files import display_path

_KINDS = (
    {".yaml", ".yml", ".nff"},
    {".obj", ".ply", ".stl", ".gltf", ".glb"},
    {".png", ".jpg", ".jpeg", ".ppm", ".pgm", ".bmp", ".tga", ".tif", ".tiff", ".hdr", ".exr"},
    {".mtl"},
    {".py"},
)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def missing_file_remedy(path: Path) -> str:
    try:
        neighbours = sorted(path.parent.iterdir())
    except (OSError, ValueError):
        return f"there is no folder {display_path(path.parent)}"
    if kind := next((kind for kind in _KINDS if path.suffix.lower() in kind), None):
        names = {file.stem: file.name for file in neighbours if file.suffix.lower() in kind}
        close = names.get(closest(path.stem, names) or "")
    else:
        close = closest(path.name, (file.name for file in neighbours))
    return f"did you mean '{close}'?" if close else "check the name and the folder"


def find_file(folder: Path, name: str) -> Path:
    """Find the file `name` in `folder`, allowing for backslashes and a different letter case."""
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
    """Raise SceneError unless `path` is a regular, readable file of at most `limit` bytes."""
    place = Place(display_path(path))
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
    for mark, encoding in _BYTE_ORDER_MARKS:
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
