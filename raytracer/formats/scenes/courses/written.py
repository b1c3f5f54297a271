"""A scene as the files of a course's format, before they are stored anywhere."""

from pathlib import Path
from typing import NamedTuple

from raytracer.util.output_files import writing


class WrittenScene(NamedTuple):
    main: str  # the file that a program is given
    files: dict[str, bytes]  # by relative path: the main file, and any that it names
    output: str | None = None  # the image's name, where the format has a line for it

    def save(self, folder: Path) -> Path:
        """Store the files, and return the main one's path. A program must run in `folder`."""
        for name, data in self.files.items():
            with writing(folder / name) as stream:
                stream.write(data)
        return folder / self.main
