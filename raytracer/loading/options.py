"""The options that change a render, which the public functions share with the command line."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypedDict, TypeVar

import numpy as np

from raytracer.core.color import ToneMap
from raytracer.errors import Place, SceneError, brief, suggest
from raytracer.lighting.model import Model
from raytracer.lighting.registry import all_models, find_model
from raytracer.loading.overrides import Override

# Text is only ever a name. A file is run when it is given as a Path.
ModelChoice = Model | str | os.PathLike[str]
Function = TypeVar("Function", bound=Callable[..., Any])

# The options that stand for one value of the scene.
PATHS = {
    "samples": "image.samples",
    "adaptive": "image.adaptive",
    "max_depth": "render.max_depth",
    "shadows": "render.shadows",
    "exposure": "image.exposure",
    "tone_map": "image.tone_map",
    "transparent": "image.transparent",
    "bit_depth": "image.bit_depth",
}


class RenderOptions(TypedDict, total=False):
    """The keyword options of a render. Passing None is the same as leaving an option out."""

    model: ModelChoice | None
    size: tuple[int, int] | None
    samples: int | None
    adaptive: bool | None
    max_depth: int | None
    shadows: bool | None
    exposure: float | None
    tone_map: ToneMap | None
    transparent: bool | None
    bit_depth: int | None
    overrides: Mapping[str, Any] | None
    threads: int | None
    progress: Callable[[float], None] | None


def lists_options(function: Function) -> Function:
    """Spell out `**options` in the signature, for `help` and a notebook's completion."""
    signature, kind = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
    *own, _ = signature.parameters.values()
    shared = [inspect.Parameter(name, kind, default=None) for name in RenderOptions.__annotations__]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *shared])
    return function


def expected(name: str, form: str, value: object) -> SceneError:
    return SceneError(f"expected {form}, not {brief(value)}", Place(name))


def whole_numbers(name: str, values: Any, count: int, form: str) -> list[int]:
    found = [native(value) for value in values] if isinstance(values, Iterable) else []
    if len(found) != count or not all(isinstance(x, int | float) and x % 1 == 0 for x in found):
        raise expected(name, form, values)
    return [int(value) for value in found]


def native(value: Any) -> Any:
    """Return a copy of a value, with NumPy's numbers and arrays converted to Python's."""
    if type(value) in (list, tuple):
        return type(value)(map(native, value))
    if type(value) is dict:
        return {key: native(item) for key, item in value.items()}
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def by_path(name: str, values: Any, example: str) -> Mapping[str, Any]:
    if values is None:
        return {}
    if not isinstance(values, Mapping) or not all(isinstance(path, str) for path in values):
        raise expected(name, f"a dict by dotted path, as in {example}", values)
    return values


def overrides_in(options: RenderOptions) -> list[Override]:
    """Return each option but `model` as an override. A named option wins over `overrides`."""
    given: dict[str, Any] = {name: native(x) for name, x in options.items() if x is not None}
    for name in given.keys() - (known := RenderOptions.__annotations__):
        raise SceneError(f"unknown option {brief(name)}; {suggest(name, known)}")
    values = by_path("overrides", given.get("overrides"), "{'materials.red.shininess': 80}")
    found = Override.each({path: native(value) for path, value in values.items()})
    found += [Override(path, given[name], name) for name, path in PATHS.items() if name in given]
    if "size" in given:
        width, height = whole_numbers("size", given["size"], 2, "(width, height), as in (800, 600)")
        found += [Override("image.width", width, "size"), Override("image.height", height, "size")]
    return found


def models_in(choice: ModelChoice) -> list[tuple[Model, str]]:
    """Return each model that `choice` names, with the `--model` value that selects it."""
    if isinstance(choice, Model):
        return [(choice, choice.name)]
    if isinstance(choice, str):
        if choice == "all":  # the first is the reference
            models = sorted(all_models().values(), key=lambda model: model.name != "phong")
            return [(model, model.name) for model in models]
        if choice.lower().endswith(".py") or ".py:" in choice.lower():
            raise SceneError(f"text never runs code; to load a model's file, give Path({choice!r})")
        return [(model := find_model(choice), model.name)]
    if isinstance(choice, os.PathLike):
        from raytracer.lighting.plugins.loader import file_in, models_for

        if file := file_in(words := os.fspath(choice))[0]:
            return [(model, f"{file}:{model.name}") for model in models_for(words)]
    raise expected("model", "a name, a function under @model, or the Path of a .py file", choice)


def model_in(options: RenderOptions) -> Model | None:
    """Return the model that the options choose. If a file defines several, it is the last."""
    if isinstance(choice := options.get("model"), str) and choice == "all":
        raise SceneError("'all' is several models; name one, or use compare(scene, 'all')")
    return None if choice is None else models_in(choice)[-1][0]


def override_for_model(model: Model | None) -> list[Override]:
    """Return the override that sets `render.model`, if the model is registered by name."""
    try:
        return [Override("render.model", find_model(model.name).name, "model")] if model else []
    except SceneError:
        return []
