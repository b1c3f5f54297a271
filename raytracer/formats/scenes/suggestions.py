"""Suggests the key or choice that a typo stands for. A wrong suggestion is worse than none."""

import re
from collections.abc import Collection

from raytracer.errors import closest, suggest
from raytracer.scene.base import spelling


def words_in(name: object) -> list[str]:
    """Split a name such as look_at, look-at or lookAt into words."""
    return re.findall(r"[^\W_]+", spelling(re.sub("(?<=[a-z])(?=[A-Z])", "_", str(name)[:100])))


def closest_choice(typed: object, choices: Collection[str]) -> str | None:
    """The closest choice, unless a whole word differs, as in specular_exp and specular_map."""
    import difflib

    theirs = words_in(typed)
    if longer := [name for name in choices if theirs and words_in(name)[: len(theirs)] == theirs]:
        shortest = [name for name in longer if words_in(name) == theirs] or longer
        return None if shortest[1:] else shortest[0]
    if (close := closest(spelling(typed), choices)) is None:
        return None
    ours = words_in(close)
    a, b = ("".join(w for w in x if w not in y) for x, y in ((theirs, ours), (ours, theirs)))
    alike = sorted(a) == sorted(b) or difflib.SequenceMatcher(None, a, b).ratio() > 0.65
    return close if alike or not set(theirs) & set(ours) else None


def remedy_for(typed: object, choices: Collection[str], otherwise: str = "") -> str:
    return suggest(closest_choice(typed, choices) or "", choices, otherwise)
