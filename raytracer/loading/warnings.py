"""Warnings about values that are valid, but more likely in another unit, or of no effect."""

import math
from collections.abc import Iterator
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
Effect = Literal["bright", "narrow", "turned", "other"]

_SHOWN = 10  # of one effect; a program that wrote the file may have slipped everywhere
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
_LEAST_PAINT, _LEAST_LIGHT = 3, 11
_PLAIN = frozenset({"shininess", "roughness", "ior", "fresnel", "opacity", "extends", "model"})
_CHANCE = 0.1  # of the small turns, a share that may look like radians by chance


class _Doubt(NamedTuple):
    effect: Effect
    at: At
    value: Any
    aside: str = ""


def voice_doubts(scene: Scene, root: Map, translated: bool) -> set[Effect]:
    """Returns what they do to the picture. Other formats have their own angles and keys."""
    said: dict[Effect, set[Place]] = {}
    search = _Search(scene)
    for at, picture in search.pictures.values() if not translated else ():
        from raytracer.formats.images.profiles import warn_unless_srgb

        place = place_of(locate(root, (*at, "file")))
        warn_unless_srgb(picture.file, picture.data, place, "add 'encoding: linear' beside it")
    for effect, at, value, aside in search.doubts:
        places = said.get(effect, set())
        if (translated and effect != "bright") or len(places) == _SHOWN:
            continue
        if (place := place_of(locate(root, at))) in places:  # an anchor, used again
            continue
        if effect == "other" and not place.line:  # a sweep or a fit may well pass through it
            continue
        said[effect] = places | {place}
        if effect == "bright":
            advice = in_range(value, place.text[place.column - 1 :])
        else:
            advice = "" if effect == "other" else in_degrees(str(at[-1]), value)
        last = "; any more like it are not shown" * (len(said[effect]) == _SHOWN)
        warn(advice + aside * (not translated) + last, place)
    return set(said)


class _Search:
    def __init__(self, scene: Scene) -> None:
        self.doubts: list[_Doubt] = []
        self.pictures: dict[Path, tuple[At, Any]] = {}  # those that are taken as sRGB unasked
        self._small_turns, self._is_srgb = 0, scene.image.encoding == "srgb"
        self._ambient = max(linear(scene.ambient, scene.image.encoding))
        self._settings(scene)
        for index, light in enumerate(scene.lights or ()):
            self._light(light, ("lights", index))
        for name, material in scene.materials.items():
            self._material(material, ("materials", name))
        for name, shape in scene.shapes.items():
            self._thing(shape, ("shapes", name))
        self._things(scene.objects, ("objects",))
        if sum(doubt.effect == "turned" for doubt in self.doubts) < _CHANCE * self._small_turns:
            self.doubts = [doubt for doubt in self.doubts if doubt.effect != "turned"]

    def _strength(self, value: Any, least: float, at: At, aside: str = "") -> None:
        if type(value) is tuple and looks_scaled(value, least):
            self.doubts.append(_Doubt("bright", at, value, aside))

    def _say(self, at: At, message: str) -> None:
        self.doubts.append(_Doubt("other", at, None, message))

    def _turn(self, angle: float, at: At) -> None:
        self._small_turns += 0 < abs(angle) < FULL_TURN
        if radians_meant(angle):
            self.doubts.append(_Doubt("turned", at, angle))

    def _colors_of(self, part: Any, at: At) -> None:
        if self._is_srgb and getattr(part, "data", None) and not part.encoding:
            self.pictures.setdefault(part.file, (at, part))

    def _settings(self, scene: Scene) -> None:
        if scene.camera.fov <= math.pi:
            self.doubts.append(_Doubt("narrow", ("camera", "fov"), scene.camera.fov))
        if (scene.camera.height or 0) >= 100 and scene.camera.projection == "perspective":
            message = "only an orthographic camera has a 'height'; the picture's goes under 'image'"
            self._say(("camera", "height"), message)
        self._strength(scene.ambient, _LEAST_LIGHT, ("ambient",))
        toned = scene.image.tone_map != "none" or scene.image.exposure < 0
        least = _LEAST_LIGHT if toned else 5
        self._strength(scene.background, least, ("background",))
        if isinstance(sky := scene.background, SceneModel):
            self._colors_of(sky, ("background",))
            self._turn(getattr(sky, "rotate", 0.0), ("background", "rotate"))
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
                    aside = ", and set the brightness with 'intensity'" * fades
                    self._strength(value, 10, (*at, key), aside)
        if isinstance(light, SpotLight) and (0 < light.cutoff < 1 or radians_meant(light.cutoff)):
            aside = ""
            if 0.7 < light.cutoff < 1 and not radians_meant(light.cutoff):
                aside = f", or {math.degrees(math.acos(light.cutoff)):.3g} if it is a cosine"
            self.doubts.append(_Doubt("narrow", (*at, "cutoff"), light.cutoff, aside))
        elif isinstance(light, SpotLight) and 0 < light.penumbra < min(light.cutoff / 10, 1):
            remedy = f"for that share of the cone, write {light.penumbra * light.cutoff:.3g}"
            self._say((*at, "penumbra"), f"penumbra is in degrees; {remedy}")

    def _material(self, material: Material, at: At) -> None:
        if 0 < material.shininess < 1 and material.specular != (0, 0, 0):
            message = "shininess is an exponent, not a share: 5 is dull, and 200 glossy"
            self._say((*at, "shininess"), f"{message}; the highlight's strength is 'specular'")
        if material.emission_map and not {"emission", "extends"} & material.model_fields_set:
            message = "emission_map multiplies 'emission', which is 0; add emission: 1"
            self._say((*at, "emission_map"), message)
        for key, value in material.given().items():
            if key in MAPS:
                self._pattern(value, (*at, key), key in COLOR_MAPS)
            elif type(value) is tuple and key != "normal_scale" and max(value) >= 2:
                if _may_be_strong(key, value, self._ambient):
                    continue
                size = key == "specular" and len(set(value)) == 1 and value[0] < 0xFFFF
                aside = "; the highlight's exponent is 'shininess'" * size
                self._strength(value, _LEAST_IN_MATERIAL.get(key, _LEAST_PAINT), (*at, key), aside)

    def _pattern(self, pattern: Any, at: At, is_color: bool) -> None:
        if not isinstance(pattern, SceneModel):
            self._strength(pattern, _LEAST_PAINT, at)
            return
        if is_color:
            self._colors_of(pattern, at)
        self._transform(pattern, at)
        self._turn(getattr(pattern, "rotate", 0.0), (*at, "rotate"))
        for index, ink in enumerate(getattr(pattern, "colors", ())):
            self._pattern(ink, (*at, "colors", index), is_color)
        for side, ink in pattern.sides.items() if isinstance(pattern, CubePattern) else ():
            self._pattern(ink, (*at, "sides", side), is_color)

    def _transform(self, part: Any, at: At) -> None:
        for index, step in enumerate(part.transform):
            if angle := step.rotate_x or step.rotate_y or step.rotate_z:
                self._turn(angle, (*at, "transform", index, *step.model_fields_set))

    def _things(self, things: tuple[Any, ...], at: At) -> None:
        for index in _worth_a_look(things):
            self._thing(things[index], (*at, index))

    def _thing(self, obj: Any, at: At) -> None:
        values = vars(obj)
        self._transform(obj, at)
        if type(obj.material) is Material:
            self._material(obj.material, (*at, "material"))
        if "crease_angle" in obj.model_fields_set:
            self._turn(obj.crease_angle, (*at, "crease_angle"))
        if colors := values.get("colors"):
            brightest = max(colors, key=max)
            row = (*at, "colors", colors.index(brightest))
            self._strength(brightest, _LEAST_PAINT, row, ", and scale the other vertices' alike")
        self._things(values.get("objects", ()), (*at, "objects"))


def _may_be_strong(key: str, value: tuple[float, ...], ambient_light: float) -> bool:
    """A lamp's grey glow, or a factor that makes up for a faint ambient light."""
    if key == "emission":
        return len(set(value)) == 1 and value[0] != 255 and value[0] <= 0xFFFF
    return key == "ambient" and value[0] < 10 and max(value) * ambient_light <= 1


def _worth_a_look(things: tuple[Any, ...]) -> Iterator[int]:
    """Passes quickly over the plain shapes that most of a large scene is, with no call for each."""
    for index, obj in enumerate(things):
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
