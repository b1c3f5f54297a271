"""Reads a pyproject.toml, with errors that name invisible characters and wrong encodings."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from raytracer.errors import Place, SceneError, brief, warn
from raytracer.util import limits
from raytracer.util.input_files import decode, read_bytes, wide_encoding
from raytracer.util.output_files import display_path

_STRING_OR_COMMENT = re.compile(r"""\"(?:\\.|[^"\\])*"|'[^']*'|#.*""")


def _encoding_error(data: bytes) -> str:
    try:
        data.decode(wide_encoding(data) or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        return f"line {line} is not Unicode (cp932 or cp1252, perhaps); save the file as UTF-8"
    return ""


class ConfigText:
    def __init__(self, path: Path) -> None:
        data = read_bytes(path, limits.SCENE_FILE_BYTES).removeprefix(codecs.BOM_UTF8)
        self.path, self.text = path, decode(data)
        self._bad_encoding = _encoding_error(data)

    def parsed(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            raise self._explained(str(error)) from None

    def place_of(self, *keys: str) -> Place:
        """The line of the last key, each being sought after the one before it."""
        at = 0
        for key in keys:
            pattern = rf"""^[^#\n]*?(?<![\w-]){re.escape(key)}["' \t]*[.=\]]"""
            found = re.compile(pattern, re.MULTILINE).search(self.text, at)
            at = found.start() if found else at
        return self._place(self.text.count("\n", 0, at) + 1)

    def check_text(self, text: str, place: Place) -> None:
        """Refuse a value that was read as something other than what was typed."""
        if self._bad_encoding and not text.isascii():
            if not all(c.isascii() or "À" <= c <= "ÿ" for c in text):
                raise ValueError(self._bad_encoding)
            warn(f"read this as {brief(text)}, but {self._bad_encoding}", place)
        if any(c < " " for c in text):
            raise ValueError(f"a backslash made this {brief(text)}; write / between folders")

    def _place(self, line: int, column: int = 0) -> Place:
        return Place(display_path(self.path), line, column, self.text.split("\n")[line - 1])

    def _explained(self, message: str) -> SceneError:
        reason, _, where = message.rpartition(" (at ")
        numbers = [int(number) for number in re.findall(r"\d+", where)]
        place = self._place(*numbers or [self.text.rstrip("\n").count("\n") + 1])
        bare = _STRING_OR_COMMENT.sub(lambda found: " " * len(found[0]), place.text)
        odd = re.search(r"[^\t -~]", bare)
        if self._bad_encoding and re.search(r"[^\0-\x7f\xa0]", place.text):
            return SceneError(self._bad_encoding, place)
        if odd and not odd[0].isalpha():
            name = f"{unicodedata.name(odd[0], 'character').lower()} (U+{ord(odd[0]):04X})"
            fix = "type a plain space" if odd[0].isspace() else "retype it in plain ASCII"
            return SceneError(
                f"TOML allows no {name} here; {fix}", self._place(place.line, odd.end())
            )
        fix = "correct it"
        if "\\" in place.text:
            fix = "write / between folders"
        elif re.search(r"=\s*\d+,\d", bare):
            fix = "write a decimal point, not a comma"
        return SceneError(f"not valid TOML: {reason}; {fix}", place)
