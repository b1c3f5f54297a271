"""A stage's expected picture, which is rendered from the very files that the program is given."""

import tempfile
import threading
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from raytracer.core.color import LIFT, Floats
from raytracer.errors import SceneWarning
from raytracer.formats.images.contents import MAX_PIXELS
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.loading.scene_file import load_scene
from raytracer.metrics.difference import FULL
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, HypothesisRenderer
from raytracer.tools.diagnose.pipeline import read_levels
from raytracer.tools.grade.outcomes import Bytes
from raytracer.util import limits

# Programs run side by side, but our own work takes turns: renderers and warning filters are shared.
OUR_TURN = threading.RLock()


@dataclass(frozen=True, eq=False)
class Expected:
    """It is held only in memory, where the program cannot copy it."""

    written: WrittenScene
    renderer: HypothesisRenderer

    @staticmethod
    def of(written: WrittenScene) -> "Expected":
        with (
            tempfile.TemporaryDirectory() as folder,
            warnings.catch_warnings(action="ignore", category=SceneWarning),
        ):
            for name, data in written.files.items():
                (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(data)
            prepared = PreparedScene(load_scene(Path(folder, written.main)))
        return Expected(written, HypothesisRenderer(prepared))

    @property
    def levels(self) -> Floats:
        return self.renderer.levels(NO_MISTAKES)

    @property
    def size(self) -> tuple[int, int]:
        return self.renderer.prepared.whole.width, self.renderer.prepared.whole.height

    @property
    def scene_text(self) -> str:
        """The text files of the scene, each under its name if there are several."""
        files = {name: data for name, data in self.written.files.items() if b"\0" not in data}
        return "\n".join(
            f"--- {name}\n" * (len(files) > 1) + data.decode(errors="replace")
            for name, data in files.items()
        )

    def stored(self, levels: Floats) -> Bytes:
        """Levels as the bytes that this scene asks for."""
        lift = LIFT[self.renderer.prepared.scene.image.rounding]
        return np.asarray(np.floor(levels + lift).clip(0, FULL), np.uint8)

    def read(self, image: bytes) -> Floats:
        """The levels of a program's picture. Raises SceneError if it is no picture."""
        with (
            tempfile.TemporaryDirectory() as folder,
            warnings.catch_warnings(action="ignore", category=SceneWarning),
        ):
            (path := Path(folder, "picture")).write_bytes(image)
            earlier = MAX_PIXELS.set(max(limits.GRADED_PIXELS, self.size[0] * self.size[1]))
            try:
                return read_levels(self.renderer, path)
            finally:
                MAX_PIXELS.reset(earlier)
