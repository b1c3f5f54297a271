"""The Challenge's shapes, as our objects."""

from typing import Any

from raytracer.formats.scenes.challenge.camera_and_lights import LIGHTS
from raytracer.formats.scenes.challenge.definitions import TRANSFORM_KEYS, Definitions
from raytracer.formats.scenes.challenge.entry import (
    FILE_KEYS,
    Entry,
    bare,
    choice,
    listed,
    spellings,
)
from raytracer.formats.scenes.challenge.materials import SHADOW_KEYS, Finish, finish_of, layered
from raytracer.formats.scenes.document import Map, Mark, Seq
from raytracer.scene.base import lookup
from raytracer.util import limits

_SPEED_HINTS = ("bounds", "bounding_box", "bvh", "divide", "subdivide", "partition", "threshold")
_COMMON = (
    f"add/type/typed/kind material {TRANSFORM_KEYS} name {SHADOW_KEYS} "
    f"extend/extends animate {' '.join(_SPEED_HINTS)} "
)
_ROUND = "min/minimum/y_min/min_y max/maximum/y_max/max_y closed/capped"
_MESH = f"{FILE_KEYS}/obj/obj_file"
OWN_KEYS = {
    "sphere": "",
    "plane": "",
    "cube": "",
    "cylinder": _ROUND,
    "cone": _ROUND,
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


def object_of(value: Any, mark: Mark, known: Definitions) -> Map:
    """After a complaint, the result is only good enough to go on looking for more."""
    kind = kind_of(value) if isinstance(value, Map) else value
    obj = Map(mark, type="group", objects=[])
    try:
        if kind is None:
            raise ValueError("say which shape this is, as in 'add: sphere'")
        if bare(kind) in spellings(f"camera {LIGHTS}") and not known.get("shape", kind):
            raise ValueError(f"only shapes go here; add the {kind} at the top level")
        if known.get("shape", kind) or bare(kind) not in _KINDS:
            shape = known.find("shape", kind, (*OWN_KEYS, "light", "camera"))
            obj = Map(mark, type="instance", shape=shape)
    except ValueError as error:
        known.reading.complain(str(error), mark)
        return obj
    own = "" if "shape" in obj else OWN_KEYS[_KINDS[bare(kind)]]
    keys = _COMMON + own
    if bare(lookup(value, "add")) == "csg":
        keys += " operation/type/kind"
    entry = known.entry(value if isinstance(value, Map) else Map(mark), mark, keys)
    entry.ignore("add", *_SPEED_HINTS)
    if "shape" not in obj:
        obj = _shape(bare(kind), entry, known)
    finish, steps = looks_of(entry, known)
    if finish:
        obj.put("material", finish.name or finish.material(), entry.values.marks_of("material"))
        if finish.casts_shadow not in (True, None):
            obj["casts_shadow"] = finish.casts_shadow
    if steps:
        obj.put("transform", steps, entry.values.marks_of("transform"))
    entry.copy(obj, casts_shadow="shadow", name="name")
    return obj


def looks_of(entry: Entry, known: Definitions) -> tuple[Finish | None, Seq | None]:
    """An entry's material and transform, each after those of the names that it extends."""
    finishes, transforms = [], []
    for name, mark in listed(entry.get("extend", default=Seq(entry.mark)), entry.mark_of("extend")):
        finishes.append(known.get("material", name))
        transforms.append(known.get("transform", name))
        if finishes[-1] is None and transforms[-1] is None:
            known.reading.complain(known.undefined(name, "material", "transform"), mark)
    finishes.append(entry.get("material", lambda v: finish_of(v, entry.mark_of("material"), known)))
    transforms.append(entry.get("transform", known.transform))
    return layered(finishes), known.joined([steps for steps in transforms if steps is not None])


def _shape(word: str, entry: Entry, known: Definitions) -> Map:
    kind = _KINDS[word]
    obj = Map(entry.mark, type="box" if kind == "cube" else kind)
    if kind in ("cylinder", "cone"):
        _set_ends(obj, entry, known)
    elif kind.endswith("triangle"):
        obj["vertices"] = entry.get("points") or [
            entry.need(f"p{n}", known.point, [0, 0, 0]) for n in "123"
        ]
        if kind == "smooth_triangle":
            obj.update(type="mesh", faces=[[0, 1, 2]], smooth_shadows=False)
            obj["normals"] = [entry.need(f"n{n}", known.point, [0, 1, 0]) for n in "123"]
    elif kind == "group":
        obj["objects"] = entry.get("children", lambda v: _objects(v, known), Seq(entry.mark))
        if "file" in entry:
            obj["objects"].put(_mesh(entry), entry.mark)
    elif kind == "obj":
        return _mesh(entry)
    elif kind == "csg":
        named = spellings(_OPERATIONS).get(word)
        obj["type"] = named or entry.need("operation", _operation, "union")
        operands = Seq(entry.mark)
        for side in () if "args" in entry else ("left", "right"):
            if operand := entry.need(side):
                operands.put(object_of(operand, entry.mark_of(side), known), entry.mark_of(side))
        obj["objects"] = entry.get("args", lambda v: _objects(v, known), operands)
    return obj


def _mesh(entry: Entry) -> Map:
    if (file := entry.file()) is None:
        return Map(entry.mark, type="sphere")  # it stands in, while more faults are looked for
    mesh = Map(entry.mark, type="mesh", crease_angle=0, smooth_shadows=False)
    mesh.put("file", file, entry.values.marks_of("file"))
    return mesh


def _objects(values: Any, known: Definitions) -> Seq:
    if not isinstance(values, Seq):
        raise ValueError("expected a list of shapes, each starting with '- add:'")
    objects = Seq(values.mark)
    for value, mark in listed(values, values.mark):
        objects.put(object_of(value, mark, known), mark)
    return objects


def _set_ends(obj: Map, entry: Entry, known: Definitions) -> None:
    low, high = (entry.get(key, lambda v: _end(v, known)) for key in ("min", "max"))
    endless = {(True, True): "both", (True, False): "base", (False, True): "top"}.get(
        (low is None, high is None)
    )
    if low is None:
        low = 0 if high is None else high - 1
    high = low + 1 if high is None else high
    if high <= low:
        entry.reading.complain(
            "'max' must be above 'min'; swap or change them", entry.mark_of("max")
        )
        high = low + 1
    obj.update(base=[0, low, 0], top=[0, high, 0], closed=False)
    if obj["type"] == "cone":
        obj.update(radius=low, top_radius=high)
    if endless:
        obj["endless"] = endless
    entry.copy(obj, closed="closed")


def _end(value: Any, known: Definitions) -> float | None:
    """None stands for no end."""
    if str(value).lower().lstrip("+-") in ("inf", "infinity"):
        return None
    endless = type(value) is float and abs(value) >= limits.COORDINATE
    return None if endless else known.number(value)
