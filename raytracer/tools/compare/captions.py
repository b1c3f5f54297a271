"""Labels for a figure's reader: "shininess 50" for `materials.red.shininess=50`, or one's own."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from raytracer.errors import Place, SceneError, brief
from raytracer.loading.options import expected
from raytracer.scene.base import SceneModel, spelling

_SPELT_OUT = {"ior": "index of refraction", "fov": "field of view"}
_SINGULAR = {"lights": "light", "objects": "object"}
# These keys say little without their owner, as in "light color" and "lamp radius".
_VAGUE = {"color", "type", "file", "position", "direction", "center", "radius", "rotate", "scale"}
_INDEX = re.compile(r"-?\d+")


def subjects(paths: Sequence[str]) -> list[str]:
    """What each path changes, in the fewest words that tell it from the others."""
    options = [_names(path) for path in paths]
    return [
        next((name for name in own if sum(name in other for other in options) == 1), own[-1])
        for own in options
    ]


def _names(path: str) -> list[str]:
    """Ever longer names for a path, such as "cutoff", "light cutoff" and "light 0 cutoff"."""
    steps = path.strip().split(".")
    if list(map(spelling, steps)) == ["ambient"]:  # a material has a key of that name too
        return ["ambient light"]
    while len(steps) > 1 and _INDEX.fullmatch(steps[-1]):
        steps[-2:] = [f"{steps[-2]}[{steps[-1]}]"]
    *owners, key = (_SINGULAR.get(step, step).replace("_", " ") for step in steps)
    key = _SPELT_OUT.get(key, key)
    named = [owner for owner in owners if not _INDEX.fullmatch(owner)]
    is_vague = spelling(key).partition("[")[0] in _VAGUE and owners[:1] != ["materials"]
    names = [" ".join([*words, key]) for words in ([], named[-1:], owners)]
    return names[is_vague:]


def caption(subject: str, value: Any) -> str:
    """Such as "shininess 50", "shadows off" or "shading: flat"."""
    if subject == "model":
        return _words(value)
    is_number = isinstance(value, int | float | list | tuple)
    return f"{subject}{' ' if is_number else ': '}{_words(value)}"


def _words(value: Any) -> str:
    if isinstance(value, SceneModel):
        value = {key: item for key, item in value.given().items() if key != "data"}
    if isinstance(value, Mapping):
        pairs = (f"{key} {_words(item)}" for key, item in value.items())
        return ", ".join(pairs) or "default"
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_words, value))})"
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.8g}" if isinstance(value, float) else "none" if value is None else str(value)


def own_labels(labels: Iterable[str]) -> list[str]:
    is_list = isinstance(labels, Iterable) and not isinstance(labels, str)
    found = list(labels) if is_list else []
    if not found or not all(isinstance(label, str) and label.strip() for label in found):
        raise expected("labels", "a list of labels, none of them empty", labels)
    return found


def check_count(labels: Sequence[str], defaults: Sequence[str], kind: str) -> None:
    """Refuse labels that are not one for each of `defaults`, which name a `kind` of thing."""
    if len(labels) != len(defaults):
        listed = ", ".join([*map(brief, defaults[:6]), *["..."] * (len(defaults) > 6)])
        raise SceneError(
            f"expected {len(defaults)}, not {len(labels)}; give one label for each {kind}, "
            f"in this order: {listed}",
            Place("labels"),
        )
