"""The changes as words for a command line."""

import json
from collections.abc import Iterable

from raytracer.lighting.registry import all_models
from raytracer.loading.overrides import Override
from raytracer.rendering.prepared_scene import Stage
from raytracer.util.output_files import shown
from raytracer.util.shell import command_line
from raytracer.workbench.open_scene import Opened
from raytracer.workbench.picking import file_materials, material_of
from raytracer.workbench.requests import Changes, Selection


def set_options(opened: Opened, changes: Changes) -> str:
    return command_line(_words(opened.spelt_out(changes)))


def render_command(opened: Opened, changes: Changes) -> str:
    """With the options that `serve` was given, too."""
    stage, overrides = opened.stage(changes), opened.all_overrides(changes)
    words = _words(each for each in overrides if each.path != "render.model")
    if stage.model.built_in and not opened.home.model.built_in and _needs_users_model(stage):
        # `--model` cannot load a file and choose a built-in too, so each material chooses it.
        words += ["--model", opened.home.model.choice, *_words(_choosing(opened, stage))]
    elif any(each.path == "render.model" for each in overrides):
        words += ["--model", stage.model.choice]
    return command_line(["raytrace", "render", shown(opened.file.path), *words])


def _needs_users_model(stage: Stage) -> bool:
    """Whether any material names one, or sets a parameter of one."""
    own = {name: model for name, model in all_models().items() if not model.built_in}
    keys = {key for model in own.values() for key in model.parameters}
    materials = [*stage.materials, *stage.scene.materials.values()]
    return any(each.model in own or keys & each.given().keys() for each in materials)


def _choosing(opened: Opened, stage: Stage) -> list[Override]:
    paths = (
        f"{path}.model"
        for shape, path in enumerate(opened.material_paths)
        if not (material_of(stage, Selection(shape=shape)).model or file_materials(stage, shape))
    )
    return Override.each(dict.fromkeys(paths, stage.model.name))


def _words(overrides: Iterable[Override]) -> list[str]:
    def typed(value: object) -> str:
        return value if isinstance(value, str) else json.dumps(value, default=str)

    return [word for each in overrides for word in ("--set", f"{each.path}={typed(each.value)}")]
