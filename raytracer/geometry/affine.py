"""Affine transforms: 4×4 matrices in Python, and `Affine` in compiled code."""

import itertools
import math
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot
from raytracer.jit.packing import Packed
from raytracer.jit.structs import Struct

Array: TypeAlias = NDArray[np.float64]
Bounds: TypeAlias = tuple[Array, Array]  # the lowest and highest corners of one box or of many
IDENTITY = np.eye(4)


class Affine(Struct):
    """An affine transform, stored as the images of the three axes and of the origin."""

    x: Vec3
    y: Vec3
    z: Vec3
    origin: Vec3


@compiled
def map_vector(m: Affine, v: Vec3) -> Vec3:
    return m.x * v.x + m.y * v.y + m.z * v.z


@compiled
def map_point(m: Affine, p: Vec3) -> Vec3:
    return map_vector(m, p) + m.origin


@compiled
def normal_to_world(world_to_object: Affine, n: Vec3) -> Vec3:
    """Transform a normal by the transposed inverse, which keeps it perpendicular to the surface."""
    return Vec3(dot(world_to_object.x, n), dot(world_to_object.y, n), dot(world_to_object.z, n))


def pack_affines(matrices: Array) -> Packed:
    x, y, z, origin = matrices[:, :3, :].transpose(2, 0, 1)
    return Packed(Affine, len(matrices)).set(x=x, y=y, z=z, origin=origin)


def scaling(factors: ArrayLike) -> Array:
    return np.diag([*np.broadcast_to(np.asarray(factors, float), 3), 1.0])


def translation(offset: ArrayLike) -> Array:
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


def rotation(axis: ArrayLike, degrees: float) -> Array:
    """Return a rotation, anticlockwise when `axis` points at the viewer (Rodrigues' formula)."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    if degrees % 90 == 0:  # exactly, so that a wall turned upright is flat
        cos, sin = round(cos), round(sin)
    x, y, z = k = np.asarray(axis, float) / np.linalg.norm(np.asarray(axis, float))
    matrix = np.eye(4)
    cross_matrix = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix[:3, :3] = cos * np.eye(3) + sin * cross_matrix + (1 - cos) * np.outer(k, k)
    return matrix


def transform_bounds(matrices: Array, low: Array, high: Array) -> Bounds:
    """Return the bounds of n transformed boxes. An unbounded box stays unbounded."""
    unbounded = ~np.isfinite(high - low).all(axis=1, keepdims=True)
    low, high = np.where(unbounded, 0, low), np.where(unbounded, 0, high)
    corners = [
        np.einsum("nij,nj->ni", matrices[:, :3, :3], np.where(side, high, low)) + matrices[:, :3, 3]
        for side in itertools.product((False, True), repeat=3)
    ]
    return (
        np.where(unbounded, -np.inf, np.min(corners, axis=0)),
        np.where(unbounded, np.inf, np.max(corners, axis=0)),
    )
