"""Notices when files are saved. Polling works for renames, links and shared folders alike."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path

from raytracer.formats.asset_cache import stamp
from raytracer.lighting.plugins.data_files import data_files_of
from raytracer.lighting.plugins.imports import files_imported_by
from raytracer.lighting.plugins.loader import file_in

POLL_SECONDS = 0.05


class Watched:
    def __init__(self, files: Iterable[Path], since: int, model: str = "") -> None:
        """Record the files' state. A save after `since` (when reading began, in ns) is a change.

        model: the value of `--model`, whose files are watched too.
        """
        self._model = model
        self.stamps = {file: stamp(file) for file in {*files, *_files_of_model(model)}}
        now = time.time_ns()
        self.raced = any(old and since < old.changed <= now for old in self.stamps.values())

    def changed(self) -> bool:
        for file in _files_of_model(self._model) - self.stamps.keys():  # opened during a render
            self.stamps[file] = stamp(file)
        return self.raced or any(stamp(file) != old for file, old in self.stamps.items())

    def wait(self, meanwhile: Callable[[], None]) -> None:
        """Block until a file has changed and the editor has finished writing it."""
        while not self.changed():
            meanwhile()
            time.sleep(POLL_SECONDS)
        while self.changed():
            self.raced, self.stamps = False, {file: stamp(file) for file in self.stamps}
            time.sleep(POLL_SECONDS)


def _files_of_model(choice: str) -> set[Path]:
    """Return the source and data files that the `--model` plug-in has used since it was loaded."""
    file, _ = file_in(choice)
    return {file, *files_imported_by(file), *data_files_of(file)} if file else set()
