"""Writes frames as numbered PNG files, with a fingerprint that lets a run resume."""

import contextlib
import hashlib
import json
import logging
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from raytracer import __version__
from raytracer.errors import Place, SceneError
from raytracer.lighting.plugins.data_files import data_files_of
from raytracer.lighting.plugins.imports import files_imported_by
from raytracer.lighting.registry import all_models
from raytracer.rendering.prepared_scene import Progress
from raytracer.rendering.renderer import Job, Renderer
from raytracer.util.output_files import check_writable, display_path, remove_file, write_text

FINGERPRINT = ".raytrace-frames"
_FRAME = re.compile(r"frame-\d{4,}\.png")
log = logging.getLogger("raytracer")


class FrameFolder:
    def __init__(
        self, path: Path, jobs: Sequence[Job], files: Iterable[Path], settings: str
    ) -> None:
        """`files` and `settings` are all that the jobs were made from."""
        self.path, self.jobs = path, jobs
        models = all_models().values()
        self._sources = {Path(model.function.__code__.co_filename) for model in models}
        imported = (file for source in self._sources for file in files_imported_by(source))
        contents = sorted(_digest(file) for file in {*files, *self._sources, *imported})
        values = [model.build.fingerprint.digest for model in models if not model.built_in]
        self.fingerprint = hashlib.sha256(
            repr((__version__, len(jobs), settings, contents, values)).encode()
        ).hexdigest()
        # A model may open a file only when it is called, so the record lists each with its digest.
        self._data: dict[str, str] = {}

    def frame(self, number: int) -> Path:
        return self.path / f"frame-{number:04}.png"

    def fill(self, renderer: Renderer, progress: Progress) -> None:
        """Render the missing frames. Writes are atomic, so a frame that exists is complete."""
        self._discard_stale_frames()
        missing = [number for number in range(len(self.jobs)) if not self.frame(number).exists()]
        if done := len(self.jobs) - len(missing):
            log.info(f"Resuming: {done} of {len(self.jobs)} frames are there already.")
        images = renderer.render_all(
            [self.jobs[number] for number in missing], len(missing), progress
        )
        for number, image in zip(missing, images, strict=True):
            if self._note_data_files():
                self._write_record()
            image.save(self.frame(number))

    def _note_data_files(self) -> bool:
        """Note the files that the models have read, and return whether any is new."""
        read = {display_path(file) for source in self._sources for file in data_files_of(source)}
        new = {name: _digest(Path(name)) for name in read - self._data.keys()}
        self._data |= new
        return bool(new)

    def _write_record(self) -> None:
        write_text(self.path / FINGERPRINT, f"{self.fingerprint}\n{json.dumps(self._data)}\n")

    def _can_resume(self, record: Path) -> bool:
        with contextlib.suppress(OSError, ValueError, AttributeError):  # it is absent or damaged
            fingerprint, listed = record.read_text(encoding="utf-8").splitlines()
            data = json.loads(listed)
            unchanged = all(_digest(Path(name)) == old for name, old in data.items())
            if unchanged and fingerprint == self.fingerprint:
                self._data = data
                return True
        return False

    def _discard_stale_frames(self) -> None:
        check_writable(record := self.path / FINGERPRINT)
        if self._can_resume(record):
            return
        frames = [file for file in self.path.iterdir() if _FRAME.fullmatch(file.name)]
        if frames and not record.exists():
            message = "this folder holds frames from elsewhere; move them, or choose another"
            raise SceneError(message, Place(display_path(self.path)))
        if frames:
            log.info(f"The scene or the options have changed: replacing {len(frames)} old frames.")
        for frame in frames:
            remove_file(frame)
        self._note_data_files()
        self._write_record()


def _digest(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "absent"
