"""The colour of an image texture at (u, v)."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, mix, where
from raytracer.jit.lanes import floor, maximum, minimum
from raytracer.jit.structs import Byte, Float32, Struct, Table

WRAPS = ("repeat", "clamp", "mirror")
REPEAT, CLAMP, MIRROR = range(len(WRAPS))


class ImageTexture(Struct):
    """An image whose texels run from the top left, in `floats`, or else in `bytes`."""

    floats: Table[Float32]
    bytes: Table[Byte]
    light: Table[float]  # the linear value of each level; above 256 levels, each takes two bytes
    channels: int  # in a texel; `red`, `green` and `blue` are the three that are read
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
    """Return the fractional part of `p`. It is never NaN, so it is safe to index with."""
    return maximum(p - floor(p), 0.0)


@compiled
def sample(image: ImageTexture, uv: Vec3, clamp_edges: bool) -> Vec3:
    """Return the filtered colour at (u, v). `clamp_edges` keeps opposite edges from blending."""
    u, v = _wrap_uv(uv, image.wrap_u).x, _wrap_uv(uv, image.wrap_v).y
    x = _texel_coordinate(image, u, image.width, clamp_edges or image.wrap_u != REPEAT)
    y = _texel_coordinate(image, 1.0 - v, image.height, clamp_edges or image.wrap_v != REPEAT)
    if image.nearest:
        return _texel(image, int(x + 0.5), int(y + 0.5))
    i, j, s, t = int(floor(x)), int(floor(y)), x - floor(x), y - floor(y)
    upper = mix(_texel(image, i, j), _texel(image, i + 1, j), s)
    lower = mix(_texel(image, i, j + 1), _texel(image, i + 1, j + 1), s)
    return mix(upper, lower, t)


@compiled
def _wrap_uv(uv: Vec3, wrap: int) -> Vec3:
    """Bring (u, v) between 0 and 1, by repeating, clamping or mirroring."""
    if wrap == CLAMP:
        return minimum(maximum(uv, 0.0), 1.0)
    return fraction(uv) if wrap == REPEAT else 1.0 - abs(2.0 * fraction(uv / 2.0) - 1.0)


@compiled
def _texel_coordinate(image: ImageTexture, u: float, size: int, clamped: bool) -> float:
    """Convert u or v to a coordinate in which texel centres are at whole numbers."""
    x = u * (size - 1.0) if image.to_centers else u * size - 0.5
    return minimum(maximum(x, 0.0), size - 1.0) if clamped or image.nearest else x


@compiled
def _texel(image: ImageTexture, x: int, y: int) -> Vec3:
    index = _wrap_index(y, image.height) * image.width + _wrap_index(x, image.width)
    index *= image.channels
    r, g, b = index + image.red, index + image.green, index + image.blue
    if len(image.floats):
        return Vec3(image.floats[r], image.floats[g], image.floats[b])
    stored, light = image.bytes, image.light
    if len(light) > 256:
        return Vec3(light[_uint16(stored, r)], light[_uint16(stored, g)], light[_uint16(stored, b)])
    return Vec3(light[stored[r]], light[stored[g]], light[stored[b]])


@compiled
def _uint16(stored: Table[Byte], index: int) -> int:
    return stored[2 * index] + 256 * stored[2 * index + 1]


@compiled
def _wrap_index(index: int, size: int) -> int:
    return where(index < 0, size - 1, where(index >= size, 0, index))
