"""Loads a Scene from a file."""

import functools
import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from raytracer.errors import recording_warnings
from raytracer.formats.meshes import MESH_READERS
from raytracer.formats.scenes.courses import course_reader
from raytracer.formats.scenes.document import Map, Mark, ReadState, Source
from raytracer.formats.scenes.mesh_scene import own_values, read_mesh_scene
from raytracer.formats.scenes.nff.reader import read_nff
from raytracer.formats.scenes.yaml.scene import read_yaml_scene
from raytracer.loading.assets import attach
from raytracer.loading.blur_absorption import warn_of_blur_and_absorption
from raytracer.loading.light_sources import warn_of_light_sources
from raytracer.loading.mtl_ambient import warn_if_washed_out
from raytracer.loading.overrides import Override, overridden
from raytracer.loading.solids import warn_of_unsound_solids
from raytracer.loading.validation import validate
from raytracer.loading.warnings import Effect, warn_of_suspect_values
from raytracer.scene.base import key_in
from raytracer.scene.scene import Scene
from raytracer.util.gc_pause import gc_paused
from raytracer.util.output_files import display_path

READERS: dict[str, Callable[[Path, ReadState], Map]] = {
    ".yaml": read_yaml_scene,
    ".yml": read_yaml_scene,
    ".nff": read_nff,
    **dict.fromkeys(MESH_READERS, read_mesh_scene),
}
SceneSource = Scene | str | os.PathLike[str]
_HAVE_OPTIONS = ("image.width", "image.height", "image.samples", "render.model")


class SceneFile:
    """A scene file (or a Scene), read once, that gives a Scene for any list of overrides."""

    def __init__(self, source: SceneSource, reading: ReadState | None = None) -> None:
        self.reading = reading or ReadState()
        self.warnings: list[str] = []  # those that reading the file gave
        self._is_file = not isinstance(source, Scene)
        self.path = path = Path("SCENE" if isinstance(source, Scene) else source)
        if isinstance(source, Scene):
            self.root = Map(Mark(Source.unwritten("the scene")), **source.given())
        else:
            self.reading.files.add(path.absolute())
            reader = course_reader(path) or READERS.get(path.suffix.lower(), read_yaml_scene)
            with gc_paused(), recording_warnings() as self.warnings:
                self.root = reader(path, self.reading)
        self._objects: tuple[Any, Any] | None = None  # as typed, and validated
        self.warned_effects: set[Effect] = set()  # how the latest warnings affect the image

    def document(self, overrides: Iterable[Override]) -> Map:
        changes = (node for change in overrides for node in self._spelled_out(change))
        return functools.reduce(overridden, changes, self.root.copy())

    def _spelled_out(self, change: Override) -> list[Override]:
        own = own_values(self.path, self.reading, change.path, change.value)
        return [change] if own is None else [Override(*x, change.origin) for x in own.items()]

    def typed(self, overrides: Iterable[Override]) -> tuple[str, ...]:
        """Return the CLI arguments that load `scene(overrides)`, less size, samples and model."""
        changes = (change for change in overrides if change.path not in _HAVE_OPTIONS)
        sets = (f"{change.path}={json.dumps(change.value, default=str)}" for change in changes)
        return display_path(self.path), *(word for text in sets for word in ("--set", text))

    def scene(self, overrides: Iterable[Override] = ()) -> Scene:
        root = self.document(overrides)
        key = key_in(root, "objects")
        typed = root.get(key)
        if key and self._objects and self._objects[0] is typed:
            root[key] = self._objects[1]
        with gc_paused():
            scene = attach(validate(root, self.reading.problems), self.reading.files)
        self._objects = typed, scene.objects
        if not self._is_file:  # warnings are about files, and were given on loading
            return scene
        if key:
            root[key] = typed  # the raw list has the line numbers
        self.warned_effects = warn_of_suspect_values(scene, root, self.reading.translated)
        if not self.reading.translated and warn_if_washed_out(scene, root):
            self.warned_effects.add("bright")
        if warn_of_light_sources(scene, root):
            self.warned_effects.add("sourceless")
        warn_of_unsound_solids(scene, root)
        warn_of_blur_and_absorption(scene, root)
        return scene


def load_scene(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scene:
    """Read a scene file, or a mesh alone. Raises `SceneError` with all of the file's errors.

    overrides: values by dotted path, as in `{"materials.red.shininess": 80}`.
    """
    return SceneFile(Path(path)).scene(Override.each(overrides))
