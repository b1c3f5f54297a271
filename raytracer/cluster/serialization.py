"""Jobs as bytes. Meshes, textures and models are parcels of their own, which jobs share."""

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
from raytracer.lighting.plugins.loader import MODULE_PREFIX
from raytracer.lighting.registry import find_model, register
from raytracer.rendering.renderer import Job
from raytracer.scene.material import Material
from raytracer.scene.mesh_data import MeshData
from raytracer.scene.patterns import Texels

_OPENED: WeakValueDictionary[str, Any] = WeakValueDictionary()


class Packer:
    """`send` takes a parcel's name and bytes, and returns a handle that keeps it on the cluster."""

    def __init__(self, send: Callable[[str, bytes], Any]) -> None:
        self._send = send
        self._sent: WeakKeyDictionary[Any, tuple[str, Any]] = WeakKeyDictionary()

    def pack(self, job: Job) -> tuple[str, dict[str, Any]]:
        """The name of the job's own parcel, and the handle of each parcel that it needs."""
        handles: dict[str, Any] = {}
        named: dict[str, Model] = {}

        def shared_name(value: Any) -> str | None:
            if type(value) is Material and value.model:
                named[value.model] = find_model(value.model)
            if type(value) not in (MeshData, Texels, Model):
                return None
            if value not in self._sent:
                self._sent[value] = self._parcel(_dumps(value))
            name, handles[name] = self._sent[value]
            return name

        pickler = _Pickler(stream := io.BytesIO(), shared_name)
        pickler.dump(job.scene)
        pickler.dump([job.model or find_model(job.scene.render.model), *named.values()])
        name, handles[name] = self._parcel(stream.getvalue())
        return name, handles

    def _parcel(self, data: bytes) -> tuple[str, Any]:
        name = f"raytracer-parcel-{uuid.uuid4().hex}"
        return name, self._send(name, data)


class _Pickler(pickle.Pickler):
    def __init__(self, stream: io.BytesIO, shared_name: Callable[[Any], str | None]) -> None:
        super().__init__(stream)
        self._shared_name = shared_name

    def persistent_id(self, value: Any) -> str | None:
        return self._shared_name(value)


class _Unpickler(pickle.Unpickler):
    def __init__(self, name: str, parcels: Mapping[str, bytes]) -> None:
        super().__init__(io.BytesIO(parcels[name]))
        self._parcels = parcels

    def persistent_load(self, name: str) -> Any:
        if (value := _OPENED.get(name)) is None:
            value = pickle.loads(self._parcels[name])
            value = _OPENED[name] = find_model(value) if isinstance(value, str) else value
        return value


def unpack(name: str, parcels: Mapping[str, bytes]) -> Job:
    unpickler = _Unpickler(name, parcels)
    scene, models = unpickler.load(), unpickler.load()
    for model in models:
        register(model)
    return Job(scene, models[0])


def _dumps(value: Any) -> bytes:
    """A built-in model goes by its name, and a user's with its code."""
    if not isinstance(value, Model):
        return pickle.dumps(value)
    if value.built_in:
        return pickle.dumps(value.name)
    import cloudpickle

    for module in _own_modules(value):
        cloudpickle.register_pickle_by_value(module)
    return bytes(cloudpickle.dumps(value))


def _own_modules(model: Model) -> Iterator[ModuleType]:
    """The model's module, and those beside it that it may have imported."""
    home = sys.modules[model.function.__module__]
    yield home
    package = home.__name__.partition(".")[0] + "."
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__file__", None)
        beside = file and home.__file__ and Path(file).parent == Path(home.__file__).parent
        if name.startswith(package) or (beside and home.__name__.startswith(MODULE_PREFIX)):
            yield module
