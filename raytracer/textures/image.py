"""The colour of a picture at (u, v)."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, mix, where
from raytracer.jit.lanes import floor, maximum, minimum
from raytracer.jit.structs import Byte, Float32, Struct, Table

WRAPS = ("repeat", "clamp", "mirror")
REPEAT, CLAMP, MIRROR = range(len(WRAPS))


class Picture(Struct):
    """Its texels run from the top left, in `floats`, or else in `bytes`."""

    floats: Table[Float32]
    bytes: Table[Byte]
    light: Table[float]  # for each level; past 256 of them, a level is two bytes, low and high
    channels: int  # of a texel, and the three of them that are read:
    red: int
    green: int
    blue: int
    width: int
    height: int
    wrap_u: int
    wrap_v: int
    nearest: bool
    to_centers: bool


@compiled
def fraction(p: Vec3) -> Vec3:
    """Never NaN, so it is safe to index with."""
    return maximum(p - floor(p), 0.0)


@compiled
def sample(picture: Picture, uv: Vec3, seamed: bool) -> Vec3:
    """`seamed` keeps opposite edges from blending, even where the picture repeats."""
    u, v = _folded(uv, picture.wrap_u).x, _folded(uv, picture.wrap_v).y
    x = _along(picture, u, picture.width, seamed or picture.wrap_u != REPEAT)
    y = _along(picture, 1.0 - v, picture.height, seamed or picture.wrap_v != REPEAT)
    if picture.nearest:
        return _texel(picture, int(x + 0.5), int(y + 0.5))
    i, j, s, t = int(floor(x)), int(floor(y)), x - floor(x), y - floor(y)
    upper = mix(_texel(picture, i, j), _texel(picture, i + 1, j), s)
    lower = mix(_texel(picture, i, j + 1), _texel(picture, i + 1, j + 1), s)
    return mix(upper, lower, t)


@compiled
def _folded(uv: Vec3, wrap: int) -> Vec3:
    """Brought between 0 and 1."""
    if wrap == CLAMP:
        return minimum(maximum(uv, 0.0), 1.0)
    return fraction(uv) if wrap == REPEAT else 1.0 - abs(2.0 * fraction(uv / 2.0) - 1.0)


@compiled
def _along(picture: Picture, share: float, size: int, clamped: bool) -> float:
    """Texel centres are at whole numbers."""
    at = share * (size - 1.0) if picture.to_centers else share * size - 0.5
    return minimum(maximum(at, 0.0), size - 1.0) if clamped or picture.nearest else at


@compiled
def _texel(picture: Picture, x: int, y: int) -> Vec3:
    at = _wrapped(y, picture.height) * picture.width + _wrapped(x, picture.width)
    at *= picture.channels
    r, g, b = at + picture.red, at + picture.green, at + picture.blue
    if len(picture.floats):
        return Vec3(picture.floats[r], picture.floats[g], picture.floats[b])
    stored, light = picture.bytes, picture.light
    if len(light) > 256:
        return Vec3(light[_word(stored, r)], light[_word(stored, g)], light[_word(stored, b)])
    return Vec3(light[stored[r]], light[stored[g]], light[stored[b]])


@compiled
def _word(stored: Table[Byte], index: int) -> int:
    return stored[2 * index] + 256 * stored[2 * index + 1]


@compiled
def _wrapped(index: int, size: int) -> int:
    return where(index < 0, size - 1, where(index >= size, 0, index))
