"""Vertex normals for a mesh that has none, smooth except across sharp edges.

A corner's normal is the mean of the faces around its vertex, weighted by their angles there, and
leaving out those that are turned from its own face by more than the crease angle.
"""

import itertools
import math
from functools import partial
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, cross, dot, length, unit
from raytracer.geometry.affine import Array
from raytracer.jit.kernel import kernel, run_together
from raytracer.jit.lanes import bits_of
from raytracer.jit.packing import allocate, pack
from raytracer.jit.structs import Fixed, Int32, Point32, Struct, Table, local

END = -1
FAN_LIMIT = 512  # a vertex with more faces than this is smoothed over the first of them


class Smoothing(Struct):
    vertices: Table[Vec3]
    corners: Table[Int32]  # each face's three vertices, in one run
    smoothing_groups: Table[Int32]  # one for each face, if the file has them; 0 is flat
    cos_crease: float
    slots: Table[Int32]  # a hash table of vertices, by position
    representative: Table[Int32]  # the first vertex at the same position
    # A linked list of the corners at each position.
    first_corner: Table[Int32]
    next_corner: Table[Int32]
    # A normal for each vertex, then one for each corner. Most of the latter are never touched.
    normals: Table[Point32]
    normal_of: Table[Int32]


class Wedge(Struct):
    """One face's corner at a vertex."""

    normal: Vec3
    angle: float
    group: int


class Fan(Struct):
    """The corners around one vertex."""

    wedges: Annotated[Table[Wedge], Fixed(FAN_LIMIT)]


def smooth_normals(
    vertices: Array,
    faces: NDArray[np.int32],
    smoothing_groups: NDArray[np.int32] | None,
    crease_angle: float,
    threads: int,
) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
    """Return unit normals, and each face's three indices into them."""
    count = len(vertices)
    normals, normal_faces = allocate(Point32, count + faces.size), np.empty_like(faces)
    job = pack(
        Smoothing,
        vertices=vertices,
        corners=faces.reshape(-1),
        smoothing_groups=smoothing_groups,
        cos_crease=math.cos(math.radians(crease_angle)) - 1e-9,
        slots=np.full(2 << count.bit_length(), END, np.int32),
        representative=np.empty(count, np.int32),
        first_corner=np.full(count, END, np.int32),
        next_corner=np.empty(faces.size, np.int32),
        normals=normals,
        normal_of=normal_faces.reshape(-1),
    )
    _link_corners(job)
    boundaries = np.linspace(0, count, (threads if count > 10_000 else 1) + 1).astype(int).tolist()
    run_together([partial(_fill_normals, job, *pair) for pair in itertools.pairwise(boundaries)])
    return normals, normal_faces


@kernel
def _link_corners(job: Smoothing) -> None:
    """List the corners at each position. Files repeat vertices at seams, and STL in every face."""
    for vertex in range(len(job.vertices)):
        job.representative[vertex] = _find_or_add_vertex(job, vertex)
    for corner in range(len(job.corners)):
        vertex = job.representative[job.corners[corner]]
        job.next_corner[corner], job.first_corner[vertex] = job.first_corner[vertex], corner


@compiled
def _find_or_add_vertex(job: Smoothing, vertex: int) -> int:
    """Return the first vertex at this one's position, adding it to the hash table if it is new."""
    point = job.vertices[vertex]
    slot = _hash_position(point)
    while True:
        slot &= len(job.slots) - 1
        if job.slots[slot] == END:
            job.slots[slot] = vertex
        other = job.slots[slot]
        difference = job.vertices[other] - point
        if other == vertex or dot(difference, difference) == 0.0:
            return other
        slot += 1


@compiled
def _hash_position(point: Vec3) -> int:
    """Hash a position, by the bits of a sum that no regular grid repeats."""
    blend = dot(point, Vec3(0.7548776662466927, 0.5698402909980532, 0.4301597090019468))
    bits = bits_of(blend + 0.0)
    return ((bits ^ (bits >> 29)) * 0x2545F4914F6CDD1D) >> 32


@kernel
def _fill_normals(job: Smoothing, start: int, stop: int) -> None:
    wedges = local(Fan).wedges
    cos_half_crease = math.sqrt(max(0.5 + 0.5 * job.cos_crease, 0.0))
    for vertex in range(start, stop):
        count, summed, corner = 0, BLACK, job.first_corner[vertex]
        while corner != END and count < FAN_LIMIT:
            _fill_wedge(job, corner, wedges[count])
            summed += wedges[count].normal * wedges[count].angle
            count, corner = count + 1, job.next_corner[corner]
        job.normals[vertex] = mean = unit(summed)
        # Faces within half the crease angle of their mean are within that angle of each other.
        uniform = corner == END
        for i in range(count):
            uniform &= dot(wedges[i].normal, mean) >= cos_half_crease
            uniform &= wedges[i].group == wedges[0].group and wedges[i].group != 0
        corner = job.first_corner[vertex]
        while corner != END:
            job.normal_of[corner] = (
                vertex if uniform else _add_corner_normal(job, corner, wedges, count)
            )
            corner = job.next_corner[corner]


@compiled
def _add_corner_normal(job: Smoothing, corner: int, wedges: Table[Wedge], count: int) -> int:
    """Store a normal for one corner at a crease, and return its index."""
    own, summed = local(Wedge), BLACK
    _fill_wedge(job, corner, own)
    if own.group:
        for i in range(count):
            if wedges[i].group == own.group and dot(wedges[i].normal, own.normal) >= job.cos_crease:
                summed += wedges[i].normal * wedges[i].angle
    index = len(job.vertices) + corner
    job.normals[index] = unit(summed) if dot(summed, own.normal) > 0.0 else own.normal
    return index


@compiled
def _fill_wedge(job: Smoothing, corner: int, wedge: Wedge) -> None:
    face = corner // 3
    vertex = job.vertices[job.corners[corner]]
    next_edge = job.vertices[job.corners[face * 3 + (corner + 1) % 3]] - vertex
    previous_edge = job.vertices[job.corners[face * 3 + (corner + 2) % 3]] - vertex
    normal = cross(next_edge, previous_edge)
    wedge.normal = unit(normal)
    wedge.angle = math.atan2(length(normal), dot(next_edge, previous_edge))
    wedge.group = job.smoothing_groups[face] if len(job.smoothing_groups) else 1
