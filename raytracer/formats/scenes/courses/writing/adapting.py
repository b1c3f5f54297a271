"""Gives a plain document a course's conventions. Each course says how to change each part."""

from collections.abc import Callable, Mapping
from typing import Any

from raytracer.formats.scenes.courses.writing.terms import Terms, coefficients_of, terms_of
from raytracer.scene.base import SceneModel, key_in
from raytracer.scene.lights import Light, PositionalLight
from raytracer.scene.material import Material
from raytracer.scene.objects import Csg, Group, Instance, Object, Triangulated
from raytracer.scene.scene import Scene

Document = dict[str, Any]
# Each returns the keys to change. A key whose value is None is removed.
MaterialRule = Callable[[Material, Terms, Object], Document]
LightRule = Callable[[Light], Document]


def adapted(
    scene: Scene,
    settings: Mapping[str, Mapping[str, Any]],
    material_rule: MaterialRule,
    light_rule: LightRule,
) -> Document:
    """The scene as a document in which each shape has its own material, and no instance is left."""

    def adapted_object(obj: Object, given: str | Material | None, replaced: bool) -> Document:
        given = given if obj.material is None or replaced else obj.material
        changes: Document = {"material": None}
        if isinstance(obj, Instance):
            shape = scene.shapes[key_in(scene.shapes, obj.shape)]
            inside = adapted_object(shape, given, replaced or obj.material is not None)
            changes |= {"type": "group", "shape": None, "objects": [inside]}
        elif isinstance(obj, Group | Csg):
            changes["objects"] = [adapted_object(member, given, False) for member in obj.objects]
        else:
            material = scene.resolve(given)
            terms = terms_of(scene, material)
            colors = {key: list(abs(value)) for key, value in terms._asdict().items()}
            rule = material_rule(material, terms, obj)
            changes["material"] = _changed(material, colors | {"model": None} | rule)
        if isinstance(obj, Triangulated) and obj.shading == "smooth":
            changes["smooth_shadows"] = False
        return _changed(obj, changes)

    sections: Document = {
        name: _changed(getattr(scene, name), values) for name, values in settings.items()
    }
    sections["objects"] = [adapted_object(obj, None, False) for obj in scene.objects]
    if scene.lights is not None:
        sections["lights"] = [_changed(light, light_rule(light)) for light in scene.lights]
    return _changed(scene, sections | {"materials": None, "shapes": None})


def with_clamp(light: Light, clamp: bool) -> Document:
    """The change that makes a light's attenuation stop at 1, or not."""
    if not isinstance(light, PositionalLight) or coefficients_of(light)[0] >= 1:
        return {}
    law = zip(("constant", "linear", "quadratic"), coefficients_of(light), strict=True)
    return {"attenuation": dict(law, clamp=clamp)}


def _changed(part: SceneModel, changes: Mapping[str, Any]) -> Document:
    kind = {"type": vars(part)["type"]} if "type" in vars(part) else {}
    kept = {key: plain(value) for key, value in part.given().items() if key not in changes}
    return {key: value for key, value in {**kind, **kept, **changes}.items() if value is not None}


def plain(value: Any) -> Any:
    """A part of a scene as dicts and lists."""
    if isinstance(value, SceneModel):
        return _changed(value, {})
    return list(map(plain, value)) if isinstance(value, tuple) else value
