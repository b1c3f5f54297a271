"""Commands that we print, quoted so that they can be pasted into the user's shell."""

import os
import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w./\\:=+-]+")


def command_line(words: Iterable[str]) -> str:
    if sys.platform == "win32" and "MSYSTEM" not in os.environ:  # Git Bash sets it
        return " ".join(map(_windows_word, words))
    return shlex.join(words)


def _windows_word(word: str) -> str:
    """Quote an argument for Windows. Only double quotes work in both cmd.exe and PowerShell."""
    if _PLAIN.fullmatch(word):
        return word
    # PowerShell alone expands these between double quotes, and cmd.exe alone sets PROMPT.
    if re.search("[$`]", word) and "PROMPT" not in os.environ:
        return "'" + word.replace("'", "''") + "'"
    word = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)  # or they would escape the quote
    return '"' + word.replace('"', '""') + '"'
