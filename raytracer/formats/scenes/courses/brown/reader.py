"""The JSON scenes of Brown's CS1230."""

from pathlib import Path

import numpy as np

from raytracer.errors import Place, warn
from raytracer.formats.scenes.courses.brown.assignment import (
    INTERSECT,
    Assignment,
    is_for_intersect,
)
from raytracer.formats.scenes.courses.brown.fields import Fields
from raytracer.formats.scenes.courses.brown.groups import GroupConverter, light
from raytracer.formats.scenes.courses.brown.primitives import PrimitiveConverter
from raytracer.formats.scenes.courses.transforms import seq_of
from raytracer.formats.scenes.document import Map, Mark, ReadState, Source
from raytracer.formats.scenes.json_reader import read_json

_TERMS = {"look_at": "'focus'"}


def read(path: Path, reading: ReadState) -> Map:
    source = Source.read(path)
    if not is_for_intersect(path):
        return translate(source, Assignment(), reading)
    root = translate(source, INTERSECT, reading)
    warn(
        "this is under a folder named 'intersect', so it is drawn as that assignment is: with "
        "directional lights only, and no shadows, mirrors or textures. An .ini can turn them on",
        Place(source.name),
    )
    return root


def translate(source: Source, assignment: Assignment, reading: ReadState) -> Map:
    reading.translated, reading.terms = True, _TERMS
    scene = Fields("scene", read_json(source), start := Mark(source))
    scene.check_keys()
    weights = scene.part("globalData")
    root = weights.to_map(ambient=("ambientCoeff", weights.number("ambientCoeff")))
    root["image"] = Map(
        start,
        width=1024,
        height=768,
        samples=1,
        encoding="linear",
        gamma_tag=False,
        rounding="down",
    )
    root["render"] = _render(assignment, start)
    root["camera"] = _camera(scene.part("cameraData"), assignment)
    groups = GroupConverter(primitives := PrimitiveConverter(weights, assignment, reading))
    for template in scene.each("templateGroups", "group"):
        groups.define(template)
    whole = groups.node(scene)
    lights = [light(*placed) for placed in whole.lights]
    lit = [each for each in lights if assignment.positional_lights or each["type"] == "directional"]
    root.update(lights=seq_of(lit, start), materials=primitives.materials)
    if left_out := [each for each in lights if each not in lit]:
        root.update(left_out_lights=seq_of(left_out, start))
    root.update(shapes=Map(start, **groups.shapes(whole.size)))
    root["objects"] = whole.obj["objects"] if whole.obj else []
    return root


def _render(assignment: Assignment, mark: Mark) -> Map:
    bounces = 4 if assignment.reflect or assignment.refract else 0
    render = Map(mark, model="phong", shadows=assignment.shadows, max_depth=bounces)
    render.update(min_weight=0, clamp_bounces=True, transparent_shadows=False)
    return render


def _camera(fields: Fields, assignment: Assignment) -> Map:
    if ("look" in fields) == ("focus" in fields):
        fields.fail("look", "aim the camera with either 'look' or 'focus'")
    position, aim = fields.numbers("position"), "look" if "look" in fields else "focus"
    if aim == "look" and not any(fields.numbers(aim)):
        fields.fail(aim, "'look' is a direction, and cannot be zero; give one such as [0, 0, -1]")
    target = np.add(fields.numbers(aim), position if aim == "look" else 0).tolist()
    values = {
        "position": ("position", position),
        "look_at": (aim, target),
        "up": ("up", fields.numbers("up")),
        "fov": ("heightAngle", fields.number("heightAngle")),
    }
    if assignment.depth_of_field and (aperture := fields.number("aperture", 0)):
        values["aperture"] = "aperture", aperture
        values["focus_distance"] = "focalLength", fields.number("focalLength")
        fields.warn("aperture", "this is taken as the lens's diameter; the staff's blur may differ")
    return fields.to_map(**values)
