"""A scene as the files of a course's format, before they are stored anywhere."""

from typing import NamedTuple


class WrittenScene(NamedTuple):
    main: str  # the file that a program is given
    files: dict[str, bytes]  # by relative path: the main file, and any that it names
    output: str | None = None  # the image's name, where the format has a line for it
