"""A scene as the files of a course's format, before they are stored anywhere."""

import re
from pathlib import Path
from typing import NamedTuple

from raytracer.util.output_files import writing

_INI_PATH = re.compile(r'^([ \t]*(?:scene|output) = )"?(.*?)"?$', re.MULTILINE)


class WrittenScene(NamedTuple):
    main: str  # the file that a program is given
    files: dict[str, bytes]  # by relative path: the main file, and any that it names
    output: str | None = None  # the image's name, where the format has a line for it

    def save(self, folder: Path) -> Path:
        """Store the files in `folder` for a program to read, and return the main one's path.

        An `.ini`'s paths start from the program's working folder, so they are made absolute:
        its program writes `folder / output`. Any other writes `output` in its working folder.
        """

        def absolute(line: re.Match[str]) -> str:
            return line[1] + ini_value((folder.absolute() / line[2]).as_posix())

        for name, data in self.files.items():
            if name.endswith(".ini"):
                data = _INI_PATH.sub(absolute, data.decode()).encode()
            with writing(folder / name) as stream:
                stream.write(data)
        return folder / self.main


def ini_value(text: str) -> str:
    """`text` as Qt reads it from an `.ini`, where a bare comma or semicolon would end it."""
    return f'"{text}"' if re.search("[,;=]", text) else text
