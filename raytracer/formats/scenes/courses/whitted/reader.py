"""Reads a flat JSON scene. Every key is required, so that any file we accept suits any program."""

from pathlib import Path
from typing import Any

from raytracer.errors import brief
from raytracer.formats.scenes.courses import fields
from raytracer.formats.scenes.courses.transforms import rotation_steps, seq_of
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq, Source, whole
from raytracer.formats.scenes.json_reader import read_json
from raytracer.scene.values import numbers_in, within

SETTINGS: dict[str, dict[str, Any]] = {
    "image": {"samples": 1, "gamma_tag": False, "rounding": "nearest"},
    "render": {
        "model": "phong",
        "min_weight": 0,
        "transparent_shadows": False,
        "nested_glass": False,
    },
}
_LIGHTS = {
    "point": "color position attenuation",
    "directional": "color direction",
    "spot": "color position attenuation direction cutoff exponent",
}
_SHAPES = {
    "sphere": "center radius",
    "plane": "point normal",
    "triangle": "vertices",
    "smooth_triangle": "vertices normals",
}
_STEPS = {"scale": "by", "rotate": "axis degrees", "translate": "by"}
_MATERIAL = "color ambient diffuse specular emission reflectivity transparency shininess ior"
_KEYS = {
    "scene": (
        "format width height encoding max_depth background ambient_light camera lights objects"
    ),
    "camera": "position look_at up fov",
    **{f"{kind} light": f"type {keys}" for kind, keys in _LIGHTS.items()},
    **{f"{kind} step": f"type {keys}" for kind, keys in _STEPS.items()},
    **{
        f"{kind} object": f"type {keys} transform {_MATERIAL} checker_size checker_color"
        for kind, keys in _SHAPES.items()
    },
}
_NUMBERS = ("fov", "cutoff", "exponent", "radius", "shininess", "ior")  # the rest hold three


class _Fields(fields.Fields):
    keys = _KEYS

    def typed(self, kinds: dict[str, str]) -> str:
        """Return the entry's type, and check its keys against those of that type."""
        kind = self.type_among(kinds)
        self.kind = f"{kind} {self.kind}"
        self.check_keys()
        return kind

    def listed(self, key: str, kind: str) -> list["_Fields"]:
        self.read(key, lambda value: value)
        return self.each(key, kind)

    def copied(self, keys: str) -> Map:
        """The values of keys that our own format also has."""
        return self.to_map(**{key: (key, self._value(key)) for key in keys.split()})

    def _value(self, key: str) -> Any:
        if key in ("vertices", "normals"):
            return self.read(key, _three_vectors)
        return self.number(key) if key in _NUMBERS else self.numbers(key)


def read(path: Path, reading: ReadState) -> Map:
    reading.translated, source = True, Source.read(path)
    scene = _Fields("scene", read_json(source), start := Mark(source))
    scene.check_keys()
    if (name := scene.text("format")) != "whitted":
        scene.fail("format", f"'format' is \"whitted\", not {brief(name)}")
    if (encoding := scene.text("encoding")) not in ("linear", "srgb"):
        scene.fail("encoding", f'\'encoding\' is "linear" or "srgb", not {brief(encoding)}')
    root = scene.copied("background")
    root.put_at(scene.at("ambient_light"), ambient=scene.numbers("ambient_light"))
    root.update({name: Map(start, **values) for name, values in SETTINGS.items()})
    root["image"]["encoding"] = encoding
    for section, key in (("image", "width"), ("image", "height"), ("render", "max_depth")):
        root[section].put_at(scene.at(key), **{key: whole(scene.number(key))})
    root["camera"] = scene.part("camera").copied(_KEYS["camera"])
    root["lights"] = seq_of(list(map(_light, scene.listed("lights", "light"))), start)
    root["objects"] = seq_of(list(map(_object, scene.listed("objects", "object"))), start)
    return root


def _three_vectors(value: Any) -> list[list[float]]:
    if not isinstance(value, list) or len(value) != 3:
        raise ValueError("expected three lists of three numbers")
    return [list(numbers_in(row, 3)) for row in value]


def _light(entry: _Fields) -> Map:
    kind = entry.typed(_LIGHTS)
    light = entry.copied(_LIGHTS[kind])
    light["type"] = kind
    if "attenuation" in light:
        a, b, c = light["attenuation"]
        law = Map(entry.at("attenuation"), constant=a, linear=b, quadratic=c)
        light["attenuation"] = "none" if (a, b, c) == (1, 0, 0) else law
    return light


def _object(entry: _Fields) -> Map:
    kind = entry.typed(_SHAPES)
    obj = entry.copied(_SHAPES[kind])
    obj.update(type=kind.removeprefix("smooth_"), material=_material(entry))
    if "normals" in obj:
        obj["smooth_shadows"] = False
    if steps := [x for step in entry.listed("transform", "step") for x in _steps(step)]:
        obj.put_at(entry.at("transform"), transform=seq_of(steps, entry.at("transform")))
    return obj


def _steps(entry: _Fields) -> list[Map]:
    if (kind := entry.typed(_STEPS)) != "rotate":
        return [entry.to_map(**{kind: ("by", entry.numbers("by"))})]
    if not any(axis := entry.numbers("axis")):
        entry.fail("axis", "the axis cannot be zero; give one such as [0, 1, 0]")
    return rotation_steps(entry.mark, [*axis, entry.number("degrees")])


def _material(entry: _Fields) -> Map:
    material, second = entry.copied(_MATERIAL), entry.numbers("checker_color")
    if size := entry.read("checker_size", within(0)[0].func):
        colors = Seq(entry.at("color"), [material.pop("color")])
        colors.put(second, entry.at("checker_color"))
        scale = [{"scale": size}]
        mark = entry.at("checker_size")
        material["pattern"] = Map(mark, type="checker", colors=colors, transform=scale)
    return material
