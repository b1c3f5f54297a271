"""A CS1230 scene's tree of groups, as our groups and a flat list of lights."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from raytracer.errors import brief, over_limit, suggest
from raytracer.formats.scenes.courses.brown.fields import Fields
from raytracer.formats.scenes.courses.brown.primitives import PrimitiveConverter
from raytracer.formats.scenes.courses.transforms import (
    as_matrix,
    check_nesting,
    rotation_steps,
    seq_of,
    transform_vector,
)
from raytracer.formats.scenes.document import Map, Seq
from raytracer.geometry.affine import IDENTITY, Array
from raytracer.scene.values import numbers_in
from raytracer.util import limits

_MAX_EXPANDED_OBJECTS = 20_000  # objects; past this, a template's uses stay instances


@dataclass
class Subtree:
    """A group, and all that is under it with templates expanded."""

    obj: Map | None = None  # none, if it holds no shape
    lights: list[tuple[Fields, Array]] = field(default_factory=list)
    size: int = 1
    height: int = 1


class GroupConverter:
    def __init__(self, primitives: PrimitiveConverter) -> None:
        self.primitives = primitives
        self.templates: dict[str, Subtree] = {}
        self._uses: list[tuple[Map, Map]] = []  # each placeholder, and its template's group

    def define(self, fields: Fields) -> None:
        if (name := fields.text("name")) in self.templates:
            fields.warn("name", f"a template is already named {brief(name)}; this one replaces it")
        self.templates[name] = self.node(fields)

    def node(self, fields: Fields) -> Subtree:
        fields.check_keys()
        node, members = Subtree(), Seq(fields.mark)
        node.lights = [(light, IDENTITY) for light in fields.each("lights", "light")]
        for primitive in fields.each("primitives", "primitive"):
            members.put(self.primitives.obj(primitive), primitive.mark)
            node.size += 1
        for group in fields.each("groups", "group"):
            child = self._child(group)
            node.lights += child.lights
            node.size, node.height = node.size + child.size, max(node.height, child.height + 1)
            if child.obj is not None:
                members.put(child.obj, group.mark)
            if len(node.lights) > limits.LIGHTS:
                group.fail("name", over_limit("the light count", limits.LIGHTS, "use fewer"))
        check_nesting(node.height, fields.mark)
        steps = _steps(fields)
        if node.lights and steps:
            matrix = as_matrix(steps)
            with np.errstate(all="ignore"):
                node.lights = [(light, matrix @ inner) for light, inner in node.lights]
        if members and not all(fields.numbers("scale", [1.0] * 3)):
            fields.warn("scale", "a zero scale flattens these shapes, so they are left out")
        elif members:
            node.obj = Map(fields.mark, type="group")
            if name := fields.text("name", "").strip():
                node.obj["name"] = name
            node.obj.update({"transform": steps} if steps else {}, objects=members)
        return node

    def _child(self, fields: Fields) -> Subtree:
        name = fields.text("name", "")
        if (template := self.templates.get(name)) is None:
            if name and len(fields.values) == 1:
                remedy = suggest(name, self.templates, "define it above, in 'templateGroups'")
                fields.warn(
                    "name", f"no template is named {brief(name)}, so this is empty; {remedy}"
                )
            return self.node(fields)
        if template.obj is None:
            return template
        self._uses.append((use := Map(fields.mark), template.obj))
        return Subtree(use, template.lights, template.size, template.height)

    def shapes(self, size: int) -> dict[str, Map]:
        """Fill in each use of a template: with its group, or in a large scene with an instance."""
        names: dict[int, str] = {}
        shapes = {}
        for use, group in self._uses:
            if size <= _MAX_EXPANDED_OBJECTS:
                use.update(group)
                continue
            name = names.setdefault(id(group), f"t{len(names) + 1}")
            use.update(type="instance", shape=name)
            shapes[name] = group
        return shapes


def _steps(fields: Fields) -> Seq:
    """translate · rotate · scale · matrix, whatever the order of the keys."""
    steps = []
    if "matrix" in fields:
        steps.append(Map(fields.at("matrix"), matrix=fields.read("matrix", _rows)))
    if "scale" in fields:
        steps.append(Map(fields.at("scale"), scale=fields.numbers("scale")))
    if "rotate" in fields:
        steps += rotation_steps(fields.at("rotate"), fields.numbers("rotate", size=4))
    if "translate" in fields:
        steps.append(Map(fields.at("translate"), translate=fields.numbers("translate")))
    return seq_of(steps, fields.mark)


def _rows(value: Any) -> list[list[float]]:
    if not isinstance(value, list) or len(value) != 4:
        raise ValueError("expected four rows of four numbers")
    return [list(numbers_in(row, 4)) for row in value]


def light(fields: Fields, matrix: Array) -> Map:
    kind = fields.type_among(("directional", "point", "spot"))
    fields.check_keys()
    values: dict[str, tuple[str, Any]] = {"type": ("type", kind)}
    values["color"] = "color", fields.numbers("color")
    if kind != "point":
        values["direction"] = "direction", transform_vector(matrix, fields.numbers("direction"), 0)
    if kind != "directional":
        values["position"] = "type", transform_vector(matrix, (0, 0, 0), 1)
        a, b, c = fields.numbers("attenuationCoeff")
        if a or b or c:  # min(1, 1/0) is 1
            attenuation = Map(
                fields.at("attenuationCoeff"), constant=a, linear=b, quadratic=c, clamp=True
            )
            values["attenuation"] = "attenuationCoeff", attenuation
    if kind == "spot":
        values["cutoff"] = "angle", fields.number("angle")
        values["penumbra"] = "penumbra", fields.number("penumbra")
        values["exponent"] = "type", 0
    return fields.to_map(**values)
