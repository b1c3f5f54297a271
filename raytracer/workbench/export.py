"""The changes as words for a command line."""

import json
from collections.abc import Iterable

from raytracer.lighting.registry import all_models
from raytracer.loading.overrides import Override
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.util.output_files import display_path
from raytracer.util.shell import command_line
from raytracer.workbench.open_scene import LoadedScene
from raytracer.workbench.picking import file_materials, material_of
from raytracer.workbench.requests import Changes, Selection


def set_options(opened: LoadedScene, changes: Changes) -> str:
    return command_line(_words(opened.spelt_out(changes)))


def render_command(opened: LoadedScene, changes: Changes) -> str:
    """With the options that `serve` was given, too."""
    prepared, overrides = opened.prepare(changes), opened.all_overrides(changes)
    words = _words(each for each in overrides if each.path != "render.model")
    if prepared.model.built_in and not opened.home.model.built_in and _needs_users_model(prepared):
        # `--model` cannot load a file and choose a built-in too, so each material chooses it.
        words += ["--model", opened.home.model.choice, *_words(_choosing(opened, prepared))]
    elif any(each.path == "render.model" for each in overrides):
        words += ["--model", prepared.model.choice]
    return command_line(["raytrace", "render", display_path(opened.file.path), *words])


def _needs_users_model(prepared: PreparedScene) -> bool:
    """Whether any material names one, or sets a parameter of one."""
    own = {name: model for name, model in all_models().items() if not model.built_in}
    keys = {key for model in own.values() for key in model.parameters}
    materials = [*prepared.materials, *prepared.scene.materials.values()]
    return any(each.model in own or keys & each.given().keys() for each in materials)


def _choosing(opened: LoadedScene, prepared: PreparedScene) -> list[Override]:
    paths = (
        f"{path}.model"
        for shape, path in enumerate(opened.material_paths)
        if not (
            material_of(prepared, Selection(shape=shape)).model or file_materials(prepared, shape)
        )
    )
    return Override.each(dict.fromkeys(paths, prepared.model.name))


def _words(overrides: Iterable[Override]) -> list[str]:
    def typed(value: object) -> str:
        return value if isinstance(value, str) else json.dumps(value, default=str)

    return [word for each in overrides for word in ("--set", f"{each.path}={typed(each.value)}")]
