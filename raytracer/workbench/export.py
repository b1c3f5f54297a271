"""Turns the workbench's changes into command-line arguments."""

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


def set_options(loaded: LoadedScene, changes: Changes) -> str:
    return command_line(_words(loaded.as_overrides(changes)))


def render_command(loaded: LoadedScene, changes: Changes) -> str:
    """Return the `raytrace render` command for the changes and the options given to `serve`."""
    prepared, overrides = loaded.prepare(changes), loaded.all_overrides(changes)
    words = _words(each for each in overrides if each.path != "render.model")
    if (
        prepared.model.built_in
        and not loaded.original.model.built_in
        and _needs_users_model(prepared)
    ):
        # `--model` cannot load a file and choose a built-in too, so each material chooses it.
        words += ["--model", loaded.original.model.choice, *_words(_choosing(loaded, prepared))]
    elif any(each.path == "render.model" for each in overrides):
        words += ["--model", prepared.model.choice]
    return command_line(["raytrace", "render", display_path(loaded.file.path), *words])


def _needs_users_model(prepared: PreparedScene) -> bool:
    """Whether any material names a user's model, or sets a parameter of one."""
    own = {name: model for name, model in all_models().items() if not model.built_in}
    keys = {key for model in own.values() for key in model.parameters}
    materials = [*prepared.materials, *prepared.scene.materials.values()]
    return any(each.model in own or keys & each.given().keys() for each in materials)


def _choosing(loaded: LoadedScene, prepared: PreparedScene) -> list[Override]:
    paths = (
        f"{path}.model"
        for shape, path in enumerate(loaded.material_paths)
        if not (
            material_of(prepared, Selection(shape=shape)).model or file_materials(prepared, shape)
        )
    )
    return Override.each(dict.fromkeys(paths, prepared.model.name))


def _words(overrides: Iterable[Override]) -> list[str]:
    def typed(value: object) -> str:
        return value if isinstance(value, str) else json.dumps(value, default=str)

    return [word for each in overrides for word in ("--set", f"{each.path}={typed(each.value)}")]
