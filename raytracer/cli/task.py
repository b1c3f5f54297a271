"""One run of the `render` command: it loads the scene, renders it and saves the image."""

from __future__ import annotations

import dataclasses
import io
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from raytracer.cli.arguments import check_outputs
from raytracer.cli.options import Options
from raytracer.cli.terminal import open_viewer, progress_bar, progress_lines, say, write_json
from raytracer.errors import warn
from raytracer.util.output_files import display_path

if TYPE_CHECKING:
    from raytracer.formats.scenes.document import ReadState
    from raytracer.loading.scene_file import SceneFile
    from raytracer.rendering.image import Image
    from raytracer.rendering.prepared_scene import Progress, Region
    from raytracer.rendering.renderer import Job, Renderer


@dataclasses.dataclass
class Task:
    scene: Path
    output: Path
    options: Options
    layer: str
    crop: Region | None
    stats: Path | None
    open_it: bool
    engine: str = "fast"
    load_seconds: float = 0.0
    _file: SceneFile = dataclasses.field(init=False)

    def renderer(self) -> Renderer:
        if self.engine == "reference":
            from raytracer.rendering.reference_renderer import ReferenceRenderer

            return ReferenceRenderer()
        return self.options.renderer()

    def progress(self) -> AbstractContextManager[Progress]:
        if self.engine == "reference":  # a bar would draw over `print` and the debugger's prompt
            return nullcontext(progress_lines("Tracing"))
        return progress_bar("Tracing")

    def load(self, reading: ReadState) -> Job:
        from raytracer.formats.images.writers import check_output
        from raytracer.jit.kernel import working_time
        from raytracer.loading.scene_file import SceneFile
        from raytracer.rendering.renderer import Job

        overrides, started = self.options.overrides(), working_time()
        self._file = file = SceneFile(self.scene, reading)
        job = Job(file.scene(overrides), None, self.layer, self.crop, file.typed(overrides))
        self.load_seconds = working_time() - started
        if self.engine == "reference":
            from raytracer.rendering.reference_coverage import refuse_uncovered

            layer = None if self.layer == "image" else self.layer
            lacking = {"--pass": layer, "--crop": self.crop, "--scheduler": self.options.scheduler}
            refuse_uncovered(job.scene, file.document(overrides), lacking)
        check_output(self.output, (job.region.width, job.region.height))
        check_outputs([self.output, self.stats], reading.files)
        return job

    def finish(self, job: Job, renderer: Renderer, progress: Progress) -> None:
        from raytracer.jit.kernel import working_time

        began = working_time()
        image = renderer.render(job, progress)
        started = working_time()
        self.save(image)
        seconds = image.stats["seconds"]
        seconds |= {"load": self.load_seconds, "write": working_time() - started}
        if self.stats:
            write_json(self.stats, image.stats)
        if self.engine == "fast":  # advice comes from further renders by that engine
            with redirect_stdout(io.StringIO()):  # a model prints only for the image's own rays
                self._advise(job, image, renderer)
        took = self.load_seconds + working_time() - began
        say(f"Wrote {display_path(self.output)} ({image.width}x{image.height}) in {took:.2f} s")

    def _advise(self, job: Job, image: Image, renderer: Renderer) -> None:
        from raytracer.formats.images.writers import FLOAT_SUFFIXES
        from raytracer.formats.scenes.document import locate, place_of
        from raytracer.tools.advice.review import review

        if self._file.reading.translated and job.scene.lights == ():
            return  # its reader has said so, in the file's own words
        clipped = self.output.suffix.lower() not in FLOAT_SUFFIXES
        known, native = self._file.warned_effects, not self._file.reading.translated
        for message, at in review(job, image, renderer, known, clipped, native):
            root = self._file.document(self.options.overrides())
            warn(self._file.reading.reworded(message), place_of(locate(root, at)) if at else None)

    def save(self, image: Image) -> None:
        image.save(self.output)
        if self.open_it:
            self.open_it = False  # a viewer that is open follows later saves by itself
            open_viewer(self.output)
