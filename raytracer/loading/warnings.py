"""Warnings about values that are valid, but are probably in the wrong unit or have no effect."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

from raytracer.core.color import linear
from raytracer.errors import Place, warn
from raytracer.formats.scenes.document import Map, locate, place_of
from raytracer.loading.units import FULL_TURN, in_degrees, in_range, looks_scaled, radians_meant
from raytracer.scene.base import Key, SceneModel
from raytracer.scene.lights import Light, SpotLight
from raytracer.scene.material import COLOR_MAPS, MAPS, Material
from raytracer.scene.objects import ANALYTIC_SHAPES
from raytracer.scene.patterns import CubePattern
from raytracer.scene.scene import Scene

At = tuple[Key, ...]
Effect = Literal["bright", "narrow", "turned", "sourceless", "other"]

SHOWN = 10  # warnings per effect; a generated file may repeat one mistake everywhere
# The least value of each key that is taken for another unit. Below it, more than 1 may be meant.
_LEAST_IN_MATERIAL = {
    "color": 3,
    "ambient": 3,
    "diffuse": 5,
    "specular": 10,
    "reflectivity": 2,
    "transparency": 2,
    "emission": 64,
}
_LEAST_COLOR, _LEAST_LIGHT = 3, 11
_PLAIN = frozenset({"shininess", "roughness", "ior", "fresnel", "opacity", "extends", "model"})
_UNBOUNDED = ("normal_scale", "absorption")
_CHANCE = 0.1  # the fraction of small rotations that may look like radians by chance


class _Suspect(NamedTuple):
    effect: Effect
    at: At
    value: Any
    suffix: str = ""


def warn_of_suspect_values(scene: Scene, root: Map, translated: bool) -> set[Effect]:
    """Warn, and return the effects on the image. A `translated` scene gets only "bright" ones."""
    warned: dict[Effect, set[Place]] = {}
    finder = _SuspectFinder(scene)
    for at, texture in finder.textures.values() if not translated else ():
        from raytracer.formats.images.profiles import warn_unless_srgb

        place = place_of(locate(root, (*at, "file")))
        warn_unless_srgb(texture.file, texture.data, place, "add 'encoding: linear' beside it")
    for effect, at, value, suffix in finder.suspects:
        places = warned.get(effect, set())
        if (translated and effect != "bright") or len(places) == SHOWN:
            continue
        if (place := place_of(locate(root, at))) in places:  # an anchor, used again
            continue
        if effect == "other" and not place.line:  # a sweep or a fit may well pass through it
            continue
        warned[effect] = places | {place}
        if effect == "bright":
            advice = in_range(value, place.text[place.column - 1 :])
        else:
            advice = "" if effect == "other" else in_degrees(str(at[-1]), value)
        last = "; any more like it are not shown" * (len(warned[effect]) == SHOWN)
        warn(advice + suffix * (not translated) + last, place)
    return set(warned)


def warn_at_each(faults: Iterable[tuple[At, str]], root: Map) -> None:
    """Give the first few warnings of one kind, each at its path."""
    found: dict[Place, str] = {}  # an anchor may be used many times
    for at, message in faults:
        found[place_of(locate(root, at))] = message
        if len(found) == SHOWN:
            break
    for number, (place, message) in enumerate(found.items(), 1):
        warn(message + "; any more like it are not shown" * (number == SHOWN), place)


class _SuspectFinder:
    def __init__(self, scene: Scene) -> None:
        self.suspects: list[_Suspect] = []
        self.textures: dict[Path, tuple[At, Any]] = {}  # textures assumed to be sRGB
        self._small_angles, self._is_srgb = 0, scene.image.encoding == "srgb"
        self._ambient = max(linear(scene.ambient, scene.image.encoding))
        # A small lamp needs a large emission to light anything.
        self._has_lamps = scene.render.ambient_light == "bounced" or any(
            light.type == "emission" for light in scene.lights or ()
        )
        self._settings(scene)
        for index, light in enumerate(scene.lights or ()):
            self._light(light, ("lights", index))
        for name, material in scene.materials.items():
            self._material(material, ("materials", name))
        for name, shape in scene.shapes.items():
            self._object(shape, ("shapes", name))
        self._objects(scene.objects, ("objects",))
        if (
            sum(suspect.effect == "turned" for suspect in self.suspects)
            < _CHANCE * self._small_angles
        ):
            self.suspects = [suspect for suspect in self.suspects if suspect.effect != "turned"]

    def _strength(self, value: Any, least: float, at: At, suffix: str = "") -> None:
        if type(value) is tuple and looks_scaled(value, least):
            self.suspects.append(_Suspect("bright", at, value, suffix))

    def _add_message(self, at: At, message: str) -> None:
        self.suspects.append(_Suspect("other", at, None, message))

    def _angle(self, angle: float, at: At) -> None:
        self._small_angles += 0 < abs(angle) < FULL_TURN
        if radians_meant(angle):
            self.suspects.append(_Suspect("turned", at, angle))

    def _note_texture(self, node: Any, at: At) -> None:
        if self._is_srgb and getattr(node, "data", None) and not node.encoding:
            self.textures.setdefault(node.file, (at, node))

    def _settings(self, scene: Scene) -> None:
        if scene.camera.fov <= math.pi:
            self.suspects.append(_Suspect("narrow", ("camera", "fov"), scene.camera.fov))
        if (scene.camera.height or 0) >= 100 and scene.camera.projection == "perspective":
            message = (
                "only an orthographic camera has a 'height'; the image's height goes under 'image'"
            )
            self._add_message(("camera", "height"), message)
        self._strength(scene.ambient, _LEAST_LIGHT, ("ambient",))
        toned = scene.image.tone_map != "none" or scene.image.exposure < 0
        least = _LEAST_LIGHT if toned else 5
        self._strength(scene.background, least, ("background",))
        if isinstance(sky := scene.background, SceneModel):
            self._note_texture(sky, ("background",))
            self._angle(getattr(sky, "rotate", 0.0), ("background", "rotate"))
            for key in ("zenith", "horizon", "ground") if sky.intensity > 0.1 else ():
                self._strength(getattr(sky, key, None), least, ("background", key))
        if cue := scene.depth_cue:
            self._strength(cue.color, least, ("depth_cue", "color"))
            for key in ("near_scale", "far_scale"):
                self._strength((getattr(cue, key),), _LEAST_LIGHT, ("depth_cue", key))

    def _light(self, light: Light, at: At) -> None:
        # A light that fades may well carry its power in its colour.
        fades = getattr(light, "attenuation", "none") != "none"
        if light.intensity > 0.1:
            for key in ("color", "ambient", "diffuse", "specular"):
                top = max(value) if type(value := getattr(light, key)) is tuple else 0
                if not fades or key == "ambient" or top == 255 or top > 0xFFFF:
                    suffix = ", and set the brightness with 'intensity'" * fades
                    self._strength(value, 10, (*at, key), suffix)
        if isinstance(light, SpotLight) and (0 < light.cutoff < 1 or radians_meant(light.cutoff)):
            suffix = ""
            if 0.7 < light.cutoff < 1 and not radians_meant(light.cutoff):
                suffix = f", or {math.degrees(math.acos(light.cutoff)):.3g} if it is a cosine"
            self.suspects.append(_Suspect("narrow", (*at, "cutoff"), light.cutoff, suffix))
        elif isinstance(light, SpotLight) and 0 < light.penumbra < min(light.cutoff / 10, 1):
            remedy = f"for that fraction of the cone, write {light.penumbra * light.cutoff:.3g}"
            self._add_message((*at, "penumbra"), f"penumbra is in degrees; {remedy}")

    def _material(self, material: Material, at: At) -> None:
        if 0 < material.shininess < 1 and material.specular != (0, 0, 0):
            message = "shininess is an exponent, not a fraction: 5 is dull, and 200 glossy"
            self._add_message(
                (*at, "shininess"), f"{message}; the highlight's strength is 'specular'"
            )
        if material.emission_map and not {"emission", "extends"} & material.model_fields_set:
            message = "emission_map multiplies 'emission', which is 0; add emission: 1"
            self._add_message((*at, "emission_map"), message)
        for key, value in material.given().items():
            if key in MAPS:
                self._pattern(value, (*at, key), key in COLOR_MAPS)
            elif type(value) is tuple and key not in _UNBOUNDED and max(value) >= 2:
                if self._may_be_strong(key, value):
                    continue
                size = key == "specular" and len(set(value)) == 1 and value[0] < 0xFFFF
                suffix = "; the highlight's exponent is 'shininess'" * size
                self._strength(value, _LEAST_IN_MATERIAL.get(key, _LEAST_COLOR), (*at, key), suffix)

    def _pattern(self, pattern: Any, at: At, is_color: bool) -> None:
        if not isinstance(pattern, SceneModel):
            self._strength(pattern, _LEAST_COLOR, at)
            return
        if is_color:
            self._note_texture(pattern, at)
        self._transform(pattern, at)
        self._angle(getattr(pattern, "rotate", 0.0), (*at, "rotate"))
        for index, child in enumerate(getattr(pattern, "colors", ())):
            self._pattern(child, (*at, "colors", index), is_color)
        for side, child in pattern.sides.items() if isinstance(pattern, CubePattern) else ():
            self._pattern(child, (*at, "sides", side), is_color)

    def _transform(self, node: Any, at: At) -> None:
        for index, step in enumerate(node.transform):
            if angle := step.rotate_x or step.rotate_y or step.rotate_z:
                self._angle(angle, (*at, "transform", index, *step.model_fields_set))

    def _objects(self, objects: tuple[Any, ...], at: At) -> None:
        for index in _objects_to_check(objects):
            self._object(objects[index], (*at, index))

    def _object(self, obj: Any, at: At) -> None:
        values = vars(obj)
        self._transform(obj, at)
        if type(obj.material) is Material:
            self._material(obj.material, (*at, "material"))
        if "crease_angle" in obj.model_fields_set:
            self._angle(obj.crease_angle, (*at, "crease_angle"))
        if colors := values.get("colors"):
            brightest = max(colors, key=max)
            row = (*at, "colors", colors.index(brightest))
            self._strength(brightest, _LEAST_COLOR, row, ", and scale the other vertices' alike")
        self._objects(values.get("objects", ()), (*at, "objects"))

    def _may_be_strong(self, key: str, value: tuple[float, ...]) -> bool:
        """Whether a large value is plausible: a lamp's emission, or ambient under a dim light."""
        if key == "emission":
            is_lamp = self._has_lamps or len(set(value)) == 1
            return is_lamp and max(value) != 255 and max(value) <= 0xFFFF
        return key == "ambient" and value[0] < 10 and max(value) * self._ambient <= 1


def _objects_to_check(objects: tuple[Any, ...]) -> Iterator[int]:
    """Yield the indices of objects that may need a warning. It is inlined for large scenes."""
    for index, obj in enumerate(objects):
        values = obj.__dict__
        suspect = type(obj) not in ANALYTIC_SHAPES
        for step in values["transform"]:
            turn = step.__dict__
            if 0 < abs(turn["rotate_x"] or turn["rotate_y"] or turn["rotate_z"]) < FULL_TURN:
                suspect = True
        if type(material := values["material"]) is Material:
            values = material.__dict__
            suspect |= values["shininess"] < 1.0
            for key in material.__pydantic_fields_set__:
                if key in _PLAIN:
                    continue
                value = values.get(key)  # None for a model's own parameter
                if type(value) is not tuple:
                    suspect |= type(value) is not str
                elif value[0] >= 2.0 or value[1] >= 2.0 or value[-1] >= 2.0:
                    suspect = True
        if suspect:
            yield index
