"""Warns of material keys, such as `metallic`, that the chosen model does not read."""

from raytracer.lighting.model import Model
from raytracer.lighting.registry import all_models, gives_way
from raytracer.packing.materials import model_for
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.advice.probe import Advice


def unused_parameters(prepared: PreparedScene) -> list[Advice]:
    unused: dict[str, Model] = {}
    for material in (each for each in prepared.materials if each.model_extra):
        model = model_for(material, prepared.model)
        unused |= {k: model for k in material.model_extra or () if k not in model.all_parameters}
    advice = []
    for name, model in unused.items():
        readers = [known for known in all_models().values() if name in known.parameters]
        if readers and all(map(gives_way, readers)):
            choices = " or ".join(reader.name for reader in readers)
            text = f"the model '{model.name}' does not read '{name}'; write model: {choices}"
            advice.append(Advice(text))
    return advice
