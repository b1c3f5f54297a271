"""Finds models by name: built in, decorated in this process, or offered by installed packages."""

from __future__ import annotations

import copyreg
import dataclasses
import functools
import importlib
import io
import marshal
import pickle
import pkgutil
from collections.abc import Callable, Mapping
from types import CodeType
from typing import Any, overload

from raytracer.errors import SceneError, suggest, warn
from raytracer.lighting import models
from raytracer.lighting.model import Model, Parameter

ENTRY_POINTS = "raytracer.models"
_MODELS: dict[str, Model] = {}
# Only these names are reserved: a plug-in may be older than any other built-in model of its name.
_RESERVED = frozenset({
    "ambient", "blinn-phong", "cook-torrance", "gooch", "lambert", "oren-nayar", "phong",
    "phong-fresnel", "toon", "unlit", "ward",
})  # fmt: skip


@overload
def model(function: Callable[..., Any], /) -> Model: ...
@overload
def model(
    *,
    name: str | None = None,
    formula: str = "",
    parameters: Mapping[str, Parameter] | None = None,
    reciprocal: bool = False,
    wraps: bool = False,
    uses_lights: bool = True,
    self_lit: bool = False,
) -> Callable[[Callable[..., Any]], Model]: ...
def model(
    function: Callable[..., Any] | None = None,
    /,
    *,
    name: str | None = None,
    parameters: Mapping[str, Parameter] | None = None,
    **traits: Any,
) -> Any:
    """Make `function(n, l, v, m) -> (diffuse, specular)` a lighting model.

    It may take a fifth argument, `hit`, and may call other models.

    name: what scenes call it; by default the function's, with hyphens for underscores.
    formula: shown by `raytrace models` and in reports.
    parameters: what materials may set for it, read as `m.<name>`.
    reciprocal: (D + S)/(N·L) stays the same when L and V change places.
    wraps: lights behind the surface count too, and shadows dim only the specular term.
    uses_lights: False if D and S are always 0, which saves the shadow rays.
    self_lit: the material's colour stands in place of the ambient term.

    >>> from raytracer import Material, dot
    >>> @model
    ... def squared(n, l, v, m):
    ...     return m.kd * dot(n, l) ** 2, 0
    >>> squared((0, 0, 1), (0, 0.866, 0.5), (0, 0, 1), Material(diffuse=1))[0]
    Vec3(x=0.25, y=0.25, z=0.25)
    """

    def decorate(function: Callable[..., Any]) -> Model:
        title = _spelling(name or function.__name__).strip("-")
        own = {
            key: value if isinstance(value, Parameter) else Parameter(value)
            for key, value in (parameters or {}).items()
        }
        return register(Model(function, title, parameters=own, **traits))

    return decorate if function is None else decorate(function)


def register(new: Model) -> Model:
    """Register a model. It replaces an earlier one of its name, as when its file is edited."""
    if not new.built_in:
        _load_built_in()
        if new.name in _RESERVED:
            raise ValueError(f"'{new.name}' is a built-in model; give yours another name")
    _MODELS.pop(new.name, None)
    _MODELS[new.name] = new
    return new


def register_only(models: dict[str, Model]) -> None:
    """Go back to what `all_models` gave earlier, and forget any model that was registered since."""
    _MODELS.clear()
    _MODELS.update(models)


def gives_way(model: Model) -> bool:
    """Whether a user's model may take this model's name, and set its parameters' ranges."""
    return model.built_in and model.name not in _RESERVED


def all_models() -> dict[str, Model]:
    _load_built_in()
    _load_installed()
    return dict(sorted(_MODELS.items()))


def find_model(name: str) -> Model:
    if _spelling(name) in _built_in_modules() and gives_way(_built_in(_spelling(name))):
        _load_installed()
    if found := _MODELS.get(_spelling(name)) or all_models().get(_spelling(name)):
        return found
    if name.lower().endswith(".py"):
        raise SceneError("a scene never runs code; load a model's file with --model FILE.py")
    raise SceneError(f"unknown model '{name}'; {suggest(name, all_models())}")


def parameters_named(name: str) -> list[Parameter]:
    """The declarations of a parameter that a value must suit."""
    _load_built_in()
    if all(gives_way(known) for known in _MODELS.values() if name in known.parameters):
        _load_installed()
    declaring = [known for known in _MODELS.values() if name in known.parameters]
    firm = [known for known in declaring if not gives_way(known)]
    return [known.parameters[name] for known in firm or declaring]


def _pickled(model: Model) -> tuple[Any, ...]:
    """Pickle a user's model with its code, since `@model` took the function's name."""
    if model.built_in:
        return _built_in, (model.name,)
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, CodeType):  # cloudpickle would drop the name of its file
                return marshal.loads, (marshal.dumps(value),)
            return super().reducer_override(value)

    values = {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}
    Pickler(stream := io.BytesIO()).dump(values)
    return _unpickled, (stream.getvalue(),)


def _unpickled(data: bytes) -> Model:
    model = Model(**pickle.loads(data))
    _load_built_in()
    if model.name not in _MODELS or gives_way(_MODELS[model.name]):
        register(model)  # for the scenes that name it
    return model


copyreg.pickle(Model, _pickled)


def _spelling(name: str) -> str:
    return name.lower().replace("_", "-")


@functools.cache
def _built_in_modules() -> dict[str, str]:
    """Map each built-in model's name to its module, which has the same name."""
    files = pkgutil.iter_modules(models.__path__)
    return {_spelling(file.name): f"{models.__name__}.{file.name}" for file in files}


def _built_in(name: str) -> Model:
    module = importlib.import_module(_built_in_modules()[name])
    found: Model = getattr(module, name.replace("-", "_"))
    return found


@functools.cache
def _load_built_in() -> None:
    for module in _built_in_modules().values():
        importlib.import_module(module)


@functools.cache
def _load_installed() -> None:
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINTS):
        try:
            entry.load()
        except Exception as error:  # one broken package must not take the other models with it
            warn(f"the installed model '{entry.name}' did not load: {error}; fix or remove it")
