"""Picks the numbers that a scene leaves to the seed, which are typed as FROM..TO."""

import random
import re
from typing import Any

from raytracer.formats.scenes.document import Map, Seq

_RANGE = re.compile(r"([-+]?\d{1,9}(?:\.\d{1,6})?)\.\.([-+]?\d{1,9}(?:\.\d{1,6})?)")


def varied(node: Any, chance: random.Random) -> Any:
    """A copy of a document with a number for each range. It keeps the places of its entries."""
    if isinstance(node, dict):
        mapping = node.copy() if isinstance(node, Map) else {}
        mapping.update({key: varied(value, chance) for key, value in node.items()})
        return mapping
    if isinstance(node, list):
        items = node.copy() if isinstance(node, Seq) else []
        items[:] = [varied(item, chance) for item in node]
        return items
    found = _RANGE.fullmatch(node) if isinstance(node, str) else None
    return _picked(found[1], found[2], chance) if found else node


def _picked(first: str, last: str, chance: random.Random) -> float:
    """A whole number if both ends are whole. Any other has their decimals, and at least two."""
    decimals = max(len(end.partition(".")[2]) for end in (first, last))
    steps: int = 10 ** max(decimals, 2) if decimals else 1
    low, high = sorted(round(float(end) * steps) for end in (first, last))
    # Of Random's methods, only `random` gives the same numbers in every version of Python.
    picked = low + int(chance.random() * (high - low + 1))
    return picked / steps if decimals else picked
