"""Says why one light reaches nothing in view. Each cause is tried before it is named."""

from raytracer.core.color import linear
from raytracer.core.vector import Vec3, length
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import titled
from raytracer.scene.lights import DirectionalLight, Light, SpotLight, SurroundingLight
from raytracer.tools.advice.enclosed_light import enclosing_primitive
from raytracer.tools.advice.probe import Probe, first_hit

_SIDES = 8, 480  # the first finds most lights, and the second a narrow beam
_NO_SOURCE = {
    "sky": "the background is black, or objects hide it",
    "emission": "nothing glows, or what glows is hidden",
}


def why_unreached(prepared: PreparedScene, light: Light) -> str | None:
    """The reason, as a clause. None if the light reaches something, or is only for ambient."""

    def is_black(key: str) -> bool:
        return not any(linear(getattr(light, key), prepared.scene.image.encoding))

    if is_black("diffuse") and is_black("specular"):
        return None
    if not light.intensity or is_black("color"):
        return "its colour is black" if light.intensity else "its intensity is 0"
    if not prepared.world.materials["uses_lights"].any() or _reaches(prepared, light):
        return None
    probe = Probe(prepared, _SIDES[-1])
    if not probe.hits.any():
        return "the camera sees no object"
    if isinstance(light, SurroundingLight):  # bounced light may still bring it, through glass
        return None if Probe(prepared, 48).added_by([light]).any() else _NO_SOURCE[light.type]
    if isinstance(light, DirectionalLight):
        return _under_sun(prepared, -Vec3(*light.direction)) or _in_general(probe, light)
    endless = light.model_copy(update={"attenuation": "none"})
    wide = {"cutoff": 180, "exponent": 0, "penumbra": 0} if isinstance(light, SpotLight) else {}
    if _reaches(prepared, endless):
        return "its range is too short"
    if _reaches(prepared, bare := endless.model_copy(update=wide)):
        return "its cone is aimed away, or too narrow"
    return _hidden(prepared, Vec3(*light.position)) or _in_general(probe, bare)


def _reaches(prepared: PreparedScene, light: Light) -> bool:
    return any(Probe(prepared, side).reaches(light) for side in _SIDES)


def _name(prepared: PreparedScene, primitive: int) -> str:
    obj = prepared.geometry.placed[primitive].obj
    return f"the {titled(obj.type, obj.name)}"


def _under_sun(prepared: PreparedScene, towards: Vec3) -> str | None:
    hit = first_hit(prepared, Vec3(*prepared.camera.position or ()), towards)
    if not hit or prepared.geometry.placed[hit.primitive].obj.type != "plane":
        return None  # a smaller object says little about the rest of the view
    side = "under" if _is_level(prepared, hit.point - towards, hit.primitive, -1) else "behind"
    return f"it shines from {side} {_name(prepared, hit.primitive)}"


def _hidden(prepared: PreparedScene, position: Vec3) -> str | None:
    """Name the object that is around `position`, or between it and the camera."""
    if (around := enclosing_primitive(prepared, position)) is not None:
        return f"it is inside {_name(prepared, around)}"
    towards = Vec3(*prepared.camera.position or ()) - position
    hit = first_hit(prepared, position, towards) if length(towards) else None
    if not hit or length(hit.point - position) > length(towards):
        return None
    side = "under" if _is_level(prepared, position, hit.primitive, 1) else "behind"
    return f"it is {side} {_name(prepared, hit.primitive)}"


def _is_level(prepared: PreparedScene, point: Vec3, primitive: int, way: int) -> bool:
    """Whether the shape is straight above `point`, or if `way` is -1, straight below it."""
    hit = first_hit(prepared, point, Vec3(*prepared.camera.up) * way)
    return hit is not None and hit.primitive == primitive


def _in_general(probe: Probe, light: Light) -> str:
    if probe.reaches(light, shadows=False):
        return "every surface that faces it is in shadow"
    return "every surface faces away from it"
