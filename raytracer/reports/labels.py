"""Labels for a scene's objects, lights and materials, by which a user can find them in its file."""

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.material import Material


def object_label(prepared: PreparedScene, primitive: int) -> str:
    placed = prepared.geometry.placed[primitive]
    obj, top = placed.obj, prepared.scene.objects[placed.top]
    label = f"objects.{placed.top} ({titled(top.type, top.name)})"
    return label if obj is top else f"a {titled(obj.type, obj.name)} in {label}"


def light_label(prepared: PreparedScene, index: int) -> str:
    return f"lights.{index} ({titled(prepared.lights[index].type, prepared.lights[index].name)})"


def titled(kind: str, name: str | None) -> str:
    return kind if name is None else f'{kind} "{name}"'


def material_label(material: str | Material | None) -> str:
    if isinstance(material, Material):
        return f"{material.extends}, changed" if material.extends else "unnamed"
    return material or "default"
