"""The models and values that a comparison is asked to try."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from raytracer.errors import Place, SceneError
from raytracer.loading.options import ModelChoice, by_path, expected, models_in, native
from raytracer.loading.overrides import Override
from raytracer.scene.base import SceneModel
from raytracer.tools.compare.captions import caption, subjects
from raytracer.tools.compare.variants import Choice
from raytracer.util import limits


def axes_of(
    models: ModelChoice | Iterable[ModelChoice] | None, vary: Mapping[str, Iterable[Any]] | None
) -> list[list[Choice]]:
    axes = [] if models is None else [_models(models)]
    varied = by_path("vary", vary, "{'materials.red.shininess': [5, 50]}")
    for (path, values), subject in zip(varied.items(), subjects(list(varied)), strict=True):
        origin = f"vary {path}"
        if path == "render.model" and models is not None:
            raise SceneError("this value is varied twice; give it once", Place(origin))
        choices = [_value(path, value, origin) for value in _several(origin, values)]
        axes.append([c._replace(caption=caption(subject, c.override.value)) for c in choices])
    return axes


def value_choice(override: Override, text: str) -> Choice:
    return Choice(f"{override.path.removeprefix('materials.')} = {text}", override)


def _value(path: str, value: Any, origin: str) -> Choice:
    """Wrap a value as a Choice. The command line passes Choices, labelled as they were typed."""
    if isinstance(value, Choice):
        return value
    value = native(value)
    return value_choice(Override(path, value, origin), _label(value))


def _label(value: Any) -> str:
    if isinstance(value, SceneModel):
        given = (f"{key}={_label(item)}" for key, item in value.given().items() if key != "data")
        return f"{type(value).__name__}({', '.join(given)})"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_label, value))}]"
    return f"{value:.8g}" if isinstance(value, float) else str(value)


def _models(models: Any) -> list[Choice]:
    if isinstance(models, str) or not isinstance(models, Iterable):
        models = [models]
    chosen = [pair for choice in _several("models", models) for pair in models_in(choice)]
    names = [model.name for model, _ in chosen]
    labels = [model.name if names.count(model.name) == 1 else words for model, words in chosen]
    return [
        Choice(label, Override("render.model", model.name, "models"), model, caption=label)
        for (model, _), label in zip(chosen, labels, strict=True)
    ]


def _several(origin: str, values: Any) -> list[Any]:
    """List `values`, stopping one past the limit on variants so that `plan` refuses them."""
    is_list = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    if not is_list or not (found := list(islice(values, limits.VARIANTS + 1))):
        raise expected(origin, "a list of one or more values", values)
    return found
