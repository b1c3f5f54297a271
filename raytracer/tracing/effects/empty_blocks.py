"""Fills the blocks of a tile in which no eye ray can hit anything, before any ray is made.

The hierarchy's boxes are projected onto the image. A block is empty unless a leaf's box covers it.
Compiled only for a pinhole camera, and for a scene with no plane and a background of one colour.
"""

from collections.abc import Callable
from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, cross, dot, largest, where
from raytracer.geometry.affine import map_point, normal_to_world
from raytracer.geometry.bvh.nodes import Child, Node
from raytracer.geometry.bvh.precomputed_ray import BOX_EPSILON
from raytracer.geometry.bvh.traverse import MAX_LEVELS
from raytracer.geometry.mesh import Mesh
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import EIGHT, Mask, floor, mask_of, maximum, minimum, set_bits, to_int64
from raytracer.jit.structs import Fixed, Int32, Struct, Table, all_lanes, at_address, local
from raytracer.tracing.camera import FLAT, PackedCamera
from raytracer.tracing.state import IMAGE, TraceState
from raytracer.tracing.tiles import (
    ALL_BLOCKS,
    BLOCK,
    BLOCKS_ACROSS,
    BLOCKS_DOWN,
    Film,
    Tile,
    block_corner,
)
from raytracer.tracing.world import World

SLACK = 1.01  # covers float32 rounding


class View(Struct):
    """Where a point p falls in the tile, in blocks: at (p − eye)·across / (p − eye)·depth, etc."""

    eye: Vec3
    across: Vec3
    down: Vec3
    depth: Vec3


class Stack(Struct):
    nodes: Annotated[Table[Int32], Fixed(MAX_LEVELS * EIGHT)]


@kernel
def fill_empty_blocks(state: TraceState, film: Film, tile: Tile) -> None:
    """Give the background to a tile's empty blocks, and leave only the others in `tile.blocks`."""
    world, camera, view = state.world, state.world.camera, local(View)
    if camera.radius > 0.0 or camera.orthographic or camera.curve != FLAT or world.geometry.bugs:
        return
    if state.layer != IMAGE or state.hook.emit or len(film.wanted) or len(film.alpha):
        return
    _set_view(view, camera, film.left + tile.left, film.top + tile.top)
    tile.blocks = _cover(world, world.geometry.nodes, view, 0, _cover_primitive)
    for block in set_bits(ALL_BLOCKS & ~tile.blocks):
        left, top = block_corner(tile, block)
        _fill_with_background(state, film, left, top)


@compiled
def _fill_with_background(state: TraceState, film: Film, left: int, top: int) -> None:
    right, bottom = min(left + BLOCK, film.width), min(top + BLOCK, film.height)
    pixels, background, width = film.pixels, state.world.background, film.width
    for y in range(top, bottom):
        for x in range(left, right):
            pixels[y * width + x] = background
    state.counts.eye += max(right - left, 0) * max(bottom - top, 0) * len(film.camera_samples)


@compiled
def _set_view(view: View, camera: PackedCamera, left: int, top: int) -> None:
    volume = dot(camera.right, cross(camera.up, camera.forward))  # the axes may not be square
    view.eye, view.depth = camera.position, cross(camera.right, camera.up) / volume
    right = cross(camera.up, camera.forward) / (volume * camera.pixel_size)
    up = cross(camera.forward, camera.right) / (volume * camera.pixel_size)
    view.across = (view.depth * (camera.center_x - left) + right) / BLOCK
    view.down = (view.depth * (camera.center_y - top) - up) / BLOCK


@compiled
def _cover(
    world: World,
    nodes: Table[Node],
    view: View,
    covered: Mask,
    cover_item: Callable[[World, int, View, Mask, Mask], Mask],
) -> Mask:
    """Add to `covered` the blocks that a tree's leaves may show in."""
    stack, top = local(Stack).nodes, min(len(nodes), 1)
    stack[0] = 0
    while top and covered != ALL_BLOCKS:
        top -= 1
        node = nodes[stack[top]]
        blocks = _blocks_under(all_lanes(node), view)
        for slot in set_bits(mask_of(blocks & ~covered != 0)):
            if node[slot].number < 0:
                covered = cover_item(world, ~node[slot].number, view, covered, blocks[slot])  # type: ignore[index]
            else:
                stack[top] = node[slot].number
                top += 1
    return covered


@compiled
def _cover_primitive(world: World, item: int, view: View, covered: Mask, blocks: Mask) -> Mask:
    primitive, own = world.geometry.primitives[item], local(View)
    if not primitive.is_mesh:
        return covered | blocks
    mesh = at_address(Mesh, primitive.shape)
    if primitive.transformed:  # the three vectors are the normals of planes, and move as such
        own.eye = map_point(primitive.world_to_object, view.eye)
        own.across = normal_to_world(mesh.object_to_world, view.across)
        own.down = normal_to_world(mesh.object_to_world, view.down)
        own.depth = normal_to_world(mesh.object_to_world, view.depth)
    seen_by = own if primitive.transformed else view
    return _cover(world, mesh.tree.nodes, seen_by, covered, _cover_triangles)


@compiled
def _cover_triangles(world: World, item: int, view: View, covered: Mask, blocks: Mask) -> Mask:
    return covered | blocks


@compiled
def _blocks_under(box: Child, view: View) -> Mask:
    """Return, for each of eight boxes, the blocks between the planes that touch it from the eye."""
    offset = box.center - view.eye
    reach = box.half_size + BOX_EPSILON * largest(abs(offset) + abs(view.eye) + box.half_size)
    depth, depth_reach = dot(offset, view.depth), dot(reach, abs(view.depth))
    columns = _span(offset, reach, view.across, view.depth, BLOCKS_ACROSS)
    rows = _span(offset, reach, view.down, view.depth, BLOCKS_DOWN)
    blocks = columns & 0
    for row in range(BLOCKS_DOWN):
        blocks |= where(rows >> row & 1 == 1, columns << row * BLOCKS_ACROSS, 0)
    blocks = where(depth > SLACK * depth_reach, blocks, ALL_BLOCKS)  # it reaches behind the eye
    return where((box.half_size.x >= 0.0) & (depth + depth_reach > 0.0), blocks, 0)


@compiled
def _span(offset: Vec3, reach: Vec3, axis: Vec3, depth: Vec3, count: int) -> Mask:
    """Return a bit for each of `count` columns, or rows, that a box in front of the eye covers."""
    middle = dot(offset, axis) / dot(offset, depth)
    sideways = dot(reach, abs(axis - depth * middle))
    half = SLACK * sideways / (dot(offset, depth) - dot(reach, abs(depth))) + (SLACK - 1.0)
    first = minimum(maximum(floor(middle - half), 0.0), count)
    stop = maximum(minimum(floor(middle + half) + 1.0, count), 0.0)
    return (1 << to_int64(int(stop))) - (1 << to_int64(int(first)))
