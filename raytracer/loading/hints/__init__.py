"""Turns validation errors into messages that suggest a fix. Only an invalid scene imports this."""

import re
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from raytracer.errors import Problem, brief
from raytracer.formats.scenes.document import Map, locate, place_of
from raytracer.lighting.registry import all_models
from raytracer.loading.hints.forms import punctuation_fix, wrong_container, wrong_value
from raytracer.loading.hints.keys import choice_remedy, key_remedy, keys_of
from raytracer.loading.hints.kinds import wrong_type
from raytracer.loading.hints.meanings import CHOICES, meaning
from raytracer.scene.base import Invalid, UnknownKey, WrongShape, lookup, spelling
from raytracer.scene.material import Material
from raytracer.scene.references import broken_references

# The sections of named definitions, and the keys which show that a name was left out.
_NAMED = {
    "materials": (keys_of(Material), "{red: {color: [1, 0, 0]}}"),
    "shapes": (["type"], "{ball: {type: sphere}}; what is drawn goes under 'objects'"),
}


def problems_of(root: Map, error: ValidationError) -> list[Problem]:
    advised: set[Any] = set()
    details = error.errors()
    # Steps that were not indented leave their `transform` empty, and are reported as unknown keys.
    emptied = {(*d["loc"][:-1], "transform") for d in details if isinstance(d["input"], UnknownKey)}
    details = [d for d in details if d["input"] is not None or d["loc"] not in emptied]
    errors = [invalid for detail in details for invalid in _errors_for(detail, advised)]
    for section, (keys, example) in _NAMED.items():
        entries = lookup(root, section)
        if isinstance(entries, dict) and any(
            spelling(key) in keys and not isinstance(entry, dict) for key, entry in entries.items()
        ):
            errors = [invalid for invalid in errors if invalid.at[:1] != (section,)]
            message = f"each of the '{section}' needs a name, with its keys indented under it"
            message += f", as in {section}: {example}"
            errors.append(Invalid(message, section, about_key=True))
    # While a section of definitions is unreadable, its names are not unknown.
    unread = tuple(
        f"unknown {section[:-1]} "
        for section in _NAMED
        if not isinstance(lookup(root, section), dict)
        and any(len(f.at) == 1 and f"'{section}'" in f"'{f.at[0]}' {f}" for f in errors)
    )
    errors += [
        invalid for invalid in broken_references(root) if not str(invalid).startswith(unread)
    ]
    return [Problem(str(f), place_of(locate(root, f.at, key=f.about_key))) for f in errors]


def _errors_for(detail: Any, advised: set[Any]) -> Iterator[Invalid]:
    """Yield the errors for one pydantic error. `advised` holds the fixes already suggested."""
    kind, path, value = detail["type"], detail["loc"], detail["input"]
    cause = detail.get("ctx", {}).get("error")
    key = next((step for step in path[::-1] if isinstance(step, str) and step[:1] != "<"), "")
    if isinstance(value, UnknownKey):
        remedy = punctuation_fix(key, value.value) or key_remedy(value)
        if (path[:-1], remedy) not in advised or remedy.startswith(("choose", "did")):
            yield Invalid(f"unknown key {brief(key)}; {remedy}", *path, about_key=True)
        advised.add((path[:-1], remedy))
    elif kind == "missing":
        if not _explained(key, value):
            yield Invalid(f"'{key}' is missing; add it", *path)
    elif isinstance(cause, Invalid):
        for invalid in (cause, *cause.others):
            yield Invalid(str(invalid), *path, *invalid.at, about_key=invalid.about_key)
    elif isinstance(cause, WrongShape):
        yield Invalid(wrong_value(key, value, cause.wanted) or str(cause), *path)
    elif key == "model" and meaning(CHOICES[key], value):
        remedy = choice_remedy(key, value, list(all_models()))
        yield Invalid(f"unknown model {brief(value)}; {remedy}", *path)
    elif cause is not None:
        yield Invalid(str(cause), *path)
    elif kind.startswith("union_tag"):
        invalid = wrong_type(value, re.findall(r"'(.*?)'", detail["ctx"].get("expected_tags", "")))
        if isinstance(value, dict) or (path[:-1], key) not in advised:
            yield Invalid(str(invalid), *path, *invalid.at, about_key=invalid.about_key)
        if isinstance(path[-1], int) and not isinstance(value, dict | str):
            advised.add((path[:-1], key))
    elif kind == "literal_error":
        choices = re.findall(r"[\w-]+", detail["ctx"]["expected"].replace(" or ", " "))
        if (path[:-1], key, brief(value)) not in advised:  # one word stands for both of a pair
            message = f"unknown choice {brief(value)}; {choice_remedy(key, value, choices)}"
            yield Invalid(message, *path, about_key=path[-1] == "[key]")
        advised.add((path[:-1], key, brief(value)))
    else:
        whole = isinstance(value, dict | list)  # it starts on the line after its key
        message = wrong_container(key, value, kind, detail["msg"])
        if (path[:-1], message) not in advised or not isinstance(path[-1], int):
            yield Invalid(message, *path, about_key=whole)
        advised.add((path[:-1], message))


def _explained(key: str, mapping: dict[str, Any]) -> bool:
    """Whether `key` is missing only because of a misspelt key that is reported anyway."""
    unknown_keys = [value for value in mapping.values() if isinstance(value, UnknownKey)]
    remedies = (
        punctuation_fix(unknown.key, unknown.value) or key_remedy(unknown)
        for unknown in unknown_keys
    )
    return any(re.search(rf"'{key}'|\b{key}: ", remedy) for remedy in remedies)
