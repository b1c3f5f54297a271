"""What the pytest plug-in's fixture does. It is imported only when a test asks for it."""

import hashlib
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from raytracer.metrics.difference import Tolerance
from raytracer.rendering.image import Image
from raytracer.rendering.renderer import Job
from raytracer.rendering.session import rendered
from raytracer.scene.checks import Checks
from raytracer.scene.scene import Scene
from raytracer.tools.goldens.config import find_config
from raytracer.tools.goldens.report import write_failure_images, write_html
from raytracer.tools.goldens.verdict import Case, judge
from raytracer.util.output_files import display_path

UPDATE_FLAG = "--raytrace-update"


@dataclass
class GoldenAssertion:
    """Each test has goldens of its own, so tests in different processes never write one file."""

    test_file: Path
    test_name: str
    root: Path
    update: bool
    on_update: Callable[[str], None]
    former_names: Sequence[str] = ()  # under which earlier releases kept this test's goldens
    names: list[str] = field(default_factory=list)

    def __call__(
        self,
        subject: Image | Scene | str | os.PathLike[str],
        name: str | None = None,
        *,
        tolerance: float | None = None,
        max_percent: float | None = None,
        **options: Any,
    ) -> Image:
        """`name` tells apart a test's several goldens. `options` are those of `render`."""
        __tracebackhide__ = True
        config, name = find_config(self.test_file.parent), self._unused(name)
        stem = _stem(self.test_name, name)
        image, checks, job = _image_and_checks(subject, options)
        limit = Tolerance().but(config.tolerance, config.max_percent)
        limit = limit.but(checks.tolerance, checks.max_percent).but(tolerance, max_percent)
        golden = self._golden(name)
        result = judge(
            Case(stem, golden, limit, checks.pixels, job), image, self.update, UPDATE_FLAG
        )
        if result.status == "updated":
            self.on_update(display_path(golden))
        if result.ok:
            return image
        inside = self.test_file.is_relative_to(self.root)
        folder = self.test_file.relative_to(self.root if inside else self.test_file.parent)
        left = self.root / config.report / "pytest" / folder.with_suffix("") / stem
        write_failure_images(result, left)
        write_html(page := Path(f"{left}.html"), [result])
        raise AssertionError(
            "\n".join(filter(None, [result.message, result.explain, f"see {display_path(page)}"]))
        )

    def _golden(self, name: str) -> Path:
        folder = self.test_file.parent / "goldens" / self.test_file.stem
        files = [
            folder / f"{_stem(test, name)}.png" for test in (self.test_name, *self.former_names)
        ]
        # A former name may be another test's too, so an update never writes to one.
        return files[0] if self.update else next(filter(Path.exists, files), files[0])

    def _unused(self, name: str | None) -> str:
        name = name or (str(len(self.names) + 1) if "" in self.names else "")
        if name in self.names:
            raise ValueError(f"this test has already used the golden name {name!r}")
        self.names.append(name)
        return name


def _stem(test_name: str, name: str) -> str:
    """A file's name in lower case, since some file systems ignore case."""
    wanted = f"{test_name}.{name}" if name else test_name
    safe = re.sub(r"[^a-z0-9_.\[\]-]+", "-", wanted.lower())[:100]
    # A name that had to change gains a hash, so that it cannot meet another.
    return safe if safe == wanted else f"{safe}-{hashlib.sha256(wanted.encode()).hexdigest()[:8]}"


def _image_and_checks(subject: Any, options: dict[str, Any]) -> tuple[Image, Checks, Job | None]:
    """The image, the scene's own checks, and the job if its scene is in a file."""
    if isinstance(subject, Image):
        if options:
            raise TypeError(f"an Image is already rendered, so it takes no {', '.join(options)}")
        return subject, Checks(), None
    job, image = rendered(subject, **options)
    return image, job.scene.test, None if isinstance(subject, Scene) else job
