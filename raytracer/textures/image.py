"""The colour of a picture at (u, v)."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, mix, where
from raytracer.jit.lanes import floor, maximum, minimum
from raytracer.jit.structs import Byte, Float32, Struct, Table

WRAPS = ("repeat", "clamp", "mirror")
REPEAT, CLAMP, MIRROR = range(len(WRAPS))


class ImageTexture(Struct):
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
def sample(image: ImageTexture, uv: Vec3, seamed: bool) -> Vec3:
    """`seamed` keeps opposite edges from blending, even where the picture repeats."""
    u, v = _folded(uv, image.wrap_u).x, _folded(uv, image.wrap_v).y
    x = _along(image, u, image.width, seamed or image.wrap_u != REPEAT)
    y = _along(image, 1.0 - v, image.height, seamed or image.wrap_v != REPEAT)
    if image.nearest:
        return _texel(image, int(x + 0.5), int(y + 0.5))
    i, j, s, t = int(floor(x)), int(floor(y)), x - floor(x), y - floor(y)
    upper = mix(_texel(image, i, j), _texel(image, i + 1, j), s)
    lower = mix(_texel(image, i, j + 1), _texel(image, i + 1, j + 1), s)
    return mix(upper, lower, t)


@compiled
def _folded(uv: Vec3, wrap: int) -> Vec3:
    """Brought between 0 and 1."""
    if wrap == CLAMP:
        return minimum(maximum(uv, 0.0), 1.0)
    return fraction(uv) if wrap == REPEAT else 1.0 - abs(2.0 * fraction(uv / 2.0) - 1.0)


@compiled
def _along(image: ImageTexture, share: float, size: int, clamped: bool) -> float:
    """Texel centres are at whole numbers."""
    at = share * (size - 1.0) if image.to_centers else share * size - 0.5
    return minimum(maximum(at, 0.0), size - 1.0) if clamped or image.nearest else at


@compiled
def _texel(image: ImageTexture, x: int, y: int) -> Vec3:
    at = _wrapped(y, image.height) * image.width + _wrapped(x, image.width)
    at *= image.channels
    r, g, b = at + image.red, at + image.green, at + image.blue
    if len(image.floats):
        return Vec3(image.floats[r], image.floats[g], image.floats[b])
    stored, light = image.bytes, image.light
    if len(light) > 256:
        return Vec3(light[_word(stored, r)], light[_word(stored, g)], light[_word(stored, b)])
    return Vec3(light[stored[r]], light[stored[g]], light[stored[b]])


@compiled
def _word(stored: Table[Byte], index: int) -> int:
    return stored[2 * index] + 256 * stored[2 * index + 1]


@compiled
def _wrapped(index: int, size: int) -> int:
    return where(index < 0, size - 1, where(index >= size, 0, index))
