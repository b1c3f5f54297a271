"""Serializes jobs. Each mesh, texture and model is a separate blob of bytes, which jobs share."""

import io
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

from raytracer.lighting.model import Model
from raytracer.lighting.plugins.imports import files_imported_by
from raytracer.lighting.plugins.loader import MODULE_PREFIX
from raytracer.lighting.registry import find_model, register
from raytracer.rendering.renderer import Job
from raytracer.scene.material import Material
from raytracer.scene.mesh_data import MeshData
from raytracer.scene.patterns import Texels

_DESERIALIZED: WeakValueDictionary[str, Any] = WeakValueDictionary()


class JobSerializer:
    """Serializes jobs. `send(name, data)` uploads a blob, and returns a handle that keeps it."""

    def __init__(self, send: Callable[[str, bytes], Any]) -> None:
        self._send = send
        self._sent: WeakKeyDictionary[Any, tuple[str, Any]] = WeakKeyDictionary()

    def serialize(self, job: Job) -> tuple[str, dict[str, Any]]:
        """Return the name of the job's own blob, and the handle of each blob that it needs."""
        handles: dict[str, Any] = {}
        named: dict[str, Model] = {}

        def shared_name(value: Any) -> str | None:
            if type(value) is Material and value.model:
                named[value.model] = find_model(value.model)
            if type(value) not in (MeshData, Texels, Model):
                return None
            if value not in self._sent:
                self._sent[value] = self._send_blob(_dumps(value))
            name, handles[name] = self._sent[value]
            return name

        pickler = _Pickler(stream := io.BytesIO(), shared_name)
        pickler.dump(job.scene)
        pickler.dump([job.model or find_model(job.scene.render.model), *named.values()])
        name, handles[name] = self._send_blob(stream.getvalue())
        return name, handles

    def _send_blob(self, data: bytes) -> tuple[str, Any]:
        name = f"raytracer-blob-{uuid.uuid4().hex}"
        return name, self._send(name, data)


class _Pickler(pickle.Pickler):
    def __init__(self, stream: io.BytesIO, shared_name: Callable[[Any], str | None]) -> None:
        super().__init__(stream)
        self._shared_name = shared_name

    def persistent_id(self, value: Any) -> str | None:
        return self._shared_name(value)


class _Unpickler(pickle.Unpickler):
    def __init__(self, name: str, blobs: Mapping[str, bytes]) -> None:
        super().__init__(io.BytesIO(blobs[name]))
        self._blobs = blobs

    def persistent_load(self, name: str) -> Any:
        if (value := _DESERIALIZED.get(name)) is None:
            value = pickle.loads(self._blobs[name])
            value = _DESERIALIZED[name] = find_model(value) if isinstance(value, str) else value
        return value


def deserialize(name: str, blobs: Mapping[str, bytes]) -> Job:
    unpickler = _Unpickler(name, blobs)
    scene, models = unpickler.load(), unpickler.load()
    for model in models:
        register(model)
    return Job(scene, models[0])


def _dumps(value: Any) -> bytes:
    """Pickle `value`. A built-in model is stored by name, and a user's model with its code."""
    if not isinstance(value, Model):
        return pickle.dumps(value)
    if value.built_in:
        return pickle.dumps(value.name)
    import cloudpickle

    for module in _own_modules(value):
        cloudpickle.register_pickle_by_value(module)
    return bytes(cloudpickle.dumps(value))


def _own_modules(model: Model) -> Iterator[ModuleType]:
    """Yield the model's module, and the user's modules that it may have imported."""
    home = sys.modules[model.function.__module__]
    yield home
    package = home.__name__.partition(".")[0] + "."
    imported = files_imported_by(Path(model.function.__code__.co_filename))
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__file__", None)
        beside = file and home.__file__ and Path(file).parent == Path(home.__file__).parent
        loaded_with = (file and Path(file) in imported) or (
            beside and home.__name__.startswith(MODULE_PREFIX)
        )
        if name.startswith(package) or loaded_with:
            yield module
