"""The command that starts a learner's program, as the words that a shell would pass on."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

from raytracer.errors import SceneError, brief

_PLACEHOLDER = re.compile(r"\{(scene|output)\}")


class CannotStart(SceneError):
    """The command names no program that this machine can run."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(f"cannot start {brief(name)}: {reason}")


def split(command: str) -> list[str]:
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape = ""  # a backslash is part of a path
    try:
        words = list(lexer)
    except ValueError as error:
        problem = f"cannot split the command {brief(command)}: {str(error).lower()}"
        raise SceneError(f"{problem}; check its quotes and backslashes") from None
    if not words or not words[0] or "\0" in command:
        example = '"./raytracer {scene} {output}"'
        raise SceneError(f"the command names no program; write one like {example}")
    return [os.path.expanduser(word) if word.startswith("~/") else word for word in words]  # noqa: PTH111


def filled(word: str, **paths: Path) -> str:
    return _PLACEHOLDER.sub(lambda found: str(paths[found[1]]), word)


def executable(name: str, folder: Path) -> str:
    """The file that a shell in `folder` would run for `name`."""
    is_path = "/" in name or os.sep in name
    if sys.platform == "win32":
        for suffix in (".exe", ".bat", ".cmd", ""):
            if os.path.isfile(found := f"{folder / name}{suffix}"):  # noqa: PTH113
                return found
    if path := shutil.which(str(folder / name) if is_path else name):
        return str(Path(path).absolute())
    if not os.path.lexists(folder / name):
        missing = "there is no such file" if is_path else "there is no such program on the PATH"
        raise CannotStart(name, f"{missing}; check the name, or build it first with --build")
    if (folder / name).is_dir():
        raise CannotStart(name, "this is a folder; name the program in it")
    if not is_path:
        raise CannotStart(name, f"it is not on the PATH; write ./{name} for the file in the folder")
    raise CannotStart(name, "it is not executable; use chmod +x, or put its interpreter before it")
