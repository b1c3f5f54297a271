"""Runs the golden tests of many scenes in one process."""

import dataclasses
import functools
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from raytracer.errors import SceneError
from raytracer.jit.kernel import working_time
from raytracer.lighting.model import Model
from raytracer.loading.options import override_for_model
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneFile
from raytracer.metrics.difference import Tolerance
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import Progress
from raytracer.rendering.renderer import Job, Renderer, share_of
from raytracer.tools.goldens.layout import golden_name, orphans, scene_of
from raytracer.tools.goldens.record import record_of
from raytracer.tools.goldens.rendered import checked_picture, explain_step
from raytracer.tools.goldens.verdict import Case, Result, judge, orphan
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
    forced: tuple[float | None, float | None, bool | None]  # the tolerances that win over a scene's
    update: bool
    force: bool
    update_command: Callable[[Path, str | None], Sequence[str]]  # for a scene, under a model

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

    def run(self, renderer: Renderer, progress: Progress) -> Iterator[Result]:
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
            yield from self._load_errors(loaded)
            entry, job = loaded.popleft()
            assert isinstance(job, Job)
            try:
                image = finish(share_of(progress, index, len(self.entries)))
                result = self._judged(entry, job, image)
            except SceneError as error:
                result = self._error(entry, error)
            yield dataclasses.replace(result, seconds=working_time() - started)
            started = working_time()
        yield from self._load_errors(loaded)

    def orphans(self, fail: bool) -> Iterator[Result]:
        for golden in orphans(self.goldens, self.report, self.golden_files):
            remedy = (
                f"Restore the scene {scene_of(golden, self.goldens)}. If it was moved or renamed, "
                "do the same to the golden; if it is gone for good, delete the golden"
            )
            yield orphan(golden, fail, "this orphan golden has no scene", remedy)

    def _judged(self, entry: Entry, job: Job, image: Image) -> Result:
        checks = job.scene.test
        tolerance = self.tolerance.but(checks.tolerance, checks.max_percent)
        # A scene's expected pixels were worked out for its own model.
        own = entry.model is None or entry.model.name == self._own_model(entry.scene)
        case = Case(
            entry.name,
            self.golden_of(entry),
            tolerance.but(*self.forced),
            self.update_command(entry.scene, entry.model.choice if entry.model else None),
            self.report / entry.stem,
            explain=functools.partial(explain_step, job),
            record=record_of(self.recorded),
            force=self.force,
        )
        return judge(case, checked_picture(image, checks.pixels if own else ()), self.update)

    def _own_model(self, path: Path) -> str:
        return SceneFile(path).scene(self.overrides).render.model

    def _load_errors(self, loaded: deque[tuple[Entry, Job | SceneError]]) -> Iterator[Result]:
        while loaded and isinstance(error := loaded[0][1], SceneError):
            yield self._error(loaded.popleft()[0], error)

    def _error(self, entry: Entry, error: SceneError) -> Result:
        return Result(entry.name, "error", str(error), stem=self.report / entry.stem)
