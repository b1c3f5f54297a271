"""The variants of a scene that a comparison renders."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from raytracer.lighting.model import Model
from raytracer.lighting.registry import find_model
from raytracer.loading.overrides import Override
from raytracer.rendering.renderer import Job
from raytracer.reports.result import in_words
from raytracer.scene.base import SceneModel, spelling
from raytracer.tools.compare.materials import UsedMaterial, used_materials
from raytracer.tools.fit.parameters import Value


class Choice(NamedTuple):
    """One of the values along an axis of the comparison."""

    label: str
    override: Override
    model: Model | None = None  # two files may hold models of one name
    caption: str = ""  # the label in a reader's words, such as "shininess 50"

    @property
    def is_model(self) -> bool:
        return spelling(self.override.path) == "render.model"

    @property
    def data(self) -> Any:
        """The value for JSON. An object built in Python, such as a Material, gives its label."""
        value = self.override.value
        return self.label.partition(" = ")[2] if isinstance(value, SceneModel) else value


class Variant(NamedTuple):
    choices: tuple[Choice, ...]
    job: Job
    matched: dict[str, Value] | None = None  # by path; None if that was not asked for
    own_label: str | None = None

    @property
    def label(self) -> str:
        return self.own_label or ", ".join(c.label for c in self.choices) or self.model.name

    @property
    def caption(self) -> str:
        return self.own_label or ", ".join(c.caption for c in self.choices) or self.model.name

    @property
    def model(self) -> Model:
        return self.job.model or find_model(self.job.scene.render.model)

    def materials(self) -> dict[str, UsedMaterial]:
        return {used.name: used for _, used in used_materials(self.job.scene, self.model)}


def compares_models(variants: Sequence[Variant]) -> bool:
    return len({variant.model for variant in variants}) > 1


def names_models(variants: Sequence[Variant]) -> bool:
    """Whether a reader would take each image to show one model: it was chosen, or is the label."""
    choices = variants[0].choices
    is_label = not choices or any(choice.is_model for choice in choices)
    return is_label or variants[0].job.model is not None or compares_models(variants)


def why_identical(variant: Variant, first: Variant) -> str:
    """What the materials show of why two variants gave one image, or "" if they show nothing."""
    ours, theirs = variant.materials(), first.materials()
    if variant.model is first.model:
        changed = [x for name, x in ours.items() if theirs.get(name) != x]
        if changed and all(x.model is not variant.model for x in changed):
            names = in_words(f"{x.name} ({x.model.name})" for x in changed)
            return f"and it changes only materials that keep their own model: {names}"
        return ""
    kept = [x for name, x in ours.items() if name in theirs and x.model is theirs[name].model]
    shiny = [x for x in ours.values() if x.has_highlight]
    if kept and len(kept) == len(ours):
        return "only because every material keeps its own model"
    if ours and not shiny:
        return "but every material here has a specular of 0, so no highlights were compared"
    if shiny and all(x.keeps_model for x in shiny):
        return "but every material that has a highlight keeps its own model"
    return "but that says nothing of the materials that keep their own model" if kept else ""
