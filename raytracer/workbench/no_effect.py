"""Says why a key can have no effect on the image, whatever its value.

A key is a factor in some products of the lighting equation. It has no effect if each of those
products has another factor that is 0 or off. A `Reason` names that factor, and is "" if there is
none. Where it is not certain that a key has no effect, there is no reason.
"""

from typing import Any

from raytracer.core.color import linear
from raytracer.errors import SceneError
from raytracer.packing.lights import ambient_from
from raytracer.packing.materials import model_for
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.base import SceneModel, key_in, spelling
from raytracer.scene.lights import Light, Polynomial, SurroundingLight
from raytracer.scene.material import Material
from raytracer.scene.objects import Triangulated
from raytracer.workbench.model_inputs import COEFFICIENTS, ModelInputs

Reason = str
Reasons = dict[str, Reason]  # by key
_MOST_TRIED = 4  # materials that one control changes


def _when(condition: object, reason: str) -> Reason:
    return reason if condition else ""


def _in_every(*uses: Reason) -> Reason:
    """A key with several uses has no effect only if it has none in each of them."""
    return _when(all(uses), ", and ".join(dict.fromkeys(uses)))


def in_all(cases: list[Reasons]) -> Reasons:
    """The first case's reasons, for the keys that have a reason in every case."""
    return {key: why for key, why in cases[0].items() if all(each.get(key) for each in cases)}


class NoEffect:
    """The reasons in one scene. The attributes are the factors that many keys share."""

    def __init__(self, prepared: PreparedScene) -> None:
        self._prepared, scene, packed = prepared, prepared.scene, prepared.world.materials
        self._render = render = scene.render
        self._encoding = scene.image.encoding
        self._is_bounced = render.ambient_light == "bounced"
        self._no_shadows = _when(not render.shadows, "shadows are off")
        self._no_glass = _when(not packed["transparent"].any(), "nothing is transparent")
        self._no_mirrors = _when(not packed["bounces"].any(), "nothing reflects or refracts")
        self._no_lights = _when(not prepared.lights, "the scene has no lights") or _when(
            len(packed) and not packed["uses_lights"].any(), "the lighting model ignores lights"
        )
        self._replaced = _when(self._is_bounced, "bounced light replaces the ambient term")
        self._no_ambient_term = self._replaced or _when(
            not packed["coefficients"]["ka"][packed["self_lit"] == 0].any(),
            "no material has an ambient term",
        )

    def _is_zero(self, color: Any) -> bool:
        return not any(linear(color, self._encoding))

    def of_material(self, material: Material, path: str) -> Reasons:
        """The reasons that hold for a material, and for all that extend it."""
        others = self._extending(path.removeprefix("materials."))
        if len(others) > _MOST_TRIED:
            return {}
        try:
            return in_all([self._of_one(each) for each in (material, *others)])
        except SceneError:  # a user's model fails for a value that was tried
            return {}

    def _extending(self, name: str) -> list[Material]:
        named = self._prepared.scene.materials

        def extends(used: str | Material | None) -> bool:
            own = named.get(key_in(named, used)) if isinstance(used, str) else used
            if own is None or own.extends is None:
                return False
            is_last = named.get(key_in(named, own.extends)) is own
            return spelling(own.extends) == spelling(name) or (not is_last and extends(own.extends))

        pairs = zip(self._prepared.geometry.materials, self._prepared.materials, strict=True)
        return [resolved for used, resolved in pairs if extends(used)]

    def _of_one(self, m: Material) -> Reasons:
        prepared, render = self._prepared, self._render
        model = model_for(m, prepared.model)
        opaque = _when(self._is_zero(m.transparency), "transparency is 0")
        dull = _when(
            opaque and self._is_zero(m.reflectivity), "reflectivity and transparency are 0"
        )
        no_bounce = _when(render.max_depth == 0, "the limit of bounces is 0")
        is_matte = render.last_bounce == "matte"
        no_rays = dull or no_bounce
        shapes = (each.obj for each in prepared.geometry.placed)
        no_vertices = _when(
            not any(isinstance(each, Triangulated) for each in shapes),
            "no object has vertex colours",
        )
        lit = ambient_from(prepared.lights, self._encoding)
        no_ambient = self._replaced or _when(
            self._is_zero(prepared.scene.ambient) and not any(lit), "the ambient light is 0"
        )
        is_solid = m.opacity == 1 and not m.opacity_map and not prepared.geometry.faded
        unused = ModelInputs(model, m, self._encoding, is_matte and not dull).unused()
        if not (prepared.lights or self._is_bounced):
            unused = dict.fromkeys([*COEFFICIENTS, *model.all_parameters], self._no_lights)
        # Each key's use outside the model. A key that is only the model's has none.
        outside = {
            "color": _when(not model.self_lit, no_ambient)
            or _when(not model.self_lit and self._is_zero(m.ambient), "ambient is 0"),
            "ambient": _when(model.self_lit, f"{model.name} does not use it")
            or no_ambient
            or _when(self._is_zero(m.color), "colour is 0"),
            "reflectivity": _when(not is_matte, no_bounce),
            "ior": no_rays or _when(opaque and not m.fresnel, f"{opaque} and Fresnel is off"),
            "fresnel": no_rays,
            "blur": no_rays,
            "absorption": opaque,
            "total_reflection": opaque or no_bounce,
            "cutout": _when(is_solid, "opacity is 1"),
            "bump_height": _when(not m.bump_map, "the material has no bump map"),
            "vertex_specular": no_vertices,
            "vertex_transparency": opaque,
        }
        reasons = {key: why for key, why in unused.items() if key not in Material.model_fields}
        reasons |= {key: unused.get(key, "") for key in COEFFICIENTS}
        for key, why in outside.items():
            in_model = key in COEFFICIENTS or key in model.all_parameters
            reasons[key] = _when(not in_model or key in unused, why)
        reasons["color"] = _in_every(unused.get("color", ""), outside["color"])
        if reasons["color"] and self._is_zero(m.ambient) and self._is_zero(m.diffuse):
            reasons["color"] = "it multiplies ambient and diffuse, both 0"
        return reasons

    def of_light(self, light: Light) -> Reasons:
        no_shadow = self._no_shadows or _when(not light.casts_shadow, "it casts no shadow")
        if isinstance(light, SurroundingLight):  # it also shares the work of bounced rays
            return {"casts_shadow": self._no_shadows, "ambient": self._no_ambient_term}
        black = _when(self._is_zero(light.color), "the light is black")
        faint = _when(light.intensity == 0, "intensity is 0")
        no_terms = _when(
            self._is_zero(light.diffuse) and self._is_zero(light.specular),
            "its diffuse and specular strengths are 0",
        )
        no_direct = self._no_lights or no_terms
        no_ambient = self._no_ambient_term or _when(
            self._is_zero(light.ambient), "it adds no ambient light"
        )
        off = faint or black or no_direct
        law = getattr(light, "attenuation", None)
        law_keys = list(type(law).model_fields) if isinstance(law, SceneModel) else []
        never_brightens = isinstance(law, Polynomial) and law.constant >= 1
        return (
            dict.fromkeys([*vars(light), *(f"attenuation.{key}" for key in law_keys)], off)
            | dict.fromkeys(("diffuse", "specular"), faint or black or self._no_lights)
            | {
                "color": faint or _in_every(no_direct, no_ambient),
                "intensity": black or _in_every(no_direct, no_ambient),
                "ambient": faint or black or self._no_ambient_term,
                "specular": faint or black or self._no_lights or self._no_highlights(),
                "casts_shadow": off or self._no_shadows,
                "shared_shadow": off or no_shadow,
                "attenuation.clamp": off or _when(never_brightens, "the constant is at least 1"),
            }
        )

    def _no_highlights(self) -> Reason:
        models = {model_for(each, self._prepared.model) for each in self._prepared.materials}
        matte = all(model.built_in and not model.reads("ks") for model in models)
        return _when(matte, "the lighting model has no highlight")

    def of_settings(self) -> Reasons:
        """The reasons for the keys outside materials and lights, by their whole paths."""
        prepared, kind = self._prepared, self._render.ambient_light
        packed, camera = prepared.world.materials, prepared.scene.camera
        no_rays = _when(not self._is_bounced, self._no_mirrors)
        is_solid = not ((packed["opacity"] < 1).any() or packed["opacity_varies"].any())
        no_casters = self._no_lights or _when(
            not any(light.casts_shadow for light in prepared.lights), "no light casts a shadow"
        )
        no_fov = _when(camera.projection == "panorama", "a panorama sees all round") or _when(
            camera.projection == "orthographic" and camera.height, "the view's height is set"
        )
        return {
            "ambient": self._no_ambient_term,
            "camera.fov": _when(camera.position, no_fov),  # or else it places the camera
            "render.model": _when(
                prepared.materials and all(each.model for each in prepared.materials),
                "every material has a model of its own",
            ),
            "render.shadows": no_casters,
            "render.transparent_shadows": self._no_glass
            or _when(not prepared.world.has_surroundings, self._no_shadows or no_casters),
            "render.max_depth": no_rays,
            "render.last_bounce": self._no_mirrors,
            "render.nested_glass": self._no_glass,
            "render.min_weight": _when(is_solid, no_rays),
            "render.clamp_bounces": _when(is_solid, no_rays),
            "render.ambient_depth": _when(kind != "bounced", "it is only for bounced light"),
            "render.ambient_directions": _when(kind == "constant", "indirect light is constant"),
            "render.ambient_distance": _when(
                kind != "occluded", "it is only for ambient occlusion"
            ),
        }
