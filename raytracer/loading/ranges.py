"""Reads the range of values that a key allows from its JSON Schema."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from raytracer.scene.values import COLOR_SCHEMA


class ValueRange(NamedTuple):
    low: float
    high: float
    excluded: tuple[float, ...]  # the bounds that are exclusive


def range_of(schema: Mapping[str, Any]) -> ValueRange:
    """Return the range of a number, or of each component. A missing bound is infinite."""
    lowest = 0 if schema == COLOR_SCHEMA else -math.inf
    return ValueRange(
        schema.get("minimum", schema.get("exclusiveMinimum", lowest)),
        schema.get("maximum", schema.get("exclusiveMaximum", math.inf)),
        tuple(schema[key] for key in ("exclusiveMinimum", "exclusiveMaximum") if key in schema),
    )
