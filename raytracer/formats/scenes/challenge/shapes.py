"""Converts the Challenge's shapes to our objects."""

from typing import Any

from raytracer.formats.scenes.challenge.camera_and_lights import LIGHTS
from raytracer.formats.scenes.challenge.definitions import TRANSFORM_KEYS, Definitions
from raytracer.formats.scenes.challenge.entry import (
    FILE_KEYS,
    Entry,
    choice,
    listed,
    normalized,
    spellings,
)
from raytracer.formats.scenes.challenge.materials import (
    SHADOW_KEYS,
    ChallengeMaterial,
    material_of,
    merge_materials,
)
from raytracer.formats.scenes.document import Map, Mark, Seq
from raytracer.scene.base import lookup
from raytracer.util import limits

_SPEED_HINTS = ("bounds", "bounding_box", "bvh", "divide", "subdivide", "partition", "threshold")
_COMMON = (
    f"add/type/typed/kind material {TRANSFORM_KEYS} name {SHADOW_KEYS} "
    f"extend/extends animate {' '.join(_SPEED_HINTS)} "
)
_AXIAL_KEYS = "min/minimum/y_min/min_y max/maximum/y_max/max_y closed/capped"
_MESH = f"{FILE_KEYS}/obj/obj_file"
OWN_KEYS = {
    "sphere": "",
    "plane": "",
    "cube": "",
    "cylinder": _AXIAL_KEYS,
    "cone": _AXIAL_KEYS,
    "triangle": "p1/a/v1 p2/b/v2 p3/c/v3 points/vertices",
    "smooth_triangle": "p1 p2 p3 n1 n2 n3",
    "group": f"children/shapes/objects {_MESH}",
    "obj": _MESH,
    "csg": "operation/op/operator left/lhs right/rhs args/children",
}
_OPERATIONS = "union intersection/intersect difference/subtract"
_operation = choice(_OPERATIONS, "operation")
_KINDS = spellings(
    f"{' '.join(OWN_KEYS)} cube/box cone/double_cone obj/object/obj_file/obj_model/mesh/model "
    f"csg/{_OPERATIONS.replace(' ', '/')}"
)


def kind_of(value: Any) -> Any:
    kinds = (lookup(value, key) for key in ("add", "type", "typed", "kind"))
    return next((kind for kind in kinds if kind is not None), None)


def object_of(value: Any, mark: Mark, definitions: Definitions) -> Map:
    """Convert a shape. After an error, return a placeholder so that more errors can be found."""
    kind = kind_of(value) if isinstance(value, Map) else value
    obj = Map(mark, type="group", objects=[])
    try:
        if kind is None:
            raise ValueError("say which shape this is, as in 'add: sphere'")
        if normalized(kind) in spellings(f"camera {LIGHTS}") and not definitions.get("shape", kind):
            raise ValueError(f"only shapes go here; add the {kind} at the top level")
        if definitions.get("shape", kind) or normalized(kind) not in _KINDS:
            shape = definitions.find("shape", kind, (*OWN_KEYS, "light", "camera"))
            obj = Map(mark, type="instance", shape=shape)
    except ValueError as error:
        definitions.reading.add_error(str(error), mark)
        return obj
    own = "" if "shape" in obj else OWN_KEYS[_KINDS[normalized(kind)]]
    keys = _COMMON + own
    if normalized(lookup(value, "add")) == "csg":
        keys += " operation/type/kind"
    entry = definitions.entry(value if isinstance(value, Map) else Map(mark), mark, keys)
    entry.ignore("add", *_SPEED_HINTS)
    if "shape" not in obj:
        obj = _shape(normalized(kind), entry, definitions)
    material, steps = material_and_transform(entry, definitions)
    if material:
        obj.put("material", material.name or material.material(), entry.values.marks_of("material"))
        if material.casts_shadow not in (True, None):
            obj["casts_shadow"] = material.casts_shadow
    if steps:
        obj.put("transform", steps, entry.values.marks_of("transform"))
    entry.copy(obj, casts_shadow="shadow", name="name")
    return obj


def material_and_transform(
    entry: Entry, definitions: Definitions
) -> tuple[ChallengeMaterial | None, Seq | None]:
    """An entry's material and transform, each after those of the names that it extends."""
    materials, transforms = [], []
    for name, mark in listed(entry.get("extend", default=Seq(entry.mark)), entry.mark_of("extend")):
        materials.append(definitions.get("material", name))
        transforms.append(definitions.get("transform", name))
        if materials[-1] is None and transforms[-1] is None:
            definitions.reading.add_error(
                definitions.undefined(name, "material", "transform"), mark
            )
    materials.append(
        entry.get("material", lambda v: material_of(v, entry.mark_of("material"), definitions))
    )
    transforms.append(entry.get("transform", definitions.transform))
    return merge_materials(materials), definitions.joined(
        [steps for steps in transforms if steps is not None]
    )


def _shape(word: str, entry: Entry, definitions: Definitions) -> Map:
    kind = _KINDS[word]
    obj = Map(entry.mark, type="box" if kind == "cube" else kind)
    if kind in ("cylinder", "cone"):
        _set_ends(obj, entry, definitions)
    elif kind.endswith("triangle"):
        obj["vertices"] = entry.get("points") or [
            entry.require(f"p{n}", definitions.point, [0, 0, 0]) for n in "123"
        ]
        if kind == "smooth_triangle":
            obj.update(type="mesh", faces=[[0, 1, 2]], smooth_shadows=False)
            obj["normals"] = [entry.require(f"n{n}", definitions.point, [0, 1, 0]) for n in "123"]
    elif kind == "group":
        obj["objects"] = entry.get("children", lambda v: _objects(v, definitions), Seq(entry.mark))
        if "file" in entry:
            obj["objects"].put(_mesh(entry), entry.mark)
    elif kind == "obj":
        return _mesh(entry)
    elif kind == "csg":
        named = spellings(_OPERATIONS).get(word)
        obj["type"] = named or entry.require("operation", _operation, "union")
        operands = Seq(entry.mark)
        for side in () if "args" in entry else ("left", "right"):
            if operand := entry.require(side):
                operands.put(
                    object_of(operand, entry.mark_of(side), definitions), entry.mark_of(side)
                )
        obj["objects"] = entry.get("args", lambda v: _objects(v, definitions), operands)
    return obj


def _mesh(entry: Entry) -> Map:
    if (file := entry.file()) is None:
        return Map(entry.mark, type="sphere")  # a placeholder, so that more errors can be found
    mesh = Map(entry.mark, type="mesh", crease_angle=0, smooth_shadows=False)
    mesh.put("file", file, entry.values.marks_of("file"))
    return mesh


def _objects(values: Any, definitions: Definitions) -> Seq:
    if not isinstance(values, Seq):
        raise ValueError("expected a list of shapes, each starting with '- add:'")
    objects = Seq(values.mark)
    for value, mark in listed(values, values.mark):
        objects.put(object_of(value, mark, definitions), mark)
    return objects


def _set_ends(obj: Map, entry: Entry, definitions: Definitions) -> None:
    low, high = (entry.get(key, lambda v: _end(v, definitions)) for key in ("min", "max"))
    endless = {(True, True): "both", (True, False): "base", (False, True): "top"}.get(
        (low is None, high is None)
    )
    if low is None:
        low = 0 if high is None else high - 1
    high = low + 1 if high is None else high
    if high <= low:
        entry.reading.add_error(
            "'max' must be above 'min'; swap or change them", entry.mark_of("max")
        )
        high = low + 1
    obj.update(base=[0, low, 0], top=[0, high, 0], closed=False)
    if obj["type"] == "cone":
        obj.update(radius=low, top_radius=high)
    if endless:
        obj["endless"] = endless
    entry.copy(obj, closed="closed")


def _end(value: Any, definitions: Definitions) -> float | None:
    """The y of one end of a cylinder or cone, or None if that end is unbounded."""
    if str(value).lower().lstrip("+-") in ("inf", "infinity"):
        return None
    endless = type(value) is float and abs(value) >= limits.COORDINATE
    return None if endless else definitions.number(value)
