"""What the page calls keys, choices, objects and lights: a textbook's words, not a file's."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.reports.labels import light_label, object_label, object_title
from raytracer.scene.lights import Light
from raytracer.scene.material import Material

LISTED = 200  # shapes or lights, in a menu or as handles
# Only the keys that need other words, by the section that they are in.
LABELS = {
    "materials": {
        "ambient": "ambient factor",
        "diffuse": "diffuse factor",
        "specular": "specular factor",
        "model": "its own model",
        "ior": "index of refraction",
        "fresnel": "Fresnel effect",
        "total_reflection": "total internal reflection",
        "cutout": "opacity threshold",
        "two_sided": "two-sided",
        "vertex_specular": "vertex-tinted highlight",
        "vertex_transparency": "vertex-tinted transparency",
    },
    "lights": {
        "ambient": "ambient strength",
        "diffuse": "diffuse strength",
        "specular": "specular strength",
        "look_at": "aimed at",
        "attenuation": "falloff",
        "cutoff": "cutoff angle",
        "exponent": "spot exponent",
        "penumbra": "soft edge",
        "penumbra_curve": "soft edge's curve",
        "u": "first edge",
        "v": "second edge",
        "u_steps": "cells along the first edge",
        "v_steps": "cells along the second edge",
        "jitter": "jitter the cells",
        "shared_shadow": "one shadow for all cells",
    },
    "attenuation": {"clamp": "never brighten", "inverse_square": "also divide by d²"},
    "camera": {"fov": "field of view", "position": "camera position", "look_at": "camera target"},
    "image": {"samples": "samples per pixel", "tone_map": "tone mapping"},
    "render": {
        "ambient_light": "indirect light",
        "max_depth": "limit of bounces",
        "last_bounce": "at the last bounce",
        "nested_glass": "glass inside glass",
        "min_weight": "weakest ray traced",
        "clamp_bounces": "clamp bounced light",
        "ambient_depth": "diffuse bounces",
        "ambient_directions": "indirect rays' directions",
        "ambient_distance": "occlusion distance",
    },
    "ambient": {"ambient": "ambient light"},
}
_CHOICES = {
    "ambient_light": {"occluded": "occlusion"},
    "ambient_directions": {"cosine": "cosine-weighted", "ball": "through a ball"},
    "attenuation": {"inverse-square": "inverse square", "range": "fade over a range"},
    "penumbra_curve": {"smoothstep": "smooth step", "gltf": "as in glTF"},
    "tone_map": {"reinhard": "Reinhard", "aces": "ACES", "max-channel": "by the largest channel"},
    "model": {None: "none: use the scene's"},
}
# Keys as `explain` and the loader's messages write them.
_IN_TEXT = {
    "ior": "index of refraction",
    "fov": "field of view",
    "look_at": "target",
    "max_depth": "the limit of bounces",
    "min_weight": "the weakest ray traced",
    "ambient_depth": "the limit of diffuse bounces",
}


def spelled(key: str) -> str:
    return "colour" if key == "color" else key.replace("_", " ")


def label_of(path: str) -> str:
    *owner, key = steps = path.split(".")
    section = steps[0] if steps[0] in LABELS else "materials"
    if section == "lights" and owner[-1] == "attenuation":
        section = "attenuation"
    return LABELS[section].get(key) or spelled(key)


def choice_names(path: str, choices: Iterable[Any]) -> list[str]:
    names: Any = _CHOICES.get(path.rpartition(".")[2], {})
    return [names.get(choice, choice) for choice in choices]


def _numbered(titles: Sequence[str]) -> list[str]:
    """Number the titles that occur more than once, from 1."""
    counts, seen, found = Counter(titles), Counter[str](), []
    for title in titles:
        seen[title] += 1
        found.append(f"{title} {seen[title]}" if counts[title] > 1 else title)
    return found


def light_names(lights: Sequence[Light]) -> list[str]:
    """Such as: key, point light 2."""
    return _numbered([light.name or f"{light.type} light" for light in lights])


def object_names(prepared: PreparedScene, also: int = 0) -> dict[int, str]:
    """Name the first shapes, and one more. Such as: sphere 2 (red), box "lid" in group "chest"."""
    count = len(prepared.geometry.placed)
    rows = list(dict.fromkeys([*range(min(count, LISTED)), *[also] * (also < count)]))
    names = _numbered([object_title(prepared, row) for row in rows])
    for i, row in enumerate(rows):
        placed = prepared.geometry.placed[row]
        used = placed.material.extends if isinstance(placed.material, Material) else placed.material
        names[i] += f" ({used})" if used and not placed.obj.name else ""
    return dict(zip(rows, names, strict=True))


def in_plain_words(text: str) -> str:
    """Replace the keys in a message. One in quotes, or before a colon, is for typing in a file."""
    keys = rf"""(?<![\w'"./-])({"|".join(_IN_TEXT)})(?![\w'":/-]|\.\w)"""
    return re.sub(keys, lambda match: _IN_TEXT[match[0]], text)


def renamed(outline: list[dict[str, Any]], prepared: PreparedScene) -> list[dict[str, Any]]:
    """Return an explanation's outline, with objects and lights named as the menus name them."""
    pairs = [(object_label(prepared, row), x) for row, x in object_names(prepared).items()]
    pairs += [(light_label(prepared, i), x) for i, x in enumerate(light_names(prepared.lights))]
    counts = Counter(label for label, _ in pairs)  # the shapes in an instance may share a label
    names = {label: name for label, name in pairs if counts[label] == 1}
    labels = re.compile("|".join([*map(re.escape, names), r"objects\.\d+[.\w]* \((.*?)\)"]))

    def reworded(text: str) -> str:
        return in_plain_words(labels.sub(lambda match: names.get(match[0], match[1]), text))

    return [
        row | {"name": reworded(row["name"]), "values": list(map(reworded, row["values"]))}
        for row in outline
    ]
