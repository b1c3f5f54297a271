"""The kernel that each thread runs: it takes tiles of the picture until none is left."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, total, where
from raytracer.geometry.rays import BUNDLE, Bundled, launch
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import floor, mask_of, members, packets
from raytracer.jit.pixel_random import pixel_bits, two_fractions
from raytracer.jit.structs import (
    Byte,
    Float32,
    Int32,
    Point32,
    Struct,
    Table,
    claim,
    local,
    peek,
    whole,
)
from raytracer.tracing.camera import eye_ray
from raytracer.tracing.state import NEXT_TILE, STOP, Sample, Tracer
from raytracer.tracing.whitted import trace

BLOCK = 8  # a block of pixels is one bundle
TILE_WIDTH, TILE_HEIGHT = 128, 16  # long rows are quick to write, and threads share few cache lines


class Spot(Struct):
    """Where a sample falls in its pixel and on the lens."""

    x: float
    y: float
    lens_u: float
    lens_v: float


class Film(Struct):
    """A rectangle of the picture, and what to record there. Each thread has its own copy."""

    left: int
    top: int
    width: int
    height: int
    first_sample: int  # the number of the first of `spots`
    spots: Table[Spot]
    pixels: Table[Point32]
    alpha: Table[Float32]  # if not empty, the eye sees no background
    wanted: Table[Byte]  # if not empty, pixels where it is 0 are left as they are
    spoilt_pixel: int  # the first that had a non-finite sample
    spoilt_sample: int


class Pixel(Struct):
    across: Int32  # from its block's corner
    down: Int32
    index: Int32  # on the film
    light: Vec3
    kept: float  # the number of samples in `light`
    hits: float
    dropped: Vec3  # the last that is not
    mean: Point32


class Block(Struct):
    pixels: Bundled[Pixel]


@compiled
def tile_grid(width: int, height: int) -> tuple[int, int]:
    """The numbers of columns and of rows."""
    return (width + TILE_WIDTH - 1) // TILE_WIDTH, (height + TILE_HEIGHT - 1) // TILE_HEIGHT


@kernel
def render_tiles(tracer: Tracer, film: Film) -> None:
    (columns, _), pixels = tile_grid(film.width, film.height), local(Block).pixels
    for lane in range(BUNDLE):  # in Z order, so that a packet of any width is a compact patch
        pixels[lane].across, pixels[lane].down = _even_bits(lane), _even_bits(lane >> 1)
    while not peek(tracer.signals, STOP):
        tile = claim(tracer.signals, NEXT_TILE)
        left, top = tile % columns * TILE_WIDTH, tile // columns * TILE_HEIGHT
        if top >= film.height:
            return
        for y in range(top, top + TILE_HEIGHT, BLOCK):
            for x in range(left, min(left + TILE_WIDTH, film.width), BLOCK):
                _render_block(tracer, film, pixels, _place(tracer, film, pixels, x, y))


@compiled
def _even_bits(lane: int) -> int:
    return lane & 1 | lane >> 1 & 2 | lane >> 2 & 4


@compiled
def _place(tracer: Tracer, film: Film, pixels: Bundled[Pixel], left: int, top: int) -> int:
    """Give each lane a blank pixel of the block at (left, top). Return those that are wanted."""
    pixel, sample = whole(pixels), whole(tracer.samples)
    x, y = pixel.across + left, pixel.down + top
    sample.x, sample.y, pixel.index = x + film.left, y + film.top, y * film.width + x
    pixel.light, pixel.kept, pixel.hits = BLACK, 0.0, 0.0
    lanes = mask_of((x < film.width) & (y < film.height))
    for lane in members(lanes if len(film.wanted) else 0):
        lanes ^= (film.wanted[pixels[lane].index] == 0) << lane
    return lanes


@compiled
def _render_block(tracer: Tracer, film: Film, pixels: Bundled[Pixel], lanes: int) -> None:
    for number in range(len(film.spots)):
        if lanes == 0 or peek(tracer.signals, STOP):
            return
        tracer.sample = film.first_sample + number
        if tracer.world.extras.aim:
            tracer.world.extras.aim(tracer, film.spots[number], lanes)
        else:
            _launch_eye_rays(tracer, film.spots[number], lanes)
        _add_samples(tracer, film, pixels, lanes, trace(tracer, lanes))
    for packet in packets(lanes):
        pixel = pixels[packet.full]
        pixel.mean = where(pixel.kept > 0.0, pixel.light / pixel.kept, pixel.dropped)
    for lane in members(lanes):
        film.pixels[pixels[lane].index] = pixels[lane].mean
    for lane in members(lanes if len(film.alpha) else 0):
        film.alpha[pixels[lane].index] = pixels[lane].hits / len(film.spots)


@compiled
def _launch_eye_rays(tracer: Tracer, spot: Spot, lanes: int) -> None:
    lens = tracer.world.lens
    for packet in packets(lanes):
        sample, u, v = tracer.samples[packet.full], 0.0, 0.0
        if lens.radius > 0.0:
            u, v = lens_sample(sample, spot)
        origin, direction = eye_ray(lens, sample.x + spot.x, sample.y + spot.y, u, v)
        launch(tracer.rays.rays[packet.full], origin, direction, math.inf)
        sample.light, sample.weight, sample.bounces = BLACK, WHITE, 0


@compiled
def lens_sample(sample: Sample, spot: Spot) -> tuple[float, float]:
    """Each pixel shifts the lens pattern, so that blur shows no copies."""
    u, v = two_fractions(pixel_bits(sample.x, sample.y))
    u, v = u + spot.lens_u, v + spot.lens_v
    return u - floor(u), v - floor(v)


@compiled
def _add_samples(tracer: Tracer, film: Film, pixels: Bundled[Pixel], lanes: int, seen: int) -> None:
    """A sample that is not finite is dropped, and counted."""
    spoilt = 0
    for packet in packets(lanes):
        light = tracer.samples[packet].light
        if len(film.alpha):
            light = where(packet & seen, light, BLACK)
            pixels[packet & seen].hits += 1.0
        pixel, finite = pixels[packet.full], total(abs(light)) < math.inf
        pixel.light += where(finite, light, BLACK)
        pixel.kept += where(finite, 1.0, 0.0)
        spoilt |= mask_of(packet & ~finite)
    for lane in members(spoilt):
        pixels[lane].dropped = tracer.samples[lane].light
        if tracer.counts.non_finite == 0 or pixels[lane].index < film.spoilt_pixel:
            film.spoilt_pixel, film.spoilt_sample = pixels[lane].index, tracer.sample
        tracer.counts.non_finite += 1
