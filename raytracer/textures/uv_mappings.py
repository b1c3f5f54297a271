"""UV mappings, which wrap an image around a shape: from a point to (u, v, 0), with v upwards."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, length, where
from raytracer.jit.elementary import angle

MAPPINGS = ("uv", "spherical", "planar", "cylindrical", "cube", "capped")
UV, SPHERICAL, PLANAR, CYLINDRICAL, CUBE, CAPPED = range(len(MAPPINGS))
RIGHT, LEFT, UP, DOWN, FRONT, BACK = SIDES = tuple(range(6))
CAP = 1.0 - 1e-5  # the height from which a point is on a cap, on either face of it


@compiled
def wrap(mapping: int, p: Vec3, spans_unit_box: bool) -> Vec3:
    """Return (u, v, 0) at `p`. With `spans_unit_box`, one copy of the image spans −1 to 1."""
    if mapping == PLANAR:
        uv = Vec3(p.x, -p.z, 0.0)
        return (uv + 1.0) / 2.0 if spans_unit_box else uv
    u = 0.5 + angle(p.x, p.z) / (2.0 * math.pi)
    if mapping == CAPPED:
        side = Vec3(where(u < 0.75, u + 0.25, u - 0.75), (p.y + 1.0) / 2.0, 0.0)
        cap = Vec3(p.x + 1.0, where(p.y > 0.0, -p.z, p.z) + 1.0, 0.0) / 2.0
        return where(abs(p.y) < CAP, side, cap)
    if mapping == CYLINDRICAL:
        return Vec3(u, (p.y + 1.0) / 2.0 if spans_unit_box else p.y, 0.0)
    return Vec3(u, 1.0 - angle(length(Vec3(p.x, 0.0, p.z)), p.y) / math.pi, 0.0)


@compiled
def cube_side(p: Vec3) -> tuple[int, Vec3]:
    """Return the side of the cube from −1 to 1 that `p` lies towards, and (u, v) on it."""
    size = abs(p)
    side = where(size.y >= size.z, where(p.y > 0.0, UP, DOWN), where(p.z > 0.0, FRONT, BACK))
    side = where(size.x >= max(size.y, size.z), where(p.x > 0.0, RIGHT, LEFT), side)
    u = where(side == RIGHT, -p.z, where(side == LEFT, p.z, where(side == BACK, -p.x, p.x)))
    v = where(side == UP, -p.z, where(side == DOWN, p.z, p.y))
    return side, (Vec3(u, v, 0.0) + 1.0) / 2.0
