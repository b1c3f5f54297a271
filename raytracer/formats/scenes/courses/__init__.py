"""Scene files of graphics courses. Their suffixes are generic, so their text identifies them."""

import importlib
import re
from collections.abc import Callable
from pathlib import Path

from raytracer.errors import SceneError
from raytracer.formats.scenes.document import Map, ReadState
from raytracer.util import limits
from raytracer.util.input_files import decode, read_bytes

# For each module with a `read`: its files' suffix, and a pattern that only such a file matches.
_SIGNATURES = {
    "uiuc.reader": (".txt", r"\A\s*(#.*\n\s*)*png[ \t]+[^:\s]"),
    "ucsd.reader": (".test", r"^[ \t]*(size|camera|maxverts|vertex|sphere)[ \t]+[-+.\d]"),
    "whitted.reader": (".json", r'"format"\s*:\s*"whitted"|"ambient_light"\s*:\s*\['),
    "brown.reader": (".json", r'"(globalData|cameraData)"\s*:'),
    "brown.settings": (".ini", r"\A(?=(?s:.*)^[ \t]*\[IO\])(?s:.*)^[ \t]*scene[ \t]*="),
}


def course_reader(path: Path) -> Callable[[Path, ReadState], Map] | None:
    """The reader for a course's scene file, or None for any other or unreadable file."""
    signs = {name: sign for name, (end, sign) in _SIGNATURES.items() if end == path.suffix.lower()}
    if not signs:
        return None
    try:
        data = read_bytes(path, limits.SCENE_FILE_BYTES)
    except SceneError:
        return None
    for text in map(decode, (data[:4096], data)):  # the first 4 KiB are usually enough
        for name, sign in signs.items():
            if re.search(sign, text, re.MULTILINE | re.IGNORECASE):
                module = importlib.import_module(f"{__name__}.{name}")
                reader: Callable[[Path, ReadState], Map] = module.read
                return reader
    return None
