"""Runs the golden tests of many scenes in one process."""

import dataclasses
import functools
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from raytracer.errors import SceneError
from raytracer.jit.kernel import working_time
from raytracer.lighting.model import Model
from raytracer.loading.options import override_for_model
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneFile
from raytracer.metrics.difference import Tolerance
from raytracer.rendering.prepared_scene import Progress
from raytracer.rendering.renderer import Job, Renderer, share_of
from raytracer.tools.goldens.layout import golden_name
from raytracer.tools.goldens.record import record_of
from raytracer.tools.goldens.verdict import Case, Result, judge
from raytracer.util.output_files import display_path


@dataclass(frozen=True)
class Entry:
    """One scene under one model, or under its own."""

    scene: Path
    model: Model | None
    stem: Path  # of its golden, and of the images that a failure leaves

    @property
    def name(self) -> str:
        return display_path(self.scene) + (f" ({self.model.name})" if self.model else "")


@dataclass(frozen=True)
class Suite:
    scenes: Sequence[Path]
    goldens: Path
    report: Path
    models: Sequence[Model]
    overrides: Sequence[Override]
    recorded: Sequence[Override]  # those of this run alone: the project's are like the scene's own
    tolerance: Tolerance
    forced: tuple[float | None, float | None]  # the tolerances that win over a scene's
    update: bool
    force: bool

    @functools.cached_property
    def entries(self) -> list[Entry]:
        models: Sequence[Model | None] = self.models or [None]
        by_stem: dict[str, Entry] = {}
        for scene in self.scenes:
            for model in models:
                entry = Entry(
                    scene, model, golden_name(scene, self.goldens, model.name if model else None)
                )
                # Some file systems ignore case.
                if (other := by_stem.setdefault(str(entry.stem).lower(), entry)) is not entry:
                    raise SceneError(
                        f"{other.name} and {entry.name} would share a golden; rename one"
                    )
        return list(by_stem.values())

    @property
    def golden_files(self) -> list[Path]:
        return list(map(self.golden_of, self.entries))

    def golden_of(self, entry: Entry) -> Path:
        return self.goldens / f"{entry.stem}.png"

    def run(self, renderer: Renderer, progress: Progress) -> Iterator[tuple[Entry, Result]]:
        """A scene that cannot be loaded or rendered gives a result like any other."""
        loaded: deque[tuple[Entry, Job | SceneError]] = deque()
        read = functools.lru_cache(maxsize=1)(SceneFile)

        def jobs() -> Iterator[Job]:
            for entry in self.entries:
                try:
                    file = read(entry.scene)
                    scene = file.scene([*self.overrides, *override_for_model(entry.model)])
                except SceneError as error:
                    loaded.append((entry, error))
                else:
                    job = Job(scene, entry.model, typed=file.typed(self.overrides))
                    loaded.append((entry, job))
                    yield job

        started = working_time()
        for index, finish in enumerate(renderer.start_each(jobs())):
            yield from _load_errors(loaded)
            entry, job = loaded.popleft()
            assert isinstance(job, Job)
            try:
                image = finish(share_of(progress, index, len(self.entries)))
                result = judge(self._case(entry, job), image, self.update, "--update")
            except SceneError as error:
                result = Result(entry.name, "error", str(error))
            yield entry, dataclasses.replace(result, seconds=working_time() - started)
            started = working_time()
        yield from _load_errors(loaded)

    def _case(self, entry: Entry, job: Job) -> Case:
        checks = job.scene.test
        tolerance = self.tolerance.but(checks.tolerance, checks.max_percent)
        # A scene's expected pixels were worked out for its own model.
        own = entry.model is None or entry.model.name == self._own_model(entry.scene)
        return Case(
            entry.name,
            self.golden_of(entry),
            tolerance.but(*self.forced),
            checks.pixels if own else (),
            job,
            record_of(self.recorded),
            self.force,
            self.report / f"{entry.stem}.replaced.png",
        )

    def _own_model(self, path: Path) -> str:
        return SceneFile(path).scene(self.overrides).render.model


def _load_errors(loaded: deque[tuple[Entry, Job | SceneError]]) -> Iterator[tuple[Entry, Result]]:
    while loaded and isinstance(loaded[0][1], SceneError):
        entry, error = loaded.popleft()
        yield entry, Result(entry.name, "error", str(error))
