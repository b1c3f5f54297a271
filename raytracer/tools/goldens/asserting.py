"""What the pytest plug-in's fixture does. It is imported only when a test asks for it."""

import functools
import hashlib
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image

from raytracer.core.color import Encoding, as_encoding
from raytracer.errors import printable
from raytracer.formats.images.encoding import LinearImage
from raytracer.metrics.difference import Tolerance
from raytracer.tools.goldens.config import find_config
from raytracer.tools.goldens.picture import Picture, Pixel, is_picture_file, picture_of
from raytracer.tools.goldens.report import write_failure_images, write_html
from raytracer.tools.goldens.verdict import Case, Step, judge
from raytracer.util.output_files import display_path, remove_file


@dataclass(frozen=True)
class _Subject:
    """What a test gave the fixture, made ready to judge."""

    returned: Any
    picture: Picture
    limits: tuple[float | None, float | None] = (None, None)  # a scene's own tolerances
    explain: Callable[[Pixel], Step] | None = None


@dataclass
class GoldenAssertion:
    """Each test has goldens of its own, so tests in different processes never write one file."""

    test_file: Path
    test_name: str
    root: Path
    update: bool
    on_update: Callable[[str], None]
    former_names: Sequence[str] = ()  # under which earlier releases kept this test's goldens
    update_command: Sequence[str] = ("pytest", "--raytrace-update")
    on_pass: Callable[[str], None] = lambda message: None
    names: list[str] = field(default_factory=list)

    def __call__(
        self,
        subject: Any,
        name: str | None = None,
        *,
        tolerance: float | None = None,
        max_percent: float | None = None,
        noisy: bool | None = None,
        encoding: Encoding | None = None,
        **options: Any,
    ) -> Any:
        """Check a scene, or any picture that `diff` takes. Return the render, or the picture.

        `name` tells apart a test's several goldens. `options` are those of `render`.
        """
        __tracebackhide__ = True
        encoding = None if encoding is None else as_encoding(encoding)
        config, name = find_config(self.test_file.parent), self._unused(name)
        given = _picture(subject, options) or _render(subject, options)
        limit = Tolerance().but(config.tolerance, config.max_percent, config.noisy)
        limit = limit.but(*given.limits).but(tolerance, max_percent, noisy)
        golden = self._golden(name, given.picture.contents.is_light)
        inside = self.test_file.is_relative_to(self.root)
        folder = self.test_file.relative_to(self.root if inside else self.test_file.parent)
        stem = _stem(self.test_name, name)
        left = self.root / config.report / "pytest" / folder.with_suffix("") / stem
        case = Case(stem, golden, limit, self.update_command, left, encoding, given.explain)
        result, page = judge(case, given.picture, self.update), Path(f"{left}.html")
        write_failure_images(result)
        if not result.ok:
            write_html(page, [result])
            raise AssertionError(printable(f"{result.text}\nsee {display_path(page)}"))
        if page.is_file():
            remove_file(page)
        if result.status == "updated":
            self.on_update(display_path(golden))
        elif result.message:
            self.on_pass(f"{stem}: {result.message}")
        return given.returned

    def _golden(self, name: str, is_light: bool) -> Path:
        folder = self.test_file.parent / "goldens" / self.test_file.stem
        files = [
            folder / f"{_stem(test, name)}{suffix}"
            for suffix in ((".npy", ".png") if is_light else (".png", ".npy"))
            for test in (self.test_name, *self.former_names)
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


def _picture(subject: Any, options: dict[str, Any]) -> _Subject | None:
    """The subject as a picture, or None if it is a scene."""
    if isinstance(subject, LinearImage | PIL.Image.Image):
        source: Any = subject
    elif isinstance(subject, str | os.PathLike) and is_picture_file(Path(subject)):
        source = Path(subject)
    elif hasattr(subject, "__array__") or hasattr(subject, "__array_interface__"):
        source = np.asarray(subject)
    else:
        return None
    if options:
        raise TypeError(f"a picture is already rendered, so it takes no {', '.join(options)}")
    return _Subject(subject, picture_of(source))


def _render(subject: Any, options: dict[str, Any]) -> _Subject:
    # These load the engine, which a test of another renderer must not pay for.
    from raytracer.rendering.session import rendered
    from raytracer.scene.scene import Scene
    from raytracer.tools.goldens.rendered import checked_picture, explain_step

    job, image = rendered(subject, **options)
    checks = job.scene.test
    return _Subject(
        image,
        checked_picture(image, checks.pixels),
        (checks.tolerance, checks.max_percent),
        None if isinstance(subject, Scene) else functools.partial(explain_step, job),
    )
