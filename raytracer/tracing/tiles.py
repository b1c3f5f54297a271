"""The kernel that each thread runs: it takes tiles of the image until none is left."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, total, where
from raytracer.geometry.rays import BUNDLE, Bundled, set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, floor, mask_of, packets, set_bits, to_int64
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

BLOCK = 8  # a block has a pixel for each lane of a bundle
TILE_WIDTH, TILE_HEIGHT = 128, 16  # long rows are quick to write, and threads share few cache lines
BLOCKS_ACROSS, BLOCKS_DOWN = TILE_WIDTH // BLOCK, TILE_HEIGHT // BLOCK
ALL_BLOCKS = (1 << BLOCKS_ACROSS * BLOCKS_DOWN) - 1


class Tile(Struct):
    left: int  # on the film
    top: int
    blocks: Mask  # those that are still to be rendered, row by row


class CameraSample(Struct):
    """One sample of one pixel of a block, and where it falls in that pixel and on the lens."""

    pixel: Int32
    number: Int32
    x: float
    y: float
    lens_u: float
    lens_v: float


class CameraSamples(Struct):
    """A bundle of a block's samples: all those of a few pixels, or one of each pixel."""

    each: Bundled[CameraSample]
    lanes_are_pixels: bool


class Film(Struct):
    """A rectangle of the image, and what to record there. Each thread has its own copy."""

    left: int
    top: int
    width: int
    height: int
    camera_samples: Table[CameraSamples]  # as many bundles as a pixel has samples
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
    sample_count: float  # less those that are dropped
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
        number, tile = fetch_add(state.signals, NEXT_TILE), local(Tile)
        tile.left, tile.top = number % columns * TILE_WIDTH, number // columns * TILE_HEIGHT
        if tile.top >= film.height:
            return
        tile.blocks = ALL_BLOCKS
        state.world.effects.fill_empty_blocks(state, film, tile)
        for block in set_bits(tile.blocks):
            x, y = block_corner(tile, block)
            if x < film.width and y < film.height:
                _render_block(state, film, pixels, x, y)


@compiled
def block_corner(tile: Tile, block: int) -> tuple[int, int]:
    return tile.left + block % BLOCKS_ACROSS * BLOCK, tile.top + block // BLOCKS_ACROSS * BLOCK


@compiled
def _even_bits(lane: int) -> int:
    return lane & 1 | lane >> 1 & 2 | lane >> 2 & 4


@compiled
def _render_block(
    state: TraceState, film: Film, pixels: Bundled[Pixel], left: int, top: int
) -> None:
    wanted = _start_block(film, pixels, left, top)
    for number in range(len(film.camera_samples)):
        if atomic_load(state.signals, STOP):
            return
        samples = film.camera_samples[number]
        lanes = _start_paths(state, samples, wanted, film.left + left, film.top + top)
        if lanes:
            if state.world.effects.generate_rays:
                state.world.effects.generate_rays(state, samples, lanes)
            else:
                _generate_eye_rays(state, samples, lanes)
            _add_samples(state, film, pixels, samples, lanes, trace(state, lanes))
    _store_block(film, pixels, wanted)


@compiled
def _start_block(film: Film, pixels: Bundled[Pixel], left: int, top: int) -> Mask:
    """Give each lane a blank pixel of the block at (left, top). Return those that are wanted."""
    pixel = all_lanes(pixels)
    x, y = pixel.dx + left, pixel.dy + top
    pixel.index, pixel.light, pixel.hits = y * film.width + x, BLACK, 0.0
    pixel.sample_count = len(film.camera_samples)
    lanes = mask_of((x < film.width) & (y < film.height))
    if len(film.wanted):
        for lane in set_bits(lanes):
            lanes ^= (film.wanted[pixels[lane].index] == 0) << lane
    return lanes


@compiled
def _start_paths(
    state: TraceState, samples: CameraSamples, wanted: Mask, left: int, top: int
) -> Mask:
    """Give each lane its pixel and its sample's number. Return the lanes of the wanted pixels."""
    sample, path = all_lanes(samples.each), all_lanes(state.paths)
    path.x, path.y = left + _even_bits(sample.pixel), top + _even_bits(sample.pixel >> 1)
    path.sample = sample.number
    return wanted if wanted == -1 else mask_of(wanted >> to_int64(sample.pixel) & 1 == 1)


@compiled
def _store_block(film: Film, pixels: Bundled[Pixel], lanes: Mask) -> None:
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
def _generate_eye_rays(state: TraceState, samples: CameraSamples, lanes: Mask) -> None:
    camera = state.world.camera
    for packet in packets(lanes):
        path, camera_sample, u, v = state.paths[packet.full], samples.each[packet], 0.0, 0.0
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
    state: TraceState,
    film: Film,
    pixels: Bundled[Pixel],
    samples: CameraSamples,
    lanes: Mask,
    eye_hits: Mask,
) -> None:
    """Add each lane's sample to its pixel. A sample that is not finite is dropped, and counted."""
    if len(film.alpha):
        for packet in packets(lanes & ~eye_hits):
            state.paths[packet].light = BLACK
        for lane in set_bits(eye_hits):
            pixels[samples.each[lane].pixel].hits += 1.0
    finite = 0
    for packet in packets(lanes):
        finite |= mask_of(packet & (total(abs(state.paths[packet].light)) < math.inf))
    if samples.lanes_are_pixels:
        for packet in packets(finite):
            pixels[packet].light += state.paths[packet].light
    else:
        for lane in set_bits(finite):
            pixels[samples.each[lane].pixel].light += state.paths[lane].light
    for lane in set_bits(lanes & ~finite):
        pixel, path = pixels[samples.each[lane].pixel], state.paths[lane]
        pixel.dropped, pixel.sample_count = path.light, pixel.sample_count - 1.0
        if state.counts.non_finite == 0 or pixel.index < film.non_finite_pixel:
            film.non_finite_pixel, film.non_finite_sample = pixel.index, path.sample
        state.counts.non_finite += 1
