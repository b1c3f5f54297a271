"""Writes frames as numbered PNG files, with a fingerprint that lets a run resume."""

import hashlib
import logging
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from raytracer import __version__
from raytracer.errors import Place, SceneError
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
        sources = {Path(model.function.__code__.co_filename) for model in all_models().values()}
        imported = (file for source in sources for file in files_imported_by(source))
        contents = sorted(_digest(file) for file in {*files, *sources, *imported})
        self.fingerprint = hashlib.sha256(
            repr((__version__, len(jobs), settings, contents)).encode()
        ).hexdigest()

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
            image.save(self.frame(number))

    def _discard_stale_frames(self) -> None:
        check_writable(record := self.path / FINGERPRINT)
        if record.exists() and record.read_bytes().strip() == self.fingerprint.encode():
            return
        frames = [file for file in self.path.iterdir() if _FRAME.fullmatch(file.name)]
        if frames and not record.exists():
            message = "this folder holds frames from elsewhere; move them, or choose another"
            raise SceneError(message, Place(display_path(self.path)))
        if frames:
            log.info(f"The scene or the options have changed: replacing {len(frames)} old frames.")
        for frame in frames:
            remove_file(frame)
        write_text(record, f"{self.fingerprint}\n")


def _digest(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "absent"
