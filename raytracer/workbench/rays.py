"""A pixel's explanation as an outline to read, and as lines to draw over the image."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from raytracer.core.vector import Vec3, reflect
from raytracer.tools.explain.records import Record
from raytracer.tools.explain.text import INDENT, NAME_WIDTH
from raytracer.workbench.view import View

MOST_RAYS, MOST_ROWS = 300, 3_000
_ARROW = 0.2  # an arrow's length, as a fraction of the image's height
_CELLS = 4  # shadow rays that are drawn to one area light from the first hit; from later ones, 1
_DIRECTIONS = 16  # the same, for a sky or emission light
_LATER = 0.05  # the weight of a later hit's shadow rays, which would hide the ray that they leave


class _Line(NamedTuple):
    kind: str
    start: Vec3
    end: Vec3
    weight: float
    hits: bool = False


def outline(text: str) -> list[dict[str, Any]]:
    """Each line of `explain`'s text, by its depth. A heading has a name and no values."""
    rows = []
    for line in filter(None, text.split("\n")[1:]):
        depth = 0
        while line.startswith(INDENT, depth * len(INDENT)):
            depth += 1
        line = line[depth * len(INDENT) :]
        depth, line = depth + line.startswith("└─ "), line.removeprefix("└─ ")
        line = line if line.startswith(" " * NAME_WIDTH) else line.lstrip()
        name, *values = line.split("   ")
        kind = "ray" if name.endswith(" ray") and "  " not in name else "row"
        if line.startswith("lights."):
            kind, name, values = "light", line, []
        elif kind == "row":
            name, values = line[:NAME_WIDTH].strip(), line[NAME_WIDTH:].split("   ")
        rows.append({"depth": depth, "kind": kind, "name": name, "values": values})
    if len(rows) > MOST_ROWS:
        rest = [f"{len(rows) - MOST_ROWS:,} more lines, which `raytrace explain` prints"]
        rows[MOST_ROWS:] = [{"depth": 0, "kind": "row", "name": "and", "values": rest}]
    return rows


def drawn(explanation: Record, view: View, light: int) -> dict[str, Any]:
    """Project a pixel's rays onto the image, breadth first. L and R are those of `light`."""
    lines = itertools.islice(_lines(explanation["ray"], view.reach), MOST_RAYS)
    rays = [
        {"kind": kind, "weight": weight, "points": points, "hit": hits and view.pixel(end)}
        for kind, start, end, weight, hits in lines
        for points in view.lines(start, end)
    ]
    if not (hit := explanation["ray"]["hit"]):
        return {"rays": rays, "vectors": [], "hit": None}
    point, n = Vec3(*hit["point"]), Vec3(*hit["N"])
    vectors = {"N": n, "V": Vec3(*hit["V"])}
    lights = [cell for cell in explanation["ray"]["lights"] if not _is_direction(cell)]
    if cells := [cell for cell in lights if cell["light"] == light] or lights[:1]:
        l = Vec3(*cells[len(cells) // 2]["L"])
        vectors |= {"L": l, "R": reflect(l, n)}
    size = _ARROW * view.span(point)
    arrows = [
        {"name": name, "points": points}
        for name, vector in vectors.items()
        for points in view.lines(point, point + vector * size)[-1:]
    ]
    return {"rays": rays, "vectors": arrows, "hit": view.pixel(point)}


def _is_direction(cell: Record) -> bool:
    """Whether a sample is one of the random directions of a sky or emission light."""
    return "drawn_from" in cell


def _lines(root: Record, far: float) -> Iterator[_Line]:
    """Yield a segment for each ray in the tree. A ray that misses is drawn `far` long."""
    waiting = [root]
    for ray in waiting:
        origin, weight = Vec3(*ray["origin"]), max(x or 0 for x in ray["weight"])
        missed = origin + Vec3(*ray["direction"]) * far * (3 if ray is root else 1)
        end = Vec3(*ray["hit"]["point"]) if ray["hit"] else missed
        yield _Line(ray["kind"], origin, end, weight, bool(ray["hit"]))
        for _, group in itertools.groupby(ray["lights"], lambda cell: cell["light"]):
            cells = [cell for cell in group if cell["shaded"] or cell["shadowed_by"]]
            most = _DIRECTIONS if cells and _is_direction(cells[0]) else _CELLS
            for cell in cells[:: math.ceil(len(cells) / (most if ray is root else 1)) or 1]:
                start = Vec3(*cell["corner"]["point"]) if cell["corner"] else end
                kind = "shadow" if any(cell["visibility"]) else "blocked"
                light_point = start + Vec3(*cell["L"]) * (cell["distance"] or far)
                yield _Line(kind, start, light_point, weight * (1 if ray is root else _LATER))
        waiting += [child for child in ray["children"] if child["traced"]]
