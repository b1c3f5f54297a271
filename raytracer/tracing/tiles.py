"""The kernel that each thread runs: it takes tiles of the image until none is left."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, total, where
from raytracer.geometry.rays import BUNDLE, Bundled, set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, floor, mask_of, packets, set_bits
from raytracer.jit.pixel_random import pixel_seed, uniform_pair
from raytracer.jit.structs import (
    Byte,
    Float32,
    Int32,
    Point32,
    Struct,
    Table,
    all_lanes,
    atomic_load,
    fetch_add,
    local,
)
from raytracer.tracing.camera import eye_ray
from raytracer.tracing.state import NEXT_TILE, STOP, PathState, TraceState
from raytracer.tracing.whitted import trace

BLOCK = 8  # a block of pixels is one bundle
TILE_WIDTH, TILE_HEIGHT = 128, 16  # long rows are quick to write, and threads share few cache lines


class CameraSample(Struct):
    """Where a sample falls in its pixel and on the lens."""

    x: float
    y: float
    lens_u: float
    lens_v: float


class Film(Struct):
    """A rectangle of the image, and what to record there. Each thread has its own copy."""

    left: int
    top: int
    width: int
    height: int
    first_sample: int  # the number of the first of `camera_samples`
    camera_samples: Table[CameraSample]
    pixels: Table[Point32]
    alpha: Table[Float32]  # if not empty, the eye sees no background
    wanted: Table[Byte]  # if not empty, pixels where it is 0 are left as they are
    non_finite_pixel: int  # the first pixel that had a non-finite sample
    non_finite_sample: int


class Pixel(Struct):
    dx: Int32  # the offset from its block's corner
    dy: Int32
    index: Int32  # on the film
    light: Vec3
    sample_count: float  # the number of samples in `light`
    hits: float
    dropped: Vec3  # the last sample that was not finite
    mean: Point32


class Block(Struct):
    pixels: Bundled[Pixel]


@compiled
def tile_grid(width: int, height: int) -> tuple[int, int]:
    """Return the numbers of columns and of rows of tiles."""
    return (width + TILE_WIDTH - 1) // TILE_WIDTH, (height + TILE_HEIGHT - 1) // TILE_HEIGHT


@kernel
def render_tiles(state: TraceState, film: Film) -> None:
    (columns, _), pixels = tile_grid(film.width, film.height), local(Block).pixels
    for lane in range(BUNDLE):  # in Z order, so that a packet of any width is a compact patch
        pixels[lane].dx, pixels[lane].dy = _even_bits(lane), _even_bits(lane >> 1)
    while not atomic_load(state.signals, STOP):
        tile = fetch_add(state.signals, NEXT_TILE)
        left, top = tile % columns * TILE_WIDTH, tile // columns * TILE_HEIGHT
        if top >= film.height:
            return
        for y in range(top, top + TILE_HEIGHT, BLOCK):
            for x in range(left, min(left + TILE_WIDTH, film.width), BLOCK):
                _render_block(state, film, pixels, _start_block(state, film, pixels, x, y))


@compiled
def _even_bits(lane: int) -> int:
    return lane & 1 | lane >> 1 & 2 | lane >> 2 & 4


@compiled
def _start_block(
    state: TraceState, film: Film, pixels: Bundled[Pixel], left: int, top: int
) -> Mask:
    """Give each lane a blank pixel of the block at (left, top). Return those that are wanted."""
    pixel, path = all_lanes(pixels), all_lanes(state.paths)
    x, y = pixel.dx + left, pixel.dy + top
    path.x, path.y, pixel.index = x + film.left, y + film.top, y * film.width + x
    pixel.light, pixel.sample_count, pixel.hits = BLACK, 0.0, 0.0
    lanes = mask_of((x < film.width) & (y < film.height))
    if len(film.wanted):
        for lane in set_bits(lanes):
            lanes ^= (film.wanted[pixels[lane].index] == 0) << lane
    return lanes


@compiled
def _render_block(state: TraceState, film: Film, pixels: Bundled[Pixel], lanes: Mask) -> None:
    for number in range(len(film.camera_samples)):
        if lanes == 0 or atomic_load(state.signals, STOP):
            return
        state.sample = film.first_sample + number
        if state.world.effects.generate_rays:
            state.world.effects.generate_rays(state, film.camera_samples[number], lanes)
        else:
            _generate_eye_rays(state, film.camera_samples[number], lanes)
        _add_samples(state, film, pixels, lanes, trace(state, lanes))
    for packet in packets(lanes):
        pixel = pixels[packet.full]
        pixel.mean = where(
            pixel.sample_count > 0.0, pixel.light / pixel.sample_count, pixel.dropped
        )
    for lane in set_bits(lanes):
        film.pixels[pixels[lane].index] = pixels[lane].mean
    if len(film.alpha):
        for lane in set_bits(lanes):
            film.alpha[pixels[lane].index] = pixels[lane].hits / len(film.camera_samples)


@compiled
def _generate_eye_rays(state: TraceState, camera_sample: CameraSample, lanes: Mask) -> None:
    camera = state.world.camera
    for packet in packets(lanes):
        path, u, v = state.paths[packet.full], 0.0, 0.0
        if camera.radius > 0.0:
            u, v = lens_sample(path, camera_sample)
        x, y = path.x + camera_sample.x, path.y + camera_sample.y
        origin, direction = eye_ray(camera, x, y, u, v)
        set_ray(state.rays.rays[packet.full], origin, direction, math.inf)
        path.light, path.throughput, path.bounces = BLACK, WHITE, 0


@compiled
def lens_sample(path: PathState, camera_sample: CameraSample) -> tuple[float, float]:
    """Return (u, v) on the lens. Each pixel shifts the pattern, so that blur shows no copies."""
    u, v = uniform_pair(pixel_seed(path.x, path.y))
    u, v = u + camera_sample.lens_u, v + camera_sample.lens_v
    return u - floor(u), v - floor(v)


@compiled
def _add_samples(
    state: TraceState, film: Film, pixels: Bundled[Pixel], lanes: Mask, eye_hits: Mask
) -> None:
    """Add each lane's sample to its pixel. A sample that is not finite is dropped, and counted."""
    non_finite = 0
    for packet in packets(lanes):
        light = state.paths[packet].light
        if len(film.alpha):
            light = where(packet & eye_hits, light, BLACK)
            pixels[packet & eye_hits].hits += 1.0
        pixel, finite = pixels[packet.full], total(abs(light)) < math.inf
        pixel.light += where(finite, light, BLACK)
        pixel.sample_count += where(finite, 1.0, 0.0)
        non_finite |= mask_of(packet & ~finite)
    for lane in set_bits(non_finite):
        pixels[lane].dropped = state.paths[lane].light
        if state.counts.non_finite == 0 or pixels[lane].index < film.non_finite_pixel:
            film.non_finite_pixel, film.non_finite_sample = pixels[lane].index, state.sample
        state.counts.non_finite += 1
