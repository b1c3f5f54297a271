"""The files whose change means that a program has changed, for `grade --watch`."""

import itertools
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from raytracer.tools.grade.command import split

MOST_FILES = 2000
# What a program writes must not count, or grading would start itself again.
_SUFFIXES = {
    *(".c", ".cc", ".cpp", ".cxx", ".h", ".hh", ".hpp", ".hxx", ".inl", ".cu", ".glsl", ".cmake"),
    *(".py", ".js", ".mjs", ".ts", ".rb", ".lua", ".jl", ".rs", ".go", ".zig", ".swift", ".dart"),
    *(".java", ".kt", ".scala", ".clj", ".cs", ".fs", ".hs", ".ml", ".ex", ".sh", ".toml"),
}
_NAMES = {"makefile", "cmakelists.txt"}
_NOT_SOURCE = {"node_modules", "target", "CMakeFiles", "site-packages", "__pycache__"}


def named_files(commands: Iterable[str], folder: Path) -> list[Path]:
    """Each word of the commands that may name a file, even one that is not yet built."""
    words = (word for command in commands for word in split(command) if "{" not in word)
    return [folder / word for word in words if not os.path.isdir(folder / word)]  # noqa: PTH112


def source_files(folder: Path) -> list[Path]:
    return list(itertools.islice(_sources(folder), MOST_FILES))


def _sources(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(x for x in folders if not x.startswith(".") and x not in _NOT_SOURCE)
        for path in (Path(parent, name) for name in names):
            if path.suffix.lower() in _SUFFIXES or path.name.lower() in _NAMES:
                yield path
