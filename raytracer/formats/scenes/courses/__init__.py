"""Scene files of graphics courses. Their suffixes are generic, so their text identifies them."""

import importlib
import re
from collections.abc import Callable
from pathlib import Path

from raytracer.errors import SceneError
from raytracer.formats.scenes.document import Map, ReadState
from raytracer.util import limits
from raytracer.util.input_files import decode, read_bytes

# For each suffix: the module whose `read` takes it, and a pattern that only such a file matches.
_SIGNATURES = {
    ".txt": ("uiuc.reader", r"\A\s*(#.*\n\s*)*png[ \t]+[^:\s]"),
    ".test": ("ucsd.reader", r"^[ \t]*(size|camera|maxverts|vertex|sphere)[ \t]+[-+.\d]"),
    ".json": ("brown.reader", r'"(globalData|cameraData)"\s*:'),
    ".ini": ("brown.settings", r"\A(?=(?s:.*)^[ \t]*\[IO\])(?s:.*)^[ \t]*scene[ \t]*="),
}


def course_reader(path: Path) -> Callable[[Path, ReadState], Map] | None:
    """The reader for a course's scene file, or None for any other or unreadable file."""
    if path.suffix.lower() not in _SIGNATURES:
        return None
    module, sign = _SIGNATURES[path.suffix.lower()]
    try:
        data = read_bytes(path, limits.SCENE_FILE_BYTES)
    except SceneError:
        return None
    texts = map(decode, (data[:4096], data))  # the first 4 KiB are usually enough
    if not any(re.search(sign, text, re.MULTILINE | re.IGNORECASE) for text in texts):
        return None
    reader: Callable[[Path, ReadState], Map] = importlib.import_module(f"{__name__}.{module}").read
    return reader
