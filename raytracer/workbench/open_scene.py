"""The workbench's scene: loading it, reloading it when saved, and applying the page's changes."""

import contextlib
import copy
import json
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from raytracer.core.vector import length
from raytracer.errors import SceneError, SceneWarning, warn
from raytracer.formats.scenes.document import ReadState
from raytracer.lighting import registry
from raytracer.loading.overrides import Override
from raytracer.loading.scene_file import SceneFile
from raytracer.loading.watching import Watched
from raytracer.packing.auto_camera import default_lights
from raytracer.packing.camera import view_of
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.rendering.renderer import Renderer
from raytracer.rendering.session import Session
from raytracer.scene.schema import json_schema
from raytracer.workbench.mesh_materials import with_file_values
from raytracer.workbench.picking import material_paths
from raytracer.workbench.requests import Changes, sized
from raytracer.workbench.store import Store
from raytracer.workbench.things import things_in

_SCENES_KEPT = 2  # for the sides of the wipe


@contextlib.contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Collect scene warnings. The yielded list is filled when the block ends."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=SceneWarning) as caught:
        yield notes
    notes += dict.fromkeys(str(w.message) for w in caught or () if w.category is SceneWarning)


class LoadedScene:
    """A scene as loaded once. `original` keeps its meshes alive, so their BVHs are built once."""

    def __init__(self, file: SceneFile, overrides: list[Override], threads: int | None) -> None:
        self.file, self._renderer = file, Renderer(threads)
        self.overrides = overrides + _to_fit(file, overrides)
        self._edited: tuple[list[Override], SceneFile] | None = None
        self.original = self._renderer.prepare(self._session([]).job())
        self.material_paths = material_paths(self.original)
        self.things = things_in(self.original)
        self.schema = json_schema()
        self.explained: tuple[str, dict[str, Any]] | None = None  # the latest key and explanation
        self.pixel_seconds = 1e-6  # what the latest coarse frame took, for each pixel
        self._prepared: dict[str, PreparedScene] = {}

    def prepare(self, changes: Changes) -> PreparedScene:
        key = json.dumps(changes, sort_keys=True)
        if not (prepared := self._prepared.pop(key, None)):
            prepared = self._renderer.prepare(self.session(changes).job())
        self._prepared = dict([*self._prepared.items(), (key, prepared)][-_SCENES_KEPT:])
        return prepared

    def paths_for(self, changes: Changes) -> list[str]:
        """Each shape's material's path. A kept change can give an object a material of its own."""
        owners = {path.rpartition(".")[0] for path in changes if ".material." in path}
        usual = not owners or owners.issubset(self.material_paths)
        return self.material_paths if usual else material_paths(self.prepare(changes))

    def session(self, changes: Changes) -> Session:
        return self._session(self.as_overrides(changes))

    def _session(self, changes: list[Override]) -> Session:
        """Return a session. Object changes go into a cached copy of the file, validated once."""
        to_objects = [each for each in changes if each.path.startswith("objects.")]
        if not self._edited or self._edited[0] != to_objects:
            (file := copy.copy(self.file)).root = self.file.document(self.overrides + to_objects)
            self._edited = to_objects, file
        others = [each for each in changes if not each.path.startswith("objects.")]
        return Session(self._edited[1], lambda: self._renderer, others)

    def all_overrides(self, changes: Changes) -> list[Override]:
        return self.overrides + self.as_overrides(changes)

    def as_overrides(self, changes: Changes) -> list[Override]:
        """Return the changes as `--set` overrides, each path before the paths inside it."""
        changes = with_file_values(self.original, self.material_paths, changes)
        values = {path: self._value(path, changes[path]) for path in sorted(changes)}
        if self.original.scene.lights is None and any(
            path.startswith("lights.") for path in values
        ):
            values = {"lights": self._default_lights(changes)} | values
        return [Override(path, value, path) for path, value in values.items()]

    def _value(self, path: str, value: Any) -> Any:
        """Expand the name of an attenuation law into coefficients that suit the scene's size."""
        if not path.endswith(".attenuation") or value not in ("polynomial", "range"):
            return value
        reach = length(view_of(self.original.camera))
        if value == "range":
            return {"range": float(f"{3 * reach:.2g}")}
        return {"constant": 1, "quadratic": float(f"{reach**-2:.1g}")}

    def _default_lights(self, changes: Changes) -> list[dict[str, Any]]:
        """The default lights, written out so that one of them can be changed."""
        placing = {key: changes.get(f"camera.{key}") for key in ("position", "look_at")}
        try:
            camera = self.original.camera.changed(**placing)
        except ValueError:  # validating the scene says why
            camera = self.original.camera
        return [
            {"type": light.type, **dict(sorted(light.given().items()))}
            | {"direction": [round(x, 6) for x in light.direction]}
            for light in default_lights(camera)
        ]


def _to_fit(file: SceneFile, overrides: list[Override]) -> list[Override]:
    image = file.scene(overrides).image
    width, height = (size := sized(image.width, image.height)).values()
    if (width, height) == (image.width, image.height):
        return []
    warn(f"the image is over the workbench's limit, and is shown at {width}x{height}")
    return Override.each(size)


class SceneWatcher:
    """Reloads the scene when a file is saved. After an error, `loaded` is the last valid scene."""

    def __init__(
        self, scene: Path, overrides: Callable[[], list[Override]], model: str, threads: int | None
    ) -> None:
        """`overrides` runs the file that `model` names, if it names one."""
        self.scene, self.version, self.error = scene, 0, ""
        self._overrides, self._model, self._threads = overrides, model, threads
        self.edition = 0  # counts the readings that succeeded, where `version` counts them all
        self.store, self._other_models = Store(scene), registry.all_models()
        self._read()

    def _read(self) -> None:
        reading, since = ReadState({self.scene}), time.time_ns()
        models = registry.all_models()
        registry.register_only(self._other_models)  # or a renamed model would keep its old name
        try:
            with collect_warnings() as notes:
                given = self._overrides()
                self.loaded = LoadedScene(SceneFile(self.scene, reading), given, self._threads)
        except SceneError:
            registry.register_only(models)  # the last valid scene needs its own
            raise
        else:
            self.notes, self.things = notes, self.store.identify(self.loaded.things)
            self.edition += 1
        finally:
            self.files = Watched(reading.files, since, self._model)

    def refresh(self) -> bool:
        """Reload the files if one was saved, and return whether one was."""
        if not self.files.changed():
            return False
        self.files.wait(lambda: None)
        try:
            self._read()
            self.error = ""
        except SceneError as error:
            self.error = str(error)
        self.version += 1
        return True
