"""Writes each picture of a comparison as a file of its own, in a folder."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from PIL import Image, PngImagePlugin

from raytracer.errors import Place, SceneError
from raytracer.formats.images.displayed import DisplayValues
from raytracer.tools.compare.comparison import Outcome
from raytracer.util.output_files import display_path, writing

_KEYWORD, _MARK = "Software", "raytrace compare"  # a PNG's text, by which a tile is known again
_LONGEST_PART = 80  # bytes, so that a name with two such parts is within every system's 255


def names_folder(path: str | os.PathLike[str]) -> bool:
    """Whether `path` ends in a slash, or is a folder that is not named like a file."""
    return os.fspath(path).endswith(("/", os.sep)) or (
        Path(path).is_dir() and not Path(path).suffix
    )


def save_tiles(folder: Path, scene: str, outcomes: Sequence[Outcome]) -> None:
    """Write the tiles. Only an earlier tile is replaced, and no file is removed."""
    tiles = {folder / f"{_safe(scene)}-{name}.png": pixels for name, pixels in _tiles(outcomes)}
    for path in tiles:
        if os.path.lexists(path) and not _is_tile(path):
            message = "this file has a tile's name, but is no tile; move it, or use another folder"
            raise SceneError(message, Place(display_path(path)))
    mark = PngImagePlugin.PngInfo()
    mark.add_text(_KEYWORD, _MARK)
    for path, pixels in tiles.items():
        with writing(path) as stream:
            Image.fromarray(pixels).save(stream, "PNG", pnginfo=mark)


def _tiles(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, DisplayValues]]:
    """Each picture and its name. A number keeps the names distinct, and in the sheet's order."""
    digits = len(str(len(outcomes)))
    for number, outcome in enumerate(outcomes, 1):
        name = f"{number:0{digits}}-{_safe(outcome.variant.caption)}"
        for key, term in outcome.terms.items():
            if not term.is_empty:
                yield f"{name}-{key}" + f"-x{term.gain}" * (term.gain > 1), term.pixels
        yield name + "-sum" * bool(outcome.terms), outcome.pixels


def _safe(words: str) -> str:
    """The words and numbers of a label, as part of a file's name on any system."""
    words = re.sub(r"(?<![\w.])-(?=\.?\d)", "minus ", unicodedata.normalize("NFC", words).lower())
    name = "-".join(re.findall(r"\d+\.\d+|\w+", words))
    return name.encode()[:_LONGEST_PART].decode(errors="ignore").strip("-.") or "picture"


def _is_tile(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with PngImagePlugin.PngImageFile(path) as image:
            return image.info.get(_KEYWORD) == _MARK
    except (OSError, SyntaxError, ValueError):  # Pillow's errors for what is not a PNG
        return False
