"""Converts the Challenge's patterns and texture maps to ours."""

from typing import Any

from raytracer.errors import over_limit
from raytracer.formats.scenes.challenge.definitions import TRANSFORM_KEYS, Definitions
from raytracer.formats.scenes.challenge.entry import (
    FILE_KEYS,
    Entry,
    choice,
    listed,
    normalized,
    spellings,
)
from raytracer.formats.scenes.document import Map, Mark, Seq
from raytracer.scene.base import lookup
from raytracer.scene.patterns import SIDES
from raytracer.util import limits

_CORNERS = ("main", "ul", "ur", "bl", "br")
_KEYS = (
    f"type/typed/kind colors/patterns color a/color_a/pattern_a/color1/pattern1/from/first "
    f"b/color_b/pattern_b/color2/pattern2/to/second {TRANSFORM_KEYS} mapping/uv_mapping/uv_map "
    f"uv_pattern/pattern width height {FILE_KEYS}/ppm/image {' '.join(_CORNERS)} "
    f"{' '.join(SIDES)} up/top down/bottom perturb/perturbed/perturbation "
    "scale/amount/strength/factor octaves persistence frequency weight"
)
_KINDS = (
    "stripes/stripe/striped rings/ring checkers/checker/checkered/checkerboard/uv_checkers "
    "checkers/checkers3d/checker3d/3d_checkers/3d_checker "
    "gradient/linear_gradient radial_gradient/ring_gradient/radial solid/color "
    "blend/blended perturbed/perturb map/texture_map/texture/uv_map cube_map "
    "align_check/uv_align_check image/uv_image"
)
_KINDS += "".join(f" {ours}/{word}_pattern" for word, ours in spellings(_KINDS).items())
_kind = choice(_KINDS, "pattern")
_NATIVE_NAMES = {
    "stripes": "stripe",
    "rings": "ring",
    "checkers": "checker",
    "align_check": "corners",
}
_mapping = choice(
    "spherical/sphere cylindrical/cylinder planar/plane cube/cubic/cubical", "mapping"
)
# The book's world is left-handed, so its mappings are mirror images of ours.
_MIRRORS = {"spherical": [-1, 1, 1], "cylindrical": [-1, 1, 1], "planar": [1, 1, -1]}
_DEFAULT_PERTURBATION = 0.2


def is_pattern(value: Any) -> bool:
    return any(
        normalized(lookup(value, key)) in spellings(_KINDS) for key in ("type", "typed", "kind")
    )


def pattern_of(value: Any, mark: Mark, definitions: Definitions) -> Map | None:
    """Convert a pattern. Return None after reporting an error."""
    if not isinstance(value, Map):
        found: Map = definitions.find("pattern", value)
        return found
    entry = definitions.entry(value, mark, _KEYS)
    kind = entry.require("type", _kind)
    is_uv_mapped = kind in ("map", "cube_map") or (kind and "mapping" in entry)
    pattern = (
        _uv_mapped(kind, entry, definitions) if is_uv_mapped else _plain(kind, entry, definitions)
    )
    if pattern is None:
        return None
    if steps := entry.get("transform", definitions.transform):
        steps = definitions.joined([pattern.get("transform", Seq(mark)), steps])
        pattern.put("transform", steps, entry.values.marks_of("transform"))
    if _size(pattern) - 1 > limits.NESTED_PATTERNS:  # the outermost is inside none
        what = "the number of patterns inside one"
        definitions.reading.add_error(over_limit(what, limits.NESTED_PATTERNS, "nest fewer"), mark)
        return None
    return pattern


def _size(pattern: Map) -> int:
    parts = pattern["sides"].values() if "sides" in pattern else pattern.get("colors", ())
    return 1 + sum(_size(part) for part in parts if isinstance(part, Map))


def _uv_mapped(kind: str, entry: Entry, definitions: Definitions) -> Map | None:
    def flat(key: str) -> Map | None:
        if not isinstance(value := entry.require(key), Map):
            return entry.get(key, lambda name: definitions.find("pattern", name).copy())  # type: ignore[no-any-return]
        inner = definitions.entry(value, entry.mark_of(key), _KEYS)
        return _plain(inner.require("type", _kind), inner, definitions)

    if kind == "cube_map":
        mapping = entry.get("mapping", _mapping, "cube")
    elif (mapping := entry.require("mapping", _mapping)) is None:
        return None
    if kind not in ("map", "cube_map"):
        pattern = _plain(kind, entry, definitions)
    elif mapping == "cube" and "uv_pattern" not in entry:
        sides = Map(entry.mark, **{side: flat(side) for side in SIDES})
        return Map(entry.mark, type="cube", fit=False, sides=sides) if all(sides.values()) else None
    else:
        pattern = flat("uv_pattern")
    if pattern is not None:
        pattern.update(mapping=mapping, fit=False)
        if mapping in _MIRRORS:
            pattern["transform"] = Seq(entry.mark, [{"scale": _MIRRORS[mapping]}])
    return pattern


def _plain(kind: str | None, entry: Entry, definitions: Definitions) -> Map | None:
    if kind is None:
        return None
    if kind in ("map", "cube_map"):
        definitions.reading.add_error("a map cannot hold a map; name its pattern here", entry.mark)
        return None
    pattern = Map(entry.mark, type=_NATIVE_NAMES.get(kind, kind).replace("_", "-"))
    if kind == "image":
        if (file := entry.file()) is None:
            return None
        pattern.update(filter="nearest", spans="texel-centers")
        pattern.put("file", file, entry.values.marks_of("file"))
    elif kind == "align_check":
        named = entry
        if "colors" in entry:
            named = definitions.entry(
                entry.get("colors"), entry.mark_of("colors"), " ".join(_CORNERS)
            )
        pattern["colors"] = [named.require(key, definitions.color, 0) for key in _CORNERS]
    else:
        alone = kind in ("solid", "perturbed")
        pattern.put("colors", _operands(entry, definitions, alone), entry.values.marks_of("colors"))
        if alone:  # a blend that shows only its first part
            pattern.update(type="blend", share=0)
    if kind == "perturbed" and "perturb" not in entry:
        pattern["perturb"] = entry.get("scale", definitions.number, _DEFAULT_PERTURBATION)
        if "scale" not in entry:
            remedy = "give its 'scale' for another amount"
            message = f"this pattern is perturbed by {_DEFAULT_PERTURBATION}; {remedy}"
            definitions.warnings.setdefault(message, entry.mark)
    entry.copy(pattern, definitions.number, perturb="perturb")
    if "width" in entry or "height" in entry:
        pattern["repeat"] = [
            entry.require(key, definitions.number, 1) for key in ("width", "height")
        ]
        pattern["tiled"] = True
    return pattern


def _operands(entry: Entry, definitions: Definitions, alone: bool) -> Seq:
    """A pattern's two colours or patterns, of which the second is black if one stands `alone`."""
    operands = Seq(entry.mark_of("colors"))
    keys = [key for key in ("color", "uv_pattern", "a", "b", "left", "right") if key in entry]
    given = [(entry.get(key), entry.mark_of(key)) for key in keys if "colors" not in entry]
    if not given and (colors := entry.require("colors")) is not None:
        given = listed(colors, operands.mark)
        if isinstance(colors, Map) and list(colors) == ["a", "b"]:
            given = [(colors[key], colors.marks_of(key)[1]) for key in colors]
    if given and len(given) != (1 if alone else 2):
        wanted = "one colour or pattern" if alone else "2 colours or patterns"
        definitions.reading.add_error(f"expected {wanted}, not {len(given)}", operands.mark)
    else:
        for value, mark in given:
            operands.put(_operand(value, mark, definitions), mark)
    while len(operands) < 2:
        operands.put(0, operands.mark)
    return operands


def _operand(value: Any, mark: Mark, definitions: Definitions) -> Any:
    try:
        typed = isinstance(value, Map) and any(lookup(value, k) for k in ("type", "typed", "kind"))
        if not typed and not (isinstance(value, str) and definitions.get("pattern", value)):
            return definitions.color(value)
        if (pattern := pattern_of(value, mark, definitions)) and "sides" in pattern:
            raise ValueError("a cube map cannot be inside another pattern; use it alone")
        return pattern or 0
    except ValueError as error:
        definitions.reading.add_error(str(error), mark)
        return 0
