"""Gives a plain document the conventions of CS1230."""

from raytracer.formats.scenes.courses.brown.primitives import MAPPINGS
from raytracer.formats.scenes.courses.writing.adapting import Document, adapted, plain, with_clamp
from raytracer.formats.scenes.courses.writing.terms import Terms
from raytracer.formats.scenes.courses.writing.textures import as_texture
from raytracer.scene.lights import Light, SpotLight
from raytracer.scene.material import Material
from raytracer.scene.objects import Object, Triangulated
from raytracer.scene.patterns import BlendPattern
from raytracer.scene.scene import Scene

SETTINGS: dict[str, Document] = {
    "image": {"samples": 1, "encoding": "linear", "gamma_tag": False, "rounding": "down"},
    "render": {"model": "phong", "min_weight": 0, "clamp_bounces": True},
}
_USUAL_DEPTH = 4


def adapt(document: Document) -> Document:
    """A spot gets a soft edge for its exponent, and a pattern colours only the diffuse term."""
    render = {"max_depth": _USUAL_DEPTH, **document.get("render", {})}
    scene = Scene.model_validate(document | {"render": render})
    return adapted(scene, SETTINGS, _adapt_material, _adapt_light) | {"background": 0}


def primitive_type(obj: Object) -> str:
    return "mesh" if isinstance(obj, Triangulated) else "cube" if obj.type == "box" else obj.type


def _adapt_light(light: Light) -> Document:
    if not isinstance(light, SpotLight):
        return with_clamp(light, True)
    # A program may well divide by the penumbra, so it is never 0.
    return with_clamp(light, True) | {"exponent": 0, "penumbra": light.penumbra or light.cutoff / 4}


def _adapt_material(material: Material, colors: Terms, obj: Object) -> Document:
    if (pattern := material.pattern or material.diffuse_map) is None:
        return {}
    under, share = list(colors.color * colors.diffuse), 1.0
    if isinstance(pattern, BlendPattern) and hasattr(pattern.colors[1], "type"):
        under, share, pattern = plain(pattern.colors[0]), pattern.share, pattern.colors[1]
    blend = {"type": "blend", "colors": [under, as_texture(pattern, obj)], "share": share}
    return {
        "pattern": None,
        "color": 1,
        "ambient": list(colors.color * colors.ambient),
        "diffuse": 1,
        "diffuse_map": blend | MAPPINGS[primitive_type(obj)],
    }
