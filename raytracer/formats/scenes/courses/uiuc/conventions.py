"""Gives a plain document the conventions of CS418."""

import math

from raytracer.core.vector import WHITE, Vec3
from raytracer.formats.scenes.courses.uiuc.objects import SPHERE_U_OFFSET, texel_offset
from raytracer.formats.scenes.courses.writing import terms, textures
from raytracer.formats.scenes.courses.writing.adapting import Document, adapted
from raytracer.scene.lights import Light, PointLight
from raytracer.scene.material import Material
from raytracer.scene.objects import Object
from raytracer.scene.scene import Scene

SETTINGS: dict[str, Document] = {
    "image": {"samples": 1, "encoding": "srgb", "transparent": True, "rounding": "down"},
    "render": {
        "model": "lambert",
        "min_weight": 1e-6,
        "last_bounce": "matte",
        "transparent_shadows": False,
        "nested_glass": False,
    },
    "camera": {"shift": (0.5, 0.5)},
}
USUAL_DEPTH = 4


def adapt(document: Document) -> Document:
    """The course has no ambient term, highlight or emission, and its bulbs fade as 1/d².

    A material that only glows becomes a matte one of that colour. A scene in which one does, and
    in which no light shines, is lit by one sun behind the camera. A bulb keeps its strength at
    `look_at`.
    """
    render = {"max_depth": USUAL_DEPTH, **document.get("render", {})}
    scene = Scene.model_validate(document | {"render": render})
    camera, glows = scene.camera, []
    is_lit = any(x.intensity and any(terms.light_of(scene, x.color)) for x in scene.lights or ())

    def material_rule(material: Material, colors: terms.Terms, obj: Object) -> Document:
        matte = colors.color * colors.diffuse
        glow = colors.emission + colors.color * colors.ambient
        glows.append(any(glow))
        shows_glow = any(glow) and not (any(matte) and is_lit)
        return _material(material, colors, obj) | (
            {"color": 1}
            if material.pattern or material.diffuse_map
            else {"color": list(abs(glow if shows_glow else matte))}
        )

    result = adapted(scene, SETTINGS, material_rule, lambda x: _bulb(x, Vec3(*camera.look_at)))
    if any(glows) and not is_lit and camera.position:
        view = Vec3(*camera.look_at) - Vec3(*camera.position)
        result["lights"] = [{"type": "directional", "direction": list(view)}]
    return result | {"background": 0}


def offset_for(image: textures.Image, repeat: tuple[float, ...], obj: Object) -> list[float]:
    """The `offset` at which a repeated pattern lies as the course's one tiled image does."""
    return texel_offset(image.shape, SPHERE_U_OFFSET * repeat[0] * (obj.type == "sphere"))


def _bulb(light: Light, target: Vec3) -> Document:
    if not isinstance(light, PointLight) or light.attenuation == "inverse-square":
        return {}
    d, (a, b, c) = math.dist(light.position, target) or 1, terms.coefficients_of(light)
    strength = light.intensity * d**2 / (a + b * d + c * d**2)
    return {"attenuation": "inverse-square", "intensity": float(f"{strength:.2g}")}


def _material(material: Material, colors: terms.Terms, obj: Object) -> Document:
    kr, kt = colors.reflectivity, colors.transparency
    if max(kr + kt) > 1 + 1e-9:
        kt = (WHITE - kr) * kt
    keys: Document = dict.fromkeys(("ambient", "specular", "emission"), 0)
    keys |= {"diffuse": [max(x, 0) for x in WHITE - kr - kt], "transparency": list(kt)}
    if texture := material.pattern or material.diffuse_map:
        keys |= {"pattern": textures.as_texture(texture, obj), "diffuse_map": None}
        pattern = Material(pattern=keys["pattern"]).pattern
        if (image := textures.image_of(pattern, "srgb")) is not None:
            keys["pattern"]["offset"] = offset_for(image, vars(pattern)["repeat"], obj)
    return keys
