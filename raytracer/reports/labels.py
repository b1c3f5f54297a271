"""What to call a scene's objects and materials, in words that lead back to its file."""

from raytracer.rendering.prepared_scene import Stage
from raytracer.scene.material import Material


def object_label(stage: Stage, primitive: int) -> str:
    placed = stage.geometry.placed[primitive]
    thing, top = placed.thing, stage.scene.objects[placed.top]
    label = f"objects.{placed.top} ({titled(top.type, top.name)})"
    return label if thing is top else f"a {titled(thing.type, thing.name)} in {label}"


def light_label(stage: Stage, index: int) -> str:
    return f"lights.{index} ({titled(stage.lights[index].type, stage.lights[index].name)})"


def titled(kind: str, name: str | None) -> str:
    return kind if name is None else f'{kind} "{name}"'


def material_label(material: str | Material | None) -> str:
    if isinstance(material, Material):
        return f"{material.extends}, changed" if material.extends else "unnamed"
    return material or "default"
