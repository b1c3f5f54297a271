"""A CS1230 scene's tree of groups, as our groups and a flat list of lights."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from raytracer.errors import brief, over_limit, suggest
from raytracer.formats.scenes.courses.brown.fields import Entry
from raytracer.formats.scenes.courses.brown.primitives import Primitives
from raytracer.formats.scenes.courses.transforms import (
    as_matrix,
    check_nesting,
    listed,
    moved,
    turn,
)
from raytracer.formats.scenes.document import Map, Seq
from raytracer.geometry.affine import IDENTITY, Array
from raytracer.scene.values import numbers_in
from raytracer.util import limits

_MOST_WRITTEN_OUT = 20_000  # objects; past this, a template's uses stay instances


@dataclass
class Node:
    """A group, and all that is under it with templates expanded."""

    obj: Map | None = None  # none, if it holds no shape
    lights: list[tuple[Entry, Array]] = field(default_factory=list)
    size: int = 1
    height: int = 1


class Groups:
    def __init__(self, primitives: Primitives) -> None:
        self.primitives = primitives
        self.templates: dict[str, Node] = {}
        self._uses: list[tuple[Map, Map]] = []  # each blank, and the group that it stands for

    def define(self, entry: Entry) -> None:
        if (name := entry.text("name")) in self.templates:
            entry.warn("name", f"a template is already named {brief(name)}; this one replaces it")
        self.templates[name] = self.node(entry)

    def node(self, entry: Entry) -> Node:
        entry.check_keys()
        node, members = Node(), Seq(entry.mark)
        node.lights = [(light, IDENTITY) for light in entry.each("lights", "light")]
        for primitive in entry.each("primitives", "primitive"):
            members.put(self.primitives.obj(primitive), primitive.mark)
            node.size += 1
        for group in entry.each("groups", "group"):
            child = self._child(group)
            node.lights += child.lights
            node.size, node.height = node.size + child.size, max(node.height, child.height + 1)
            if child.obj is not None:
                members.put(child.obj, group.mark)
            if len(node.lights) > limits.LIGHTS:
                group.refuse("name", over_limit("the light count", limits.LIGHTS, "use fewer"))
        check_nesting(node.height, entry.mark)
        steps = _steps(entry)
        if node.lights and steps:
            matrix = as_matrix(steps)
            with np.errstate(all="ignore"):
                node.lights = [(light, matrix @ inner) for light, inner in node.lights]
        if members and not all(entry.numbers("scale", [1.0] * 3)):
            entry.warn("scale", "a zero scale flattens these shapes, so they are left out")
        elif members:
            node.obj = Map(entry.mark, type="group")
            if name := entry.text("name", "").strip():
                node.obj["name"] = name
            node.obj.update({"transform": steps} if steps else {}, objects=members)
        return node

    def _child(self, entry: Entry) -> Node:
        name = entry.text("name", "")
        if (template := self.templates.get(name)) is None:
            if name and len(entry.values) == 1:
                remedy = suggest(name, self.templates, "define it above, in 'templateGroups'")
                entry.warn(
                    "name", f"no template is named {brief(name)}, so this is empty; {remedy}"
                )
            return self.node(entry)
        if template.obj is None:
            return template
        self._uses.append((use := Map(entry.mark), template.obj))
        return Node(use, template.lights, template.size, template.height)

    def shapes(self, size: int) -> dict[str, Map]:
        """Fill in each use of a template: with its group, or in a large scene with an instance."""
        names: dict[int, str] = {}
        shapes = {}
        for use, group in self._uses:
            if size <= _MOST_WRITTEN_OUT:
                use.update(group)
                continue
            name = names.setdefault(id(group), f"t{len(names) + 1}")
            use.update(type="instance", shape=name)
            shapes[name] = group
        return shapes


def _steps(entry: Entry) -> Seq:
    """translate · rotate · scale · matrix, whatever the order of the keys."""
    steps = []
    if "matrix" in entry:
        steps.append(Map(entry.at("matrix"), matrix=entry.read("matrix", _rows)))
    if "scale" in entry:
        steps.append(Map(entry.at("scale"), scale=entry.numbers("scale")))
    if "rotate" in entry:
        steps += turn(entry.at("rotate"), entry.numbers("rotate", size=4))
    if "translate" in entry:
        steps.append(Map(entry.at("translate"), translate=entry.numbers("translate")))
    return listed(steps, entry.mark)


def _rows(value: Any) -> list[list[float]]:
    if not isinstance(value, list) or len(value) != 4:
        raise ValueError("expected four rows of four numbers")
    return [list(numbers_in(row, 4)) for row in value]


def light(entry: Entry, matrix: Array) -> Map:
    kind = entry.type_among(("directional", "point", "spot"))
    entry.check_keys()
    values: dict[str, tuple[str, Any]] = {"type": ("type", kind)}
    values["color"] = "color", entry.numbers("color")
    if kind != "point":
        values["direction"] = "direction", moved(matrix, entry.numbers("direction"), 0)
    if kind != "directional":
        values["position"] = "type", moved(matrix, (0, 0, 0), 1)
        a, b, c = entry.numbers("attenuationCoeff")
        if a or b or c:  # min(1, 1/0) is 1
            law = Map(entry.at("attenuationCoeff"), constant=a, linear=b, quadratic=c, clamp=True)
            values["attenuation"] = "attenuationCoeff", law
    if kind == "spot":
        values["cutoff"] = "angle", entry.number("angle")
        values["penumbra"] = "penumbra", entry.number("penumbra")
        values["exponent"] = "type", 0
    return entry.ours(**values)
