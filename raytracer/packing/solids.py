"""Packs a scene's CSG objects as structs."""

import numpy as np

from raytracer.geometry import csg
from raytracer.geometry.affine import Array, Bounds
from raytracer.jit.packing import Packed, allocate, pack, pack_rows
from raytracer.packing.flatten import Solid

_EMPTY_BOUNDS = (np.full(3, np.inf), np.full(3, -np.inf))


def pack_solids(solids: list[Solid], primitives: Packed, bounded: Array) -> Packed:
    rows = [slice(solid.rows.start, solid.rows.stop) for solid in solids]
    return pack_rows(
        csg.Solid,
        [
            {
                "parts": primitives.rows[parts],
                "unbounded": np.flatnonzero(bounded[parts] == 0).astype(np.int32),
                "steps": np.array(solid.steps, np.int32),
            }
            for solid, parts in zip(solids, rows, strict=True)
        ],
    )


def pack_sweep(solids: list[Solid]) -> Packed:
    """Allocate one thread's scratch memory, large enough for any of the solids."""
    cursors = allocate(csg.Cursor, max(len(solid.rows) for solid in solids))
    stack = allocate(int, max(len(solid.steps) for solid in solids))
    return pack(csg.Sweep, cursors=cursors, stack=stack)


def solid_bounds(solid: Solid, low: Array, high: Array) -> Bounds:
    """Return a solid's bounding box from its shapes' boxes. An empty solid's is inverted."""
    stack: list[Bounds] = []
    for step in solid.steps:
        if step >= 0 or step == csg.EMPTY:
            stack.append(
                (low[solid.rows[step]], high[solid.rows[step]]) if step >= 0 else _EMPTY_BOUNDS
            )
            continue
        b, a = stack.pop(), stack[-1]
        if step == csg.UNION:
            stack[-1] = np.minimum(a[0], b[0]), np.maximum(a[1], b[1])
        elif step == csg.INTERSECTION:
            stack[-1] = np.maximum(a[0], b[0]), np.minimum(a[1], b[1])
    return stack[0]
