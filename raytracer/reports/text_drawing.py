"""Draws text on images in DejaVu Sans, which Matplotlib installs, so no system font plays a part.

Letters are drawn at the size of the font's own grid, and then scaled down. At small sizes
hinting moves them by whole pixels, and each release of FreeType does that in its own way.
"""

import functools
import importlib.util
import io
import math
import re
import unicodedata
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from raytracer.errors import printable

ASCENT = 0.93  # in ems, from the top of a line to its baseline
_PIECES = (r".+?(?: +|$)", r".+?(?:[-./_]|$)", r".")  # words, their parts, and letters
_FONT_FILE = "mpl-data/fonts/ttf/DejaVuSans.ttf"
_GRID, _KEPT = 2048, 128  # pixels to the em, as a letter is drawn and as it is kept
_MARGIN, _BOX = 0.25, 2  # in ems: a letter may reach above its line, and left of its place
_UNASSIGNED = "\U0010ffff"  # no font has it, so it shows what a missing character looks like


@functools.cache
def _font(size: int = _GRID) -> ImageFont.FreeTypeFont:
    # Matplotlib is slow to import, so its folder is only looked up.
    package = importlib.util.find_spec("matplotlib")
    assert package and package.origin, "Matplotlib is a declared dependency"
    data = io.BytesIO((Path(package.origin).parent / _FONT_FILE).read_bytes())
    # Pillow's other layout engine depends on libraries that a system may lack.
    return ImageFont.truetype(data, size, layout_engine=ImageFont.Layout.BASIC)


def legible(text: str) -> str:
    """Replace each character that the font lacks by its plain form, or else by its code point."""
    return "".join(map(_spelt, unicodedata.normalize("NFC", printable(text))))


@functools.cache
def _spelt(character: str) -> str:
    if bytes(_font(24).getmask(character)) != bytes(_font(24).getmask(_UNASSIGNED)):
        return character
    if unicodedata.combining(character) or "VARIATION" in unicodedata.name(character, ""):
        return ""
    if (plain := unicodedata.normalize("NFKD", character)) != character:
        return "".join(map(_spelt, plain))
    return f"[U+{ord(character):04X}]"


@functools.cache
def _letter(character: str) -> Image.Image:
    step, margin = _GRID // _KEPT, int(_MARGIN * _GRID)
    left, top, right, bottom = (int(x) // step for x in _font().getbbox(character))
    ink = Image.new("L", ((right - left + 1) * step, (bottom - top + 1) * step))
    ImageDraw.Draw(ink).text((-left * step, -top * step), character, 255, _font())
    mask = Image.new("L", (_BOX * _KEPT, _BOX * _KEPT))
    mask.paste(ink.reduce(step), (margin // step + left, margin // step + top))
    return mask


@functools.cache
def _advance(character: str) -> float:
    return _font().getlength(character) / _GRID


def width_of(text: str, size: int) -> float:
    return size * sum(map(_advance, legible(text)))


def wrapped(text: str, size: int, room: int) -> list[str]:
    """Break text into lines that fit: between words if it can, or else within them."""

    def fits(line: str) -> bool:
        return width_of(line.rstrip(), size) <= room

    lines = []
    for paragraph in text.splitlines():
        lines.append("")
        pieces = [paragraph]
        for pattern in _PIECES:
            pieces = [x for p in pieces for x in ([p] if fits(p) else re.findall(pattern, p))]
        for piece in pieces:
            if lines[-1] and not fits(lines[-1] + piece):
                lines.append("")
            lines[-1] += piece
    return lines


def write(picture: Image.Image, at: tuple[float, int], text: str, size: int, color: str) -> None:
    """Draw one line of text, with its top left corner `at`."""
    ems, x = math.ceil(width_of(text, 1)) + _BOX, 0.0
    line = Image.new("L", (ems * _KEPT, _BOX * _KEPT))
    for character in legible(text):
        line.paste(255, (round(x * _KEPT), 0), _letter(character))
        x += _advance(character)
    mask, margin = line.resize((ems * size, _BOX * size), Image.Resampling.BOX), _MARGIN * size
    picture.paste(color, (round(at[0] - margin), round(at[1] - margin)), mask)
